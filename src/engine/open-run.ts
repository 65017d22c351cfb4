import type { Market } from "../market/market.js";
import { noticesOf, withNotices } from "../support/notice.js";
import { Benchmark } from "./benchmark/benchmark.js";
import { levelsOf, symbolsNamedBy, tradedMarket, tradesBenchmark } from "./benchmark/line-up.js";
import { MarketRun } from "./market-run.js";
import { type Holdings, openingOf } from "./opening.js";
import { Run } from "./run.js";
import { requireFit, startRow } from "./run-checks.js";
import { type RunOptions, resolveSettings } from "./settings.js";
import { historyOf } from "./strategy/hindsight.js";
import { type AnyStrategy, requireOnline } from "./strategy/strategy.js";
import type { Source } from "./summary.js";

/** What a run may be given beside its options. */
export interface RunSetup {
  /** An account to start from, in place of the capital. */
  readonly holdings?: Holdings;
  /** The rows of a market that only prime the strategy: the first so many, or with −1 all but the last. */
  readonly warmUpRows?: number;
  /** For a stream, the prices of a benchmark that is not among its symbols. */
  readonly benchmarkPrices?: Market;
}

const isMarket = (source: Source | Market): source is Market => "blocks" in source;

/** Resolves the options, the benchmark and the symbols, and refuses whatever does not fit. */
export function openRun(
  source: Market,
  strategy: AnyStrategy,
  options: RunOptions,
  setup?: RunSetup,
): MarketRun;
export function openRun(
  source: Source,
  strategy: AnyStrategy,
  options: RunOptions,
  setup?: RunSetup,
): Run;
export function openRun(
  source: Source | Market,
  strategy: AnyStrategy,
  options: RunOptions,
  { holdings, warmUpRows = 0, benchmarkPrices }: RunSetup = {},
): Run {
  const given = strategy?.hindsight && isMarket(source) ? strategy : requireOnline(strategy);
  const benchmark = options.benchmark ?? source.benchmark?.name;
  const universe = options.universe ?? (isMarket(source) ? source.universe : undefined);
  const settings = resolveSettings({ ...options, benchmark, universe });
  // A benchmark that is held has to be valued, and so stays among the assets.
  const named = [...symbolsNamedBy(given), ...(holdings?.quantities.keys() ?? [])];
  const parts = (traded: Source, online = requireOnline(given)) => ({
    source,
    strategy: online,
    settings,
    opening: holdings && openingOf(holdings, traded, online, settings),
    benchmark: benchmark
      ? new Benchmark(
          benchmarkPrices && levelsOf(benchmarkPrices, isMarket(source) ? source : undefined),
        )
      : undefined,
  });
  if (!isMarket(source)) {
    const untraded =
      benchmark && !tradesBenchmark(benchmark, settings, named) ? benchmark : undefined;
    return new Run({
      ...parts(withNotices(source, noticesOf(benchmarkPrices ?? {}))),
      untraded,
      ...(source.benchmark && { benchmark: undefined }),
    });
  }
  const market = tradedMarket(source, settings, named);
  requireFit(market, settings, given);
  const online = given.hindsight
    ? given.plan(historyOf(market, settings, startRow(market, settings)))
    : given;
  return new MarketRun(
    { ...parts(market, online), source: { ...market, symbols: source.symbols } },
    market,
    warmUpRows,
    given.hindsight,
  );
}
