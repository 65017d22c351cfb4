// Journals that share a feed each keep their own order of symbols.
import type { Cursor, Position } from "../feeds/bar-events.js";
import type { DenseBar } from "../market/bar.js";

/** Carries what is indexed by one list of symbols over to another. What that lacks is dropped. */
export class Columns {
  private readonly sources: Float64Array;
  private readonly same: boolean;

  constructor(from: readonly string[], to: readonly string[]) {
    this.sources = Float64Array.from(to, (symbol) => from.indexOf(symbol));
    this.same = from.length === to.length && this.sources.every((source, i) => source === i);
  }

  bar(bar: DenseBar): DenseBar {
    if (this.same) return bar;
    const { prices, quotes } = bar;
    const actions = this.moved(bar.actions);
    return {
      ...bar,
      prices: this.values(prices),
      quotes: quotes && { bids: this.values(quotes.bids), asks: this.values(quotes.asks) },
      actions: actions?.length ? actions : undefined,
    };
  }

  cursor(cursor: Cursor): Cursor {
    if (this.same) return cursor;
    const to = (asset: number) => this.sources.indexOf(asset);
    return {
      ...cursor,
      pending: this.moved(cursor.pending),
      halted: cursor.halted?.map(to).filter((asset) => asset >= 0),
      suspects: cursor.suspects
        ?.map(([asset, price]): [number, number] => [to(asset), price])
        .filter(([asset]) => asset >= 0),
    };
  }

  position(position: Position): Position {
    return {
      ...position,
      prices: this.values(position.prices),
      priceTimes: this.values(position.priceTimes),
      cursor: this.cursor(position.cursor),
    };
  }

  private values(values: Float64Array): Float64Array {
    return this.sources.map((source) => values[source] ?? Number.NaN);
  }

  private moved<Item extends { readonly asset: number }>(items: readonly Item[] | undefined) {
    return items
      ?.map((item) => ({ ...item, asset: this.sources.indexOf(item.asset) }))
      .filter(({ asset }) => asset >= 0);
  }
}
