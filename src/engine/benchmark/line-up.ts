// --benchmark on a market: its returns are lined up with the rows, and its symbol is set aside.
import { type Market, rowsOf, withoutSymbol } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { DAY_MS } from "../../support/time.js";
import type { DelistingRule } from "../delisting.js";
import { Listings } from "../listings.js";
import type { AnyStrategy } from "../strategy/strategy.js";
import { MarketIndex } from "./market-index.js";

// A weekend with a holiday, by which two calendars may differ at either end.
const SLACK_MS = 5 * DAY_MS;
const NEVER = { delistAfter: 1, delistWait: "never" };
const USUAL = { delistAfter: 10, delistWait: "30d" };

export function findSymbol(symbols: readonly string[], name: string): number {
  const exact = symbols.indexOf(name);
  return exact >= 0 ? exact : symbols.findIndex((one) => one.toLowerCase() === name.toLowerCase());
}

/** The growth of buying and holding, dividends reinvested, at each time or row with a price. */
function levelsOf(source: Market, rule: DelistingRule, column?: number): [number, number][] {
  const listings = new Listings(source.symbols, rule);
  const index = new MarketIndex(listings);
  const levels: [number, number][] = [];
  let level = 1;
  for (const bar of rowsOf(source)) {
    listings.read(bar);
    level = column === undefined ? level * index.advance() : listings.adjusted[column];
    if (column === undefined || !Number.isNaN(bar.prices[column]))
      levels.push([source.dated ? bar.time : listings.bar, level]);
  }
  return levels;
}

/** For each row of the market, the return since the row before; null where the levels do not reach. */
function lineUp(market: Market, levels: readonly [number, number][]): (number | null)[] {
  const [first, last] = [levels[0]?.[0], levels.at(-1)?.[0] ?? Number.NaN];
  const usual = (last - first) / (levels.length - 1) || 0;
  const slack = market.dated ? Math.max(SLACK_MS, usual) : 0;
  const returns: (number | null)[] = [];
  let [at, before] = [0, Number.NaN];
  for (const { time } of rowsOf(market)) {
    const place = market.dated ? time : returns.length;
    while (levels[at + 1]?.[0] <= place) at++;
    const level = place >= first - slack && place <= last + slack ? levels[at][1] : Number.NaN;
    returns.push(
      returns.length === 0 || before === 0
        ? 1
        : Number.isNaN(level / before)
          ? null
          : level / before,
    );
    before = level;
  }
  return returns;
}

/** The market, measured against one of its symbols or against another market. */
export function against(market: Market, name: string, other?: Market): Market {
  if (market.benchmark?.name === name) return market;
  if (other) {
    if (market.dated !== other.dated || (!market.dated && market.rows !== other.rows))
      throw new InputError(
        `--benchmark is lined up by date, and ${(market.dated ? other : market).name} has no dates.`,
      );
    const rule = other.symbols.length > 1 ? USUAL : NEVER;
    return { ...market, benchmark: { name, returns: lineUp(market, levelsOf(other, rule)) } };
  }
  const column = findSymbol(market.symbols, name);
  if (column < 0) throw noBenchmark(name, market.name, market.symbols);
  const returns = lineUp(market, levelsOf(market, NEVER, column));
  const untraded =
    market.chosen || market.symbols.length === 1 ? undefined : market.symbols[column];
  return { ...market, benchmark: { name, returns, untraded } };
}

const noBenchmark = (name: string, source: string, symbols: readonly string[]) =>
  new InputError(
    `--benchmark ${name} is no symbol of ${source}, and no file or named set.${suggest(name, symbols)}`,
  );

const narrowed = new WeakMap<Market, Market>();

/** The market that a strategy trades: without the benchmark's symbol, unless the strategy names it. */
export function tradedMarket(given: Market, strategy: AnyStrategy, name?: string | null): Market {
  const market = name ? against(given, name) : given;
  const symbol = market.benchmark?.untraded;
  if (symbol === undefined) return market;
  if (!strategy?.hindsight && findSymbol(strategy?.requires ?? [], symbol) >= 0) return market;
  if (!narrowed.has(market)) narrowed.set(market, withoutSymbol(market, symbol));
  return narrowed.get(market) as Market;
}
