import type { Market } from "../market/market.js";
import { withBenchmark } from "./open-benchmark.js";
import { openRun } from "./open-run.js";
import { withUniverse } from "./open-universe.js";
import type { Run } from "./run.js";
import { requireMarket, requirePeriods } from "./run-checks.js";
import type { RunOptions } from "./settings.js";
import { type Order, ordersUpTo, type Step } from "./step.js";
import type { AnyStrategy } from "./strategy/strategy.js";
import type { Summary } from "./summary.js";

export interface BacktestOptions extends RunOptions {
  /** Keep every step and order in the result. Without it, memory does not grow with the run. */
  readonly history?: boolean;
  /** Hears each step as it happens. */
  readonly onStep?: (step: Step) => void;
}

export interface BacktestResult {
  readonly summary: Summary;
  /** With `history`: the order of the weights in each step, and the prices at which the run ended. */
  readonly symbols?: readonly string[];
  readonly lastPrices?: readonly number[];
  /** With `history`: a step for each row, and the orders of every completed period. */
  readonly steps?: readonly Step[];
  readonly orders?: readonly Order[];
}

/** Replays a market through a strategy. */
export async function backtest(
  given: Market,
  strategy: AnyStrategy,
  { history, onStep, ...options }: BacktestOptions = {},
): Promise<BacktestResult> {
  requireMarket(given);
  const market = await withUniverse(await withBenchmark(given, options.benchmark), options);
  const run = openBacktest(market, strategy, options);
  const steps: Step[] = [];
  const keep = (step: Step) => {
    if (history) steps.push(step);
    onStep?.(step);
  };
  run.replay(history || onStep ? stepsTo(keep)(run) : undefined);
  if (!history) return { summary: run.summary() };
  return {
    summary: run.summary(),
    symbols: run.symbols,
    lastPrices: [...run.prices()],
    steps,
    orders: steps.flatMap((step, k) => ordersUpTo(step, steps[k - 1]?.opened)),
  };
}

/** A run on a market that must have a period for it. The first `warmUpRows` only prime it. */
export function openBacktest(
  market: Market,
  strategy: AnyStrategy,
  options: RunOptions,
  warmUpRows = 0,
) {
  requirePeriods(market, options);
  const run = openRun(market, strategy, options, { warmUpRows });
  // Rows in which only the benchmark has a price are no periods.
  if (run.market.rows < market.rows) requirePeriods(run.market, options);
  return run;
}

/** Attaches to a run before its first bar, and returns what to call after each step. */
export type Watcher = (run: Run) => () => void;

export function stepsTo(listener: (step: Step) => void): Watcher {
  return (run) => {
    const describe = run.recordSteps();
    return () => listener(describe());
  };
}

/** A whole backtest, on a market whose benchmark needs no loading. */
export function replayThrough(
  market: Market,
  strategy: AnyStrategy,
  options: RunOptions,
  watcher?: Watcher,
  warmUpRows = 0,
): Summary {
  const run = openBacktest(market, strategy, options, warmUpRows);
  run.replay(watcher?.(run));
  return run.summary();
}
