// The engine as an RxJS operator.
import type { Observable, OperatorFunction } from "rxjs";
import { type Bar, sparseBar } from "../../market/bar.js";
import { type Market, rowsOf } from "../../market/market.js";
import { rxjs } from "../../support/lazy.js";
import { Engine } from "../engine.js";
import { type RunOptions, resolveSettings } from "../settings.js";
import { recordSteps, type Step } from "../step.js";
import { requireOnline, type Strategy } from "../strategy/strategy.js";
import type { Summary } from "../summary.js";
import { barReader } from "./bar-reader.js";

export interface TradeOptions extends RunOptions {
  /** The order of the symbols in each event. Others follow in the order in which they appear. */
  readonly symbols?: readonly string[];
}

export interface TradeEvent extends Step {
  readonly symbols: readonly string[];
  readonly summary: Summary;
}

// A replayed market has a name and an order of symbols, so its events are those of a backtest.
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
          const named = { name: "stream", symbols: symbols ?? [] };
          step ??= stepper(
            new Engine(symbols ? named : (markets.get(bar) ?? named), online, settings),
          );
          return step(bar);
        }),
        filter((event) => event !== undefined),
        takeWhile((event) => event.summary.stopped !== "ruin", true),
      );
    });
}

function stepper(engine: Engine): (bar: Bar) => TradeEvent | undefined {
  const read = barReader(engine);
  const describe = recordSteps(engine);
  return (bar) =>
    engine.step(read(bar), bar.missed)
      ? { ...describe(), symbols: engine.listings.symbols, summary: engine.summary() }
      : undefined;
}
