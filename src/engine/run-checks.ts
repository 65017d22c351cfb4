// What a run refuses, whether its bars come from a market, a stream or a feed.
import { columnsOf, type Market } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { flagOf } from "../support/param.js";
import { requireDatesFor } from "./delisting.js";
import { undatedFlag } from "./flows.js";
import { readStart } from "./option-values.js";
import { runOptions } from "./run-options.js";
import { undatedError } from "./schedule.js";
import { type RunOptions, resolveSettings, type Settings } from "./settings.js";

export function requireMarket(market: Market): void {
  if (typeof market?.blocks === "function") return;
  throw new InputError(
    market instanceof Promise
      ? "Give a market, and not a promise of one: await loadMarket(path)."
      : "Give a market: await loadMarket(path), or createMarket({ symbols, prices }).",
  );
}

/** The number of the first row that is traded. */
export function startRow(market: Market, { start }: RunOptions): number {
  if (!start) return 0;
  const time = readStart(`${start}`);
  let row = 0;
  for (const { times } of market.blocks()) row += times.filter((at) => at < time).length;
  return row;
}

/** Refuses a market on which a run would complete no period. */
export function requirePeriods(market: Market, options: RunOptions): void {
  if (market.rows < 2) {
    throw new InputError(
      `${market.name} has ${market.rows === 1 ? "one row" : "no rows"} of prices; a backtest needs two dates or more.`,
    );
  }
  if (options.start && market.dated && startRow(market, options) > market.rows - 2)
    throw new InputError(`${market.name} has no period from --start ${options.start} on.`);
}

/** The columns that a run reads beside the prices. */
export const columnsReadBy = ({ impact, adv }: Settings) =>
  impact > 0 && adv === null ? ["volume"] : [];

export function requireColumns(settings: Settings, source: string, names: readonly string[]): void {
  if (columnsReadBy(settings).every((name) => names.includes(name))) return;
  throw new InputError(
    `--impact needs volumes, and ${source} has none (none are kept with --period or --input). Give --adv, the value that each asset trades in a bar.`,
  );
}

/** Refuses a market that lacks the dates or the columns that these settings need. */
export function requireFit(market: Market, settings: Settings): void {
  requireColumns(settings, market.name, Object.keys(columnsOf(market)));
  if (market.dated) return;
  for (const [name, { needsDates, default: usual }] of runOptions())
    if (needsDates && Reflect.get(settings, name) !== usual)
      throw undatedFlag(flagOf(name), market.name);
  if (typeof settings.every === "string") throw undatedError(settings.every, market.name);
  requireDatesFor(settings, market.name);
}

/** What a backtest would refuse of a market, for work that should know before it starts. */
export function checkRun(market: Market, options: RunOptions): void {
  requireMarket(market);
  requirePeriods(market, options);
  requireFit(market, resolveSettings(options));
}
