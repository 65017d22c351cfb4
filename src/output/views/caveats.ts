// What a reader must be told beside a run's figures, in the same words everywhere.
import type { Summary } from "../../engine/summary.js";
import { type Flaws, isFlawed, isRuined } from "../../research/ranking.js";
import { grouped } from "../format.js";

const SHORTEST_DAYS = 30;

/** Over less than a month, a figure for a year tells nobody anything. */
export const isShort = ({ days, periods, periodsPerYear }: Summary) =>
  (days ?? (365.25 * periods) / periodsPerYear) < SHORTEST_DAYS;

/** Empty for a sound run. */
export const flawsOf = (run: Flaws) =>
  [isRuined(run) && "ruined", run.invalidDecisions && `${grouped(run.invalidDecisions)} invalid`]
    .filter(Boolean)
    .join(", ");

/** A run's name or figure, followed by its flaws. */
export const marked = (text: string, run: Flaws | undefined) =>
  run && isFlawed(run) ? `${text} (${flawsOf(run)})` : text;

/** Explains the marks that these runs bear. */
export const flawNotes = (runs: readonly Flaws[]): string[] => [
  ...(runs.some((run) => run.invalidDecisions)
    ? ["Invalid counts the decisions that were rejected. A run with any is never the best."]
    : []),
  ...(runs.some(isRuined) ? ["A ruined run ran out of money, and ranks last."] : []),
];

const assumesYear = (summary: Summary) =>
  summary.days === null && !summary.settings.periodsPerYear && !isShort(summary);

/** For a table of annual figures. Nothing if dates or an option gave the length of a year. */
export function yearNotes(summaries: readonly Summary[]): string[] {
  const undated = summaries.find(assumesYear);
  if (!undated) return [];
  return [
    `Without dates, annual figures assume ${undated.periodsPerYear} periods a year: see --periods-per-year.`,
  ];
}

/** The same, as a row in a list of facts. */
export const yearFacts = (summary: Summary): [string, string][] =>
  assumesYear(summary) ? [["Periods a year, assumed", `${summary.periodsPerYear}`]] : [];

/** A section's note, from sentences that may be missing. */
export const noteOf = (...sentences: (string | false | undefined)[]) =>
  sentences.filter(Boolean).join(" ") || undefined;
