import { checkRun, startRow } from "../../engine/run-checks.js";
import type { RunOptions } from "../../engine/settings.js";
import { type About, type AnyStrategy, requireOnline } from "../../engine/strategy/strategy.js";
import type { Summary } from "../../engine/summary.js";
import { type Reader, wantedColumns } from "../../engine/wanted-columns.js";
import type { Market } from "../../market/market.js";
import { earlyPool } from "../../runner/local.js";
import { originOf } from "../../runner/origin.js";
import { InputError } from "../../support/errors.js";
import { type ParamSchema, param, parseParam } from "../../support/param.js";
import { bestFirst, RANK, type Rank } from "../ranking.js";
import { remember } from "../studies.js";
import { type Markets, marketsOf, runOptionsIn, type WorkOptions } from "../work.js";
import { type Failure, jobCount, runContests } from "./contests.js";
import {
  type Analysis,
  type Choice,
  type MarketFindings,
  marketFindings,
  type WalkForward,
  walkForwards,
} from "./findings.js";
import { buildGrid, type Grid, type GridRequest, type Params } from "./grid.js";
import { type RunnerOptions, sweepRunner } from "./sweep-runner.js";
import { foldsOf } from "./walk-forward.js";

export const TRAIN = param.integer({ description: "periods to choose on", default: 252, min: 2 });
export const TEST = param.integer({
  description: "periods to trade each choice (default: a quarter of --train)",
  default: 1,
  min: 1,
});

/** What `defineStrategy` gives, such as `olmar1`. */
export interface Factory {
  (params?: never): AnyStrategy;
  readonly about: Required<About<ParamSchema>>;
}

/** For each parameter or run option, its values: a list, or text such as "3:20:1". */
export type SweepGrid = Readonly<Record<string, string | readonly unknown[]>>;

export interface SweepOptions extends RunOptions, WorkOptions, RunnerOptions {
  /** The parameters that do not vary. */
  readonly params?: Params;
  readonly rank?: Rank;
  /** Also chooses on a trailing window of `train` periods, and trades the next `test`. */
  readonly walkForward?: boolean;
  readonly train?: number;
  readonly test?: number;
}

export interface BestRun {
  /** It is ruined, or has invalid decisions, only if no run is free of both. */
  readonly best: Summary;
  readonly trials: number;
  /** The Sharpe ratio for one period that the best of so many trials would have by luck. */
  readonly luckySharpe: number;
  /** The probability that the best run's is truly above that. */
  readonly deflatedSharpe: number | null;
}

/** Its own `BestRun` is that of the market with the best one. */
export interface SweepResult extends BestRun {
  readonly grid: Readonly<Record<string, readonly unknown[]>>;
  readonly rank: Rank;
  readonly markets: readonly BestRun[];
  readonly walkForward: readonly {
    readonly folds: readonly Choice[];
    readonly switches: number;
    readonly outOfSample: Summary;
    readonly inSample: Summary;
  }[];
  /** How many runs came from `db`. */
  readonly reused: number;
  readonly failures: readonly { params: Params; options: RunOptions; error: string }[];
  /** Market by market, the best first. */
  readonly runs: readonly Summary[];
}

export interface SweepStudy extends Analysis {
  readonly findings: readonly MarketFindings[];
  readonly walks: readonly WalkForward[];
  readonly failures: readonly Failure[];
  readonly reused: number;
}

function checkWalkForward(grid: Grid, make: Analysis["make"]): void {
  if (!grid.axes.some((axis) => axis.of === "params")) {
    throw new InputError(
      "--walk-forward chooses among a strategy's parameters, and the grid varies none. Add one with --grid.",
    );
  }
  const terms = grid.candidates.map((params) => JSON.stringify(requireOnline(make(params)).credit));
  if (new Set(terms).size > 1) {
    throw new InputError(
      "--walk-forward trades one account, whose credit limit and interest cannot change. Take them out of the grid.",
    );
  }
}

/** A parameter can choose a column. A setting that is refused fails later, as a run of its own. */
function readersIn(candidates: readonly Params[], make: (params: Params) => Reader) {
  return candidates.flatMap((params) => {
    try {
      const columns = make(params)?.columns;
      return columns ? { columns } : [];
    } catch {
      return [];
    }
  });
}

