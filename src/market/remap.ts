import { type DenseBar, mapColumns } from "./bar.js";

/** Selects, reorders or widens whatever has an entry for each symbol. */
export class Remapping {
  private readonly same: boolean;

  /** `sources` has, for each new place, the old place that it is taken from, or −1 for none. */
  private constructor(
    private readonly sources: readonly number[],
    width: number,
  ) {
    this.same = width === sources.length && sources.every((source, i) => source === i);
  }

  /**
   * A symbol that `from` lacks has no values, and one that `to` lacks is dropped. The values at
   * place `hidden` of `from` are dropped too.
   */
  static between(from: readonly string[], to: readonly string[], hidden = -1): Remapping {
    const places = new Map(from.map((symbol, i) => [symbol, i === hidden ? -1 : i]));
    return new Remapping(
      to.map((symbol) => places.get(symbol) ?? -1),
      from.length,
    );
  }

  /** The new place of an asset, or −1 if it is dropped. */
  placeOf(asset: number): number {
    return this.same ? asset : this.sources.indexOf(asset);
  }

  values(values: Float64Array): Float64Array {
    const { sources } = this;
    const moved = new Float64Array(sources.length);
    for (let i = 0; i < moved.length; i++) moved[i] = values[sources[i]] ?? Number.NaN;
    return moved;
  }

  /** Items that each concern one asset. */
  items<Item extends { readonly asset: number }>(items: readonly Item[]): Item[] {
    return items
      .map((item) => ({ ...item, asset: this.placeOf(item.asset) }))
      .filter(({ asset }) => asset >= 0);
  }

  bar(bar: DenseBar): DenseBar {
    if (this.same) return bar;
    const { prices, columns, quotes } = bar;
    const actions = this.items(bar.actions ?? []);
    return {
      ...bar,
      prices: this.values(prices),
      columns: columns && mapColumns(columns, (values) => this.values(values)),
      quotes: quotes && { bids: this.values(quotes.bids), asks: this.values(quotes.asks) },
      actions: actions.length > 0 ? actions : undefined,
    };
  }
}
