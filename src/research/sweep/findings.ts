// What a sweep's runs add up to, once the luck in picking the best is allowed for.
import { replayThrough, stepsTo } from "../../engine/backtest.js";
import type { Equity } from "../../engine/step.js";
import { type AnyStrategy, requireOnline } from "../../engine/strategy/strategy.js";
import type { Market, Rows } from "../../market/market.js";
import type { Finished } from "../../runner/job.js";
import { Trace } from "../../runner/trace.js";
import { isRuined, ranked } from "../ranking.js";
import { gainsOf } from "../returns.js";
import type { Contest, SweepPlan, SweepRun } from "./contests.js";
import { deflatedSharpe, luckySharpe } from "./deflated-sharpe.js";
import type { Params } from "./grid.js";
import { type Fold, switching } from "./walk-forward.js";

export interface MarketFindings {
  /** The best first. */
  readonly runs: readonly SweepRun[];
  /** For one period. */
  readonly luckySharpe: number;
  readonly deflatedSharpe: number | null;
}

export interface Choice {
  readonly train: Rows;
  readonly test: Rows;
  readonly params: Params;
  /** Present if no setting was sound on the training rows: what befell this one there. */
  readonly ruined?: true;
  readonly invalidDecisions?: number;
  /** The times of the test's first and last rows, and its gain beside the market's; null after ruin. */
  readonly from: number | null;
  readonly to: number | null;
  readonly return: number | null;
  readonly marketReturn: number | null;
}

export interface WalkForward {
  readonly folds: readonly Choice[];
  readonly switches: number;
  readonly outOfSample: Finished;
  /** The best candidate over the whole history, traded on the same periods. */
  readonly inSample: Finished;
  /** Its run over the whole history. */
  readonly best: SweepRun;
}

export interface Analysis {
  readonly plan: SweepPlan;
  readonly markets: readonly Market[];
  make(params: Params): AnyStrategy;
}

export function marketFindings(contests: readonly Contest[], { plan, markets, make }: Analysis) {
  const all = contests.flatMap((contest) => contest.runs);
  return ranked(all, plan.rank).map((runs): MarketFindings => {
    const [{ job, summary }] = runs;
    const hurdle = luckySharpe(runs.map((run) => run.summary.sharpe));
    const gains = gainsOf(markets[job.market], make(job.params), job.options).own;
    return {
      runs,
      luckySharpe: hurdle,
      deflatedSharpe: deflatedSharpe(summary.sharpe, hurdle, gains),
    };
  });
}

/** Leaves out a contest in which some fold has no winner, as all of its runs failed. */
export function walkForwards(contests: readonly Contest[], { plan, markets, make }: Analysis) {
  if (plan.folds.every((folds) => folds.length === 0)) return [];
  const lookback = plan.grid.candidates.reduce(
    (most, params) => Math.max(most, requireOnline(make(params)).lookback),
    0,
  );
  return contests.flatMap(({ market, options, runs, winners }): WalkForward[] => {
    const folds = plan.folds[market];
    if (runs.length === 0 || winners.flat().length < folds.length) return [];
    const trade = (choices: readonly Params[], periods: Equity[] = []): Finished => {
      const made = new Map(choices.map((params) => [params, requireOnline(make(params))]));
      const strategy = switching(
        choices.flatMap((params) => made.get(params) ?? []),
        folds,
        lookback,
      );
      const trace = new Trace();
      const watcher = stepsTo((step) => {
        trace.add(step);
        periods.push(step.closed);
      });
      const summary = replayThrough(markets[market], strategy, options, watcher, folds[0].test[0]);
      return { summary, trace: trace.points };
    };
    const [[best]] = ranked(runs, plan.rank);
    const chosen = winners.map(({ job }) => job.params);
    const inSample = trade([best.job.params]);
    const periods: Equity[] = [];
    const outOfSample = trade(chosen, periods);
    const course = ({ test }: Fold) => {
      const [opening, ...rest] = periods.slice(
        test[0] - folds[0].test[0],
        test[1] - folds[0].test[0] + 1,
      );
      const gain = (key: "periodReturn" | "marketReturn") =>
        rest.length > 0 ? rest.reduce((growth, period) => growth * period[key], 1) - 1 : null;
      return {
        from: opening?.time ?? null,
        to: rest.at(-1)?.time ?? null,
        return: gain("periodReturn"),
        marketReturn: gain("marketReturn"),
      };
    };
    const flaws = ({ summary }: SweepRun) => ({
      ...(isRuined(summary) && { ruined: true as const }),
      ...(summary.invalidDecisions ? { invalidDecisions: summary.invalidDecisions } : {}),
    });
    return [
      {
        folds: folds.map((fold, k) => ({
          ...fold,
          params: chosen[k],
          ...flaws(winners[k]),
          ...course(fold),
        })),
        switches: chosen.filter((params, k) => k > 0 && params !== chosen[k - 1]).length,
        outOfSample,
        inSample: { ...inSample, summary: { ...inSample.summary, params: best.summary.params } },
        best,
      },
    ];
  });
}
