// The engine as an RxJS operator.

import type { Observable, OperatorFunction } from "rxjs";
import { type Bar, hasPrice, sparseBar } from "../../market/bar.js";
import { columnsOf, datesOf, type Market, rowsOf } from "../../market/market.js";
import { Members, type Membership } from "../../market/membership.js";
import { rxjs } from "../../support/lazy.js";
import { noted } from "../../support/notice.js";
import { against } from "../benchmark/line-up.js";
import { MarketRun } from "../market-run.js";
import { loadBenchmark } from "../open-benchmark.js";
import { openRun } from "../open-run.js";
import { loadUniverse, namesFile, underUniverse } from "../open-universe.js";
import { requireMarket, requirePeriods } from "../run-checks.js";
import { type RunOptions, resolveSettings } from "../settings.js";
import type { Step } from "../step.js";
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

/** @internal */
export const replayedMarket = (bar: object) => markets.get(bar as Bar);

/** A market's rows, as a stream of bars. */
export function replay(market: Market): Observable<Bar> {
  requireMarket(market);
  return rxjs().defer(function* () {
    for (const row of rowsOf(market, Object.keys(columnsOf(market)))) {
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
  const { benchmark, universe } = resolveSettings(options);
  const { concatMap, concatWith, defer, filter, finalize, map, takeWhile } = rxjs();
  return (bars) =>
    defer(() => {
      let stream: StreamRun | undefined;
      // Bars wait, in their order, while the file of a benchmark or a universe is read.
      const opening = (bar: Bar): Bar[] | Promise<Bar> => {
        if (stream) return [bar];
        const market = markets.get(bar);
        const open = ([benchmarkPrices, membership]: [Market?, Membership?]) => {
          const files = { benchmarkPrices, membership };
          stream = streamRun(online, options, symbols, bar, files);
          return bar;
        };
        const known = [...(symbols ?? market?.symbols ?? []), ...Object.keys(bar?.prices ?? {})];
        const loading = [
          loadBenchmark(benchmark, known, market?.conversion),
          namesFile(universe) && universe !== market?.universe ? loadUniverse(universe) : undefined,
        ] as const;
        return loading.some(Boolean) ? Promise.all(loading).then(open) : [open([])];
      };
      const finishing = defer(() => {
        stream?.finish();
        return [];
      });
      return bars.pipe(
        concatMap(opening),
        map((bar) => stream?.step(bar)),
        filter((event) => event !== undefined),
        takeWhile((event) => event.summary.stopped !== "ruin", true),
        concatWith(finishing),
        finalize(() => stream?.close()),
      );
    });
}

interface StreamRun {
  step(bar: Bar): TradeEvent | undefined;
  finish(): void;
  close(): void;
}

function streamRun(
  strategy: Strategy,
  given: RunOptions,
  symbols: readonly string[] | undefined,
  first: Bar,
  { benchmarkPrices, membership }: { benchmarkPrices?: Market; membership?: Membership },
): StreamRun {
  const replayed = markets.get(first);
  const options = { ...given, universe: given.universe ?? replayed?.universe };
  const market = replayed && membership ? underUniverse(replayed, options, membership) : replayed;
  const members = membership && new Members(membership, market && datesOf(market));
  const priced = symbols ?? market?.symbols ?? Object.keys(first?.prices ?? {});
  const notices = members?.notices(priced, first?.time ?? Number.NaN) ?? [];
  const run =
    market && !symbols
      ? openRun(
          benchmarkPrices ? against(market, `${options.benchmark}`, benchmarkPrices) : market,
          strategy,
          options,
          { benchmarkPrices },
        )
      : openRun(
          { name: "stream", symbols: symbols ?? [], growing: true, ...noted(notices) },
          strategy,
          market?.chosen && options.benchmark ? { ...options, tradeBenchmark: "yes" } : options,
          { benchmarkPrices },
        );
  const read = barReader(run);
  const describe = run.recordSteps();
  let count = 0;
  let row = -1;
  return {
    step(bar) {
      count++;
      const given = read(bar);
      // A row in which only the benchmark has a price makes no step, and still counts.
      if (hasPrice(given.prices)) row = given.row ?? row + 1;
      const dense = { ...given, row };
      if (!run.step(members?.mark(dense, run.sourceSymbols) ?? dense, bar.missed)) return undefined;
      return { ...describe(), symbols: run.symbols, summary: run.summary() };
    },
    finish() {
      // Other bars may follow a replay, so only its end shows that it had too few.
      if (market?.rows === count && run.periods === 0) {
        requirePeriods(market, options);
        if (run instanceof MarketRun) requirePeriods(run.market, options);
      }
      members?.requireAnyOf(run.sourceSymbols, "the stream");
      run.finish();
    },
    close: () => run.close(),
  };
}
