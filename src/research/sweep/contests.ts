import type { Summary } from "../../engine/summary.js";
import { type Failed, isFinished, type Job, type Runner, runAll } from "../../runner/job.js";
import { bestFirst, type Rank } from "../ranking.js";
import type { Grid } from "./grid.js";
import type { Fold } from "./walk-forward.js";

export interface SweepPlan {
  /** Its name, and the name or path by which other threads know it. */
  readonly strategy: string;
  readonly origin: string | undefined;
  readonly grid: Grid;
  readonly rank: Rank;
  /** For each market, its walk-forward windows, if any. */
  readonly folds: readonly (readonly Fold[])[];
}

export interface SweepRun {
  readonly job: Job;
  readonly summary: Summary;
}

/** One market in one scenario: the candidates compete within it. */
export interface Contest {
  readonly market: number;
  readonly options: Job["options"];
  /** Over the whole history, in the grid's order. */
  readonly runs: SweepRun[];
  /** The winner on each fold's training rows. */
  readonly winners: (SweepRun & { readonly candidate: number })[];
}

export interface Failure extends Failed {
  readonly job: Job;
}

export const jobCount = ({ grid, folds }: SweepPlan) =>
  grid.candidates.length *
  grid.scenarios.length *
  folds.reduce((total, windows) => total + 1 + windows.length, 0);

/** Runs the plan. The result does not depend on the order in which its jobs finish. */
export async function runContests(
  plan: SweepPlan,
  runner: Runner,
  onDone: () => void,
  signal?: AbortSignal,
): Promise<{ contests: Contest[]; failures: Failure[] }> {
  const { origin: strategy, grid, rank, folds } = plan;
  const contests = folds.flatMap((_, market) =>
    grid.scenarios.map((options): Contest => ({ market, options, runs: [], winners: [] })),
  );
  function* jobs() {
    for (const contest of contests) {
      const { market, options } = contest;
      const spans = [undefined, ...folds[market].map((fold) => fold.train)];
      for (const [k, rows] of spans.entries()) {
        for (const [candidate, params] of grid.candidates.entries()) {
          const job: Job = { market, strategy, params, options, rows };
          yield [{ contest, candidate, fold: k - 1 }, job] as const;
        }
      }
    }
  }
  const order = bestFirst(rank);
  const failures: Failure[] = [];
  await runAll(
    runner,
    jobs(),
    (outcome, { contest, candidate, fold }, job) => {
      onDone();
      if (!isFinished(outcome)) failures.push({ job, ...outcome });
      else if (fold < 0) contest.runs[candidate] = { job, summary: outcome.summary };
      else {
        const leader = contest.winners[fold];
        if (!leader || (order(outcome.summary, leader.summary) || candidate - leader.candidate) < 0)
          contest.winners[fold] = { job, summary: outcome.summary, candidate };
      }
    },
    signal,
  );
  // Failed runs left holes.
  return { contests: contests.map((each) => ({ ...each, runs: each.runs.flat() })), failures };
}
