// What a run is measured against: the equal-weight market, or the benchmark that takes its place.
import type { DenseBar } from "../../market/bar.js";
import { InputError } from "../../support/errors.js";
import { formatTime } from "../../support/time.js";
import type { Listings } from "../listings.js";
import type { Warnings } from "../notice-log.js";
import type { Settings } from "../settings.js";
import type { Strategy } from "../strategy/strategy.js";
import { findSymbol } from "./line-up.js";
import { MarketIndex } from "./market-index.js";

/** A market's bars come with their benchmark's return. A stream's have it among their symbols. */
export class Benchmark {
  readonly index: MarketIndex;
  /** Whether one of the run's symbols is there only to be measured against. */
  takesColumn = false;
  private readonly name: string | null;
  private readonly traded: boolean;
  private price = Number.NaN;
  private change = 1;

  constructor(
    { benchmark, tradeBenchmark }: Settings,
    { requires = [] }: Strategy,
    private readonly listings: Listings,
    private readonly warnings: Warnings,
  ) {
    this.index = new MarketIndex(listings);
    this.name = benchmark;
    this.traded = tradeBenchmark === "yes" || findSymbol(requires, benchmark ?? "") >= 0;
  }

  /** Returns the bar as the run is to see it. */
  take(bar: DenseBar): DenseBar {
    if (this.name === null || bar.marketReturn !== undefined) return bar;
    const column = findSymbol(this.listings.symbols, this.name);
    const price = bar.prices[column];
    const { split = 1, dividend = 0 } = bar.actions?.find(({ asset }) => asset === column) ?? {};
    const change = (split * (price + dividend)) / this.price;
    this.change = Number.isFinite(change) ? change : 1;
    if (price >= 0) this.price = price;
    if (this.traded || column < 0) return bar;
    this.takesColumn = true;
    const prices = bar.prices.with(column, Number.NaN);
    return { ...bar, prices, actions: bar.actions?.filter(({ asset }) => asset !== column) };
  }

  /** The return over `period`, once the listings have read the bar that ends it. */
  returnAt({ marketReturn, time }: DenseBar, period: number): number {
    const { name } = this;
    if (name === null) return this.index.advance();
    if (marketReturn === undefined) {
      if (Number.isNaN(this.price)) this.warnings.add(`The benchmark ${name} has had no price yet`);
      return this.change;
    }
    if (period === 0 || !Number.isNaN(marketReturn)) return marketReturn;
    const when = Number.isNaN(time) ? `period ${period}` : formatTime(time);
    throw new InputError(
      `The benchmark ${name} has no prices around ${when}. Keep to its dates with --from and --to.`,
    );
  }
}