/** The markets are opened last: all else is checked first, and threads start while they are read. */
export async function runSweep(
  source: { readonly count: number; open(columns: readonly string[]): Promise<Market[]> },
  factory: Factory,
  axes: GridRequest["axes"],
  options: SweepOptions,
): Promise<SweepStudy> {
  const run = runOptionsIn(options, "sweep", [
    "params",
    "rank",
    "walkForward",
    "train",
    "test",
    "threads",
    "db",
    "redis",
  ]);
  const { params = {}, walkForward, signal, onProgress } = options;
  if (typeof factory !== "function" || !factory.about)
    throw new InputError("A sweep makes the strategy for each setting: pass olmar1, not olmar1().");
  if (!walkForward && (options.train ?? options.test) !== undefined)
    throw new InputError("--train and --test have no effect without --walk-forward.");
  const rank = parseParam(RANK, options.rank, "rank");
  const train = parseParam(TRAIN, options.train, "train");
  const test = parseParam(TEST, options.test ?? Math.ceil(train / 4), "test");
  const grid = buildGrid({
    strategy: factory.about,
    axes,
    params,
    options: run,
    markets: source.count,
  });
  const make = (given: Params) => factory(given as never);
  make(grid.candidates[0]);
  if (walkForward) checkWalkForward(grid, make);
  const origin = await originOf(factory, grid.candidates.flatMap(Object.values));
  const runs = grid.candidates.length * grid.scenarios.length * source.count;
  const pool =
    origin && options.redis === undefined ? await earlyPool(runs, options.threads) : undefined;
  try {
    const markets = await source.open(
      wantedColumns(readersIn(grid.candidates, make), ...grid.scenarios),
    );
    const folds = markets.map((market) => {
      for (const scenario of grid.scenarios) checkRun(market, scenario);
      return walkForward ? foldsOf(market, train, test, startRow(market, run)) : [];
    });
    const plan = { strategy: factory.about.name, origin, grid, rank, folds };
    const analysis = { plan, markets, make };
    const { runner, reused } = await sweepRunner(analysis, options, pool);
    const total = jobCount(plan);
    let done = 0;
    const { contests, failures } = await runContests(
      plan,
      runner,
      () => onProgress?.({ done: ++done, total }),
      signal,
    );
    const [findings, walks] = [
      marketFindings(contests, analysis),
      walkForwards(contests, analysis),
    ];
    return { ...analysis, findings, walks, failures, reused: reused() };
  } finally {
    await pool?.close();
  }
}

/** For a study in which some run finished. */
export function sweepResult({ plan, findings, walks, reused, failures }: SweepStudy): SweepResult {
  const bests = findings.map(({ runs, luckySharpe, deflatedSharpe }) => ({
    best: runs[0].summary,
    trials: runs.length,
    luckySharpe,
    deflatedSharpe,
  }));
  return {
    grid: Object.fromEntries(plan.grid.axes.map(({ key, values }) => [key, values])),
    rank: plan.rank,
    ...bests.reduce((a, b) => (bestFirst(plan.rank)(b.best, a.best) < 0 ? b : a)),
    markets: bests,
    walkForward: walks.map(({ folds, switches, outOfSample, inSample }) => ({
      folds,
      switches,
      outOfSample: outOfSample.summary,
      inSample: inSample.summary,
    })),
    reused,
    failures: failures.map(({ job: { params, options }, error }) => ({ params, options, error })),
    runs: findings.flatMap(({ runs }) => runs.map(({ summary }) => summary)),
  };
}

/** Tries every combination in the grid, and says how much of the best one is luck. */
export async function sweep(
  markets: Markets,
  factory: Factory,
  grid: SweepGrid,
  options: SweepOptions = {},
): Promise<SweepResult> {
  const axes = Object.entries(grid ?? {});
  if (axes.length === 0)
    throw new InputError("A sweep needs a grid, such as { window: [3, 5, 10] }.");
  const source = {
    count: [markets].flat().length,
    open: (columns: readonly string[]) => marketsOf(markets, options, columns),
  };
  const study = await runSweep(source, factory, axes, options);
  if (study.findings.length === 0)
    throw new InputError(`Every run failed: ${study.failures[0].error}`);
  return remember(sweepResult(study), { sweep: study });
}

/** A sweep that also chooses on a trailing window and trades the next: see its `walkForward`. */
export const walkForward = (
  markets: Markets,
  factory: Factory,
  grid: SweepGrid,
  options: Omit<SweepOptions, "walkForward"> = {},
): Promise<SweepResult> => sweep(markets, factory, grid, { ...options, walkForward: true });
