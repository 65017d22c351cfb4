import { grouped } from "./format.js";

// What happens to one asset, whatever its symbol and whichever run says so.
const EVENTS =
  / (had no price for|traded again after|became worthless|looks like a|has no price in the last row)/;

const kindOf = (warning: string) =>
  EVENTS.exec(warning)?.[1] ??
  warning
    .replace(/^\S+ on .+?: | \((\d+ times, first in )?period \d+\)\.$/g, "")
    .replace(/(?<![\w"-])\d[\d.,:e+-]*/g, "#");

/** The first warning of each kind, with a count of the others. */
export function byKind(warnings: Iterable<string>): string[] {
  const kinds = new Map<string, string[]>();
  for (const warning of new Set(warnings)) {
    const kind = kindOf(warning);
    if (!kinds.get(kind)?.push(warning)) kinds.set(kind, [warning]);
  }
  return [...kinds.values()].map(([first, ...rest]) =>
    rest.length === 0
      ? first
      : `${first} There are ${grouped(rest.length + 1)} like it; --json has them all.`,
  );
}
