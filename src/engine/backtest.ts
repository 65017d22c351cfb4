import type { DenseBar } from "../market/bar.js";
import { actionsOf, type Market } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { historyOf } from "./deciding/hindsight.js";
import { requireDatesFor } from "./delisting.js";
import { Engine } from "./engine.js";
import { undatedError } from "./schedule.js";
import { type RunOptions, resolveSettings } from "./settings.js";
import { type Order, ordersUpTo, recordSteps, type Step } from "./step.js";
import { type AnyStrategy, requireOnline } from "./strategy.js";
import type { Summary } from "./summary.js";

export interface BacktestOptions extends RunOptions {
  /** Keep every step and order in the result. Without it, memory does not grow with the run. */
  readonly history?: boolean;
  /** Hears each step as it happens. */
  readonly onStep?: (step: Step) => void;
}

export interface BacktestResult {
  readonly summary: Summary;
  /** With `history`: the order of the weights in each step. */
  readonly symbols?: readonly string[];
  /** With `history`: a step for each row, and the orders of every completed period. */
  readonly steps?: readonly Step[];
  readonly orders?: readonly Order[];
}

/** Replays a market through a strategy. */
export async function backtest(
  market: Market,
  strategy: AnyStrategy,
  { history, onStep, ...options }: BacktestOptions = {},
): Promise<BacktestResult> {
  if (!history)
    return { summary: replayThrough(market, strategy, options, onStep && stepsTo(onStep)) };
  const steps: Step[] = [];
  const keep = stepsTo((step) => {
    steps.push(step);
    onStep?.(step);
  });
  const summary = replayThrough(market, strategy, options, keep);
  return {
    summary,
    symbols: market.symbols,
    steps,
    orders: steps.flatMap((step, k) => ordersUpTo(step, steps[k - 1]?.opened)),
  };
}

/** Attaches to an engine before its first bar, and returns what to call after each one. */
export type Watcher = (engine: Engine) => () => void;

export function stepsTo(listener: (step: Step) => void): Watcher {
  return (engine) => {
    const describe = recordSteps(engine);
    return () => listener(describe());
  };
}

/** Refuses a market that these options cannot be run on. */
export function checkRun(market: Market, options: RunOptions): void {
  if (typeof market?.blocks !== "function")
    throw new InputError(
      "Give a market: await loadMarket(path), or createMarket({ symbols, prices }).",
    );
  if (market.rows < 2) {
    throw new InputError(
      `${market.name} has ${market.rows === 1 ? "one row" : "no rows"} of prices; a backtest needs two dates or more.`,
    );
  }
  if (market.dated) return;
  const settings = resolveSettings(options);
  if (typeof settings.every === "string") throw undatedError(settings.every, market.name);
  requireDatesFor(settings, market.name);
}

/** The first `warmUpRows` are shown to the strategy, and the run starts after them. */
export function replayThrough(
  market: Market,
  strategy: AnyStrategy,
  options: RunOptions,
  watcher?: Watcher,
  warmUpRows = 0,
): Summary {
  const settings = resolveSettings(options);
  checkRun(market, settings);
  const online = strategy.hindsight
    ? strategy.plan(historyOf(market, settings))
    : requireOnline(strategy);
  const engine = new Engine(market, online, settings);
  const afterStep = watcher?.(engine);
  const width = market.symbols.length;
  const calendar = actionsOf(market);
  let unprimed = warmUpRows;
  for (const { times, prices } of market.blocks()) {
    // One object for the whole block: a view of each row would cost a tenth of its step.
    const bar = {
      time: Number.NaN,
      prices,
      quotes: undefined,
      actions: undefined as DenseBar["actions"],
    };
    for (let r = 0; r < times.length && engine.stopped !== "ruin"; r++) {
      bar.time = times[r];
      if (calendar) bar.actions = calendar.due(bar.time, prices, r * width);
      if (unprimed-- > 0) engine.prime(bar, r * width);
      else if (engine.step(bar, false, r * width)) afterStep?.();
    }
  }
  return strategy.hindsight ? { ...engine.summary(), hindsight: true } : engine.summary();
}
