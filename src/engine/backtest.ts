import type { DenseBar } from "../market/bar.js";
import { actionsOf, benchmarkReturn, type Market } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { tradedMarket } from "./benchmark/line-up.js";
import { requireDatesFor } from "./delisting.js";
import { Engine } from "./engine.js";
import { noVolumes, volumesFor } from "./execution/impact.js";
import { undatedFlag } from "./flows.js";
import { withBenchmark } from "./open-benchmark.js";
import { readStart, requireLotSymbols } from "./option-values.js";
import { undatedError } from "./schedule.js";
import { type RunOptions, resolveSettings } from "./settings.js";
import { type Order, ordersUpTo, recordSteps, type Step } from "./step.js";
import { historyOf } from "./strategy/hindsight.js";
import { type AnyStrategy, requireOnline } from "./strategy/strategy.js";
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
  checkRun(given, options);
  const market = tradedMarket(await withBenchmark(given, options.benchmark), strategy);
  if (!history)
    return { summary: replayThrough(market, strategy, options, onStep && stepsTo(onStep)) };
  const steps: Step[] = [];
  const keep = stepsTo((step) => {
    steps.push(step);
    onStep?.(step);
  });
  let prices: Iterable<number> = [];
  const summary = replayThrough(market, strategy, options, (engine) => {
    prices = engine.listings.prices;
    return keep(engine);
  });
  return {
    summary,
    symbols: market.symbols,
    lastPrices: [...prices],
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
  if (Number(options.impact) > 0 && !options.adv && !market.volumes) throw noVolumes(market.name);
  if (options.start && market.dated && startRow(market, options) > market.rows - 2)
    throw new InputError(`${market.name} has no period from --start ${options.start} on.`);
  if (market.dated) return;
  const settings = resolveSettings(options);
  for (const name of ["start", "deposit", "withdraw"] as const)
    if (settings[name] !== null) throw undatedFlag(`--${name}`, market.name);
  if (typeof settings.every === "string") throw undatedError(settings.every, market.name);
  requireDatesFor(settings, market.name);
}

/** The number of the first row that is traded. */
export function startRow(market: Market, { start }: RunOptions): number {
  if (!start) return 0;
  const time = readStart(`${start}`);
  let row = 0;
  for (const { times } of market.blocks()) row += times.filter((at) => at < time).length;
  return row;
}

/** The first `warmUpRows` are shown to the strategy, and the run starts after them. */
export function replayThrough(
  given: Market,
  strategy: AnyStrategy,
  options: RunOptions,
  watcher?: Watcher,
  warmUpRows = 0,
): Summary {
  const market = tradedMarket(given, strategy, options.benchmark);
  const settings = resolveSettings({ ...options, benchmark: market.benchmark?.name });
  checkRun(market, settings);
  requireLotSymbols(settings.lot, given.name, [...given.symbols, settings.benchmark ?? ""]);
  const online = strategy.hindsight
    ? strategy.plan(historyOf(market, settings, startRow(market, settings)))
    : requireOnline(strategy);
  const engine = new Engine(market, online, settings);
  const afterStep = watcher?.(engine);
  const width = market.symbols.length;
  const calendar = actionsOf(market);
  const volumes = volumesFor(market, settings);
  let row = 0;
  for (const { times, prices } of market.blocks()) {
    // One object for the whole block: a view of each row would cost a tenth of its step.
    const bar = {
      time: Number.NaN,
      prices,
      quotes: undefined,
      actions: undefined as DenseBar["actions"],
      volumes: undefined as Float64Array | undefined,
      marketReturn: undefined as number | undefined,
    };
    for (let r = 0; r < times.length && engine.stopped !== "ruin"; r++) {
      bar.time = times[r];
      if (calendar) bar.actions = calendar.due(bar.time, prices, r * width);
      if (volumes) bar.volumes = volumes(row);
      if (market.benchmark) bar.marketReturn = benchmarkReturn(market, row);
      if (row++ < warmUpRows) engine.prime(bar, r * width);
      else if (engine.step(bar, false, r * width)) afterStep?.();
    }
  }
  engine.host.requireValid();
  const summary = engine.summary();
  const warnings = [...summary.warnings, ...annualDoubt(summary)];
  return { ...summary, warnings, ...(strategy.hindsight && { hindsight: true }) };
}

/** Under a week of bars cannot show the nights and weekends that a year has. */
function annualDoubt({ days, periods, periodsPerYear, settings }: Summary): string[] {
  if (settings.periodsPerYear !== null || !days || days >= 7 || periods < 2 * days) return [];
  return [
    `These bars span less than a week, so annual figures count ${Math.round(periodsPerYear)} periods a year, as if the market never closed. If it does, give --periods-per-year.`,
  ];
}
