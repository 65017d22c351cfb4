import { likenessOf, type Noted, type Notice, noticesOf, sentenceOf } from "../support/notice.js";
import { grouped } from "./format.js";

/** A notice, with the run that it is of where a table has several. */
export type RunNotice = Notice & { readonly run?: string };

/** A run's notices, each with the run's name unless it is a market's own, which all runs share. */
export const noticesOfRun = (
  summary: Noted,
  run: string,
  markets: readonly Partial<Noted>[] = [],
) =>
  noticesOf(summary).map(
    (notice): RunNotice =>
      markets.some(({ warnings }) => warnings?.includes(notice.text)) ? notice : { ...notice, run },
  );

/** The first notice of each kind as a sentence, with a count of the others. */
export function byKind(notices: Iterable<RunNotice>): string[] {
  const kinds = new Map<string, Set<string>>();
  for (const notice of notices) {
    const alike = kinds.get(likenessOf(notice)) ?? new Set();
    kinds.set(likenessOf(notice), alike);
    alike.add(`${notice.run === undefined ? "" : `${notice.run}: `}${sentenceOf(notice)}`);
  }
  return [...kinds.values()].map(([first, ...rest]) =>
    rest.length === 0
      ? first
      : `${first} There are ${grouped(rest.length + 1)} like it; --json has them all.`,
  );
}
