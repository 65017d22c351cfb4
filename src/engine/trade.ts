// The engine as an RxJS operator.
import type { Observable, OperatorFunction } from "rxjs";
import { ActionCalendar, checkAction } from "../market/actions.js";
import { type Bar, sparseBar } from "../market/bar.js";
import { badPrice, isPrice, type Market, rowsOf } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { lazy } from "../support/lazy.js";
import { Engine } from "./engine.js";
import { type RunOptions, resolveSettings } from "./settings.js";
import { recordSteps, type Step } from "./step.js";
import { requireOnline, type Strategy } from "./strategy.js";
import type { Summary } from "./summary.js";

const rxjs = lazy<typeof import("rxjs")>("rxjs");

export interface TradeOptions extends RunOptions {
  /** Every symbol that will appear. By default, those of the first bar. */
  readonly symbols?: readonly string[];
}

export interface TradeEvent extends Step {
  readonly symbols: readonly string[];
  readonly summary: Summary;
}

// A replayed market knows its late listings, so its bars need no `symbols` option.
const markets = new WeakMap<Bar, Market>();

/** A market's rows, as a stream of bars. */
export function replay(market: Market): Observable<Bar> {
  return rxjs().defer(function* () {
    for (const row of rowsOf(market)) {
      const bar = sparseBar(market.symbols, row);
      markets.set(bar, market);
      yield bar;
    }
  });
}

/** Trades a stream of bars, with one event for each. Every subscription is a run of its own. */
export function trade(
  strategy: Strategy,
  { symbols, ...options }: TradeOptions = {},
): OperatorFunction<Bar, TradeEvent> {
  const online = requireOnline(strategy);
  const settings = resolveSettings(options);
  const { defer, filter, map, takeWhile } = rxjs();
  return (bars) =>
    defer(() => {
      let step: ((bar: Bar) => TradeEvent | undefined) | undefined;
      return bars.pipe(
        map((bar) => {
          if (!step) {
            const named = { name: "stream", symbols: symbols ?? Object.keys(bar.prices) };
            step = stepper(
              new Engine(symbols ? named : (markets.get(bar) ?? named), online, settings),
            );
          }
          return step(bar);
        }),
        filter((event) => event !== undefined),
        takeWhile((event) => event.summary.stopped !== "ruin", true),
      );
    });
}

function stepper(engine: Engine): (bar: Bar) => TradeEvent | undefined {
  const { symbols } = engine.source;
  const columns = new Map(symbols.map((symbol, i) => [symbol, i]));
  const prices = new Float64Array(symbols.length);
  const describe = recordSteps(engine);
  const calendar = new ActionCalendar();
  let count = 0;
  return (bar) => {
    const place = `Bar ${++count}`;
    const time = bar.time ?? Number.NaN;
    if (time <= engine.books.time)
      throw new InputError(`${place} is not later than the one before.`);
    prices.fill(Number.NaN);
    for (const [symbol, price] of Object.entries(bar.prices)) {
      const column = columns.get(symbol);
      if (column === undefined) {
        throw new InputError(
          `${place} has a new symbol, ${symbol}. List every symbol in the option "symbols".`,
        );
      }
      if (!isPrice(price) && !Number.isNaN(price)) throw badPrice(place, symbol, price);
      prices[column] = price;
    }
    for (const symbol of bar.worthless ?? []) prices[columns.get(symbol) ?? -1] = 0;
    for (const { symbol, split = 1, dividend = 0 } of bar.actions ?? []) {
      checkAction(place, { symbol, split, dividend });
      const asset = columns.get(symbol);
      if (asset !== undefined) calendar.add({ time: bar.time ?? count, asset, split, dividend });
    }
    if (!engine.step({ time, prices, actions: calendar.due(time, prices) })) return undefined;
    return { ...describe(), symbols, summary: engine.summary() };
  };
}
