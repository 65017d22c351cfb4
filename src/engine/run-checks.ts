// What a run refuses, whether its bars come from a market, a stream or a feed.

import { columnsOf, type Market } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { flagOf } from "../support/param.js";
import { suggest } from "../support/suggest.js";
import { requireDatesFor } from "./delisting.js";
import { undatedFlag } from "./flows.js";
import { readStart } from "./option-values.js";
import { runOptions } from "./run-options.js";
import { undatedError } from "./schedule.js";
import { type RunOptions, resolveSettings, type Settings } from "./settings.js";
import type { Strategy } from "./strategy/strategy.js";
import { ownColumns } from "./wanted-columns.js";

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

type Reader = Pick<Strategy, "name" | "columns">;

/** Refuses a source that lacks a column. `unread` are those of its file that were not kept. */
export function requireColumns(
  settings: Settings,
  source: string,
  names: readonly string[],
  strategy?: Reader,
  unread: readonly string[] = [],
): void {
  for (const { name, refusal } of ownColumns(settings))
    if (!names.includes(name)) throw new InputError(refusal(source));
  const absent = strategy?.columns?.find((name) => !names.includes(name));
  if (absent === undefined) return;
  const known = [...new Set([...names, ...unread])];
  throw new InputError(
    `${strategy?.name} reads the column "${absent}", which ${source} does not have.${suggest(absent, known)} It has ${known.join(", ") || "only prices"}. Give --column ${absent}=FILE to join another table.`,
  );
}

/** Refuses a market that lacks the dates or the columns that this run needs. */
export function requireFit(market: Market, settings: Settings, strategy?: Reader): void {
  const names = Object.keys(columnsOf(market));
  requireColumns(settings, market.name, names, strategy, market.unreadColumns);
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
