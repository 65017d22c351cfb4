// A market's benchmark is followed once, ahead of its runs, and its symbol is set aside.

import { align } from "../../market/alignment.js";
import { datesOf, type Market, rowsOf, selectSymbols } from "../../market/market.js";
import { noticesOf, withNotices } from "../../support/notice.js";
import { Listings } from "../listings.js";
import type { RunOptions } from "../settings.js";
import type { AnyStrategy } from "../strategy/strategy.js";
import {
  Benchmark,
  findSymbol,
  Levels,
  undatedBenchmark,
  unknownBenchmark,
  untradedBenchmark,
} from "./benchmark.js";
import { MarketIndex } from "./market-index.js";

const NEVER = { delistAfter: 1, delistWait: "never" };
const USUAL = { delistAfter: 10, delistWait: "30d" };

/**
 * The growth of buying all of a market's symbols in equal parts, and holding them. It is placed
 * so as to line up with `market`, or without one with a stream.
 */
export function levelsOf(source: Market, market?: Market): Levels {
  const places = source.dated ? align(market && datesOf(market), datesOf(source)) : undefined;
  const listings = new Listings(source.symbols, source.symbols.length > 1 ? USUAL : NEVER);
  const index = new MarketIndex(listings);
  let level = 1;
  const points = Array.from(rowsOf(source), (bar, row) => {
    listings.read(bar);
    level *= index.advance();
    return [places ? places.ofRow(bar.time) : row, level] as const;
  });
  return new Levels(points, places?.ofBar);
}

function levelsOfSymbol(source: Market, column: number): Levels {
  const benchmark = new Benchmark();
  const points = Array.from(rowsOf(source), (bar, row) => {
    benchmark.observe(bar, column);
    return bar.prices[column] >= 0 && ([source.dated ? bar.time : row, benchmark.level] as const);
  });
  return new Levels(
    points.filter((point) => point !== false),
    source.dated ? (time) => time : undefined,
  );
}

/** For each row of the market, the return since the row before; null where the levels do not reach. */
function lineUp(market: Market, levels: Levels): (number | null)[] {
  const benchmark = new Benchmark(levels);
  return Array.from(rowsOf(market), (bar) => {
    benchmark.observe(bar);
    const change = benchmark.takeReturn();
    return Number.isNaN(change) ? null : change;
  });
}

/** The market, measured against one of its symbols or against another market. */
export function against(market: Market, name: string, other?: Market): Market {
  if (market.benchmark?.name === name) return market;
  if (other) {
    if (market.dated !== other.dated || (!market.dated && market.rows !== other.rows))
      throw undatedBenchmark((market.dated ? other : market).name);
    const benchmark = { name, returns: lineUp(market, levelsOf(other, market)) };
    return { ...withNotices(market, noticesOf(other)), benchmark };
  }
  const column = findSymbol(market.symbols, name);
  if (column < 0) throw unknownBenchmark(name, market.name, market.symbols);
  const returns = lineUp(market, levelsOfSymbol(market, column));
  const untraded =
    market.chosen || market.symbols.length === 1 ? undefined : market.symbols[column];
  return { ...market, benchmark: { name, returns, untraded } };
}

/** A benchmark's symbol is traded only if the options say so, or it is among the symbols `named`. */
export const tradesBenchmark = (
  symbol: string,
  { tradeBenchmark }: RunOptions,
  named: readonly string[],
) => tradeBenchmark === "yes" || tradeBenchmark === true || findSymbol(named, symbol) >= 0;

export const symbolsNamedBy = (strategy: AnyStrategy) =>
  strategy.hindsight ? [] : (strategy.requires ?? []);

const narrowed = new WeakMap<Market, Market>();

/** The market that a run trades: with its benchmark, and as a rule without that one's symbol. */
export function tradedMarket(given: Market, options: RunOptions, named: readonly string[]): Market {
  const market = options.benchmark ? against(given, options.benchmark) : given;
  const symbol = market.benchmark?.untraded;
  if (symbol === undefined || tradesBenchmark(symbol, options, named)) return market;
  const others = market.symbols.filter((other) => other !== symbol);
  const notices = market.benchmark?.leftOut ? [] : [untradedBenchmark(symbol)];
  if (!narrowed.has(market))
    narrowed.set(market, withNotices(selectSymbols(market, others), notices));
  return narrowed.get(market) as Market;
}
