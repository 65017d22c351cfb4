// The one order of runs, which every table, page and choice of a best run follows.
import type { Summary } from "../engine/summary.js";
import { param } from "../support/param.js";

export const RANKS = ["growth", "sharpe", "finalWealth"] as const;
export type Rank = (typeof RANKS)[number];
export const RANK = param.choice(RANKS, {
  description: "what makes a run best",
  default: "growth",
});

/** What can keep a run from being best. Journals of formats 1 and 2 count no invalid decisions. */
export type Flaws = Pick<Summary, "stopped"> & { readonly invalidDecisions?: number | null };

export const isRuined = ({ stopped }: Flaws) => stopped === "ruin";

/** Its figures are those of a shorter history, or of decisions that the strategy did not make. */
export const isFlawed = (run: Flaws) => isRuined(run) || Boolean(run.invalidDecisions);

/**
 * A comparator: sound runs, then those with invalid decisions, then ruined ones, the latest ruin
 * first. Within each of those, the highest score leads, and a run without one trails.
 */
export function bestFirst(rank: Rank | ((summary: Summary) => number | null) = "growth") {
  const tier = (run: Summary) => Number(isFlawed(run)) + Number(isRuined(run));
  const score = (run: Summary) =>
    (typeof rank === "string" ? run[rank] : rank(run)) ?? -Number.MAX_VALUE;
  return (a: Summary, b: Summary): number =>
    tier(a) - tier(b) || (isRuined(a) ? b.periods - a.periods : 0) || score(b) - score(a) || 0;
}

/** Market by market, in the order given, and within each the best first. Ties keep their order. */
export function ranked<Run extends { readonly summary: Summary }>(
  runs: readonly Run[],
  rank?: Rank,
): Run[][] {
  const order = bestFirst(rank);
  const markets = [...new Set(runs.map((run) => run.summary.data))];
  return markets.map((data) =>
    runs.filter((run) => run.summary.data === data).sort((a, b) => order(a.summary, b.summary)),
  );
}
