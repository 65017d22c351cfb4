import type { Adjustment, CorporateAction } from "./actions.js";

/** Something for each named column, such as "volume". */
export type Columns<Values> = Readonly<Record<string, Values>>;

/** The columns that are prices, as the close is. */
export const PRICE_COLUMNS: readonly string[] = ["open", "high", "low"];

/** The column that has a 1 for each member of a run's universe. */
export const ELIGIBLE = "eligible";

/** `fromEntries` keeps a name such as `__proto__` as a key like any other. */
export const mapColumns = <From, To>(columns: Columns<From>, change: (values: From) => To) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, change(values)]));

/** Closing prices at one time. A symbol without a price is left out. */
export interface Bar {
  /** Epoch milliseconds; absent for undated data. */
  readonly time?: number;
  readonly prices: Readonly<Record<string, number>>;
  /** Other figures by name and then by symbol, such as `{ volume: { SPY: 81e6 } }`. */
  readonly columns?: Columns<Readonly<Record<string, number>>>;
  /** Its number in the whole file, from 0, where rows were left out before it. */
  readonly row?: number;
  /** Where they are known, purchases fill at the ask and sales at the bid. */
  readonly quotes?: Readonly<Record<string, { readonly bid?: number; readonly ask?: number }>>;
  /** It comes too late to trade at, so it is only valued and shown to the strategy. */
  readonly missed?: boolean;
  /** Symbols that have lost all their value. Their holdings are written off. */
  readonly worthless?: readonly string[];
  /** For unadjusted prices: splits and dividends that take effect at each symbol's next price. */
  readonly actions?: readonly Omit<CorporateAction, "time">[];
}

/** A bar as the engine takes it: an entry for each symbol, and NaN where there is none. */
export interface DenseBar {
  readonly time: number;
  readonly prices: Float64Array;
  readonly quotes?: Quotes;
  readonly actions?: readonly Adjustment[];
  /** Its number in the whole file. Without it, the run counts its own bars. */
  readonly row?: number;
  /** Only those that the run reads. */
  readonly columns?: Columns<Float64Array>;
  /** A benchmark's return since the bar before. */
  readonly marketReturn?: number;
}

export interface Quotes {
  readonly bids: Float64Array;
  readonly asks: Float64Array;
}

/** A row without any price is no period. */
export function hasPrice(prices: Float64Array, offset = 0, width = prices.length): boolean {
  for (let i = offset; i < offset + width; i++) if (!Number.isNaN(prices[i])) return true;
  return false;
}

/** `fromEntries` keeps a symbol named `__proto__` as a key like any other. */
export function bySymbol(
  symbols: readonly string[],
  values: Float64Array,
  keep: (value: number) => boolean,
): Record<string, number> {
  const entries: [string, number][] = [];
  for (let i = 0; i < symbols.length; i++)
    if (keep(values[i])) entries.push([symbols[i], values[i]]);
  return Object.fromEntries(entries);
}

export function sparseBar(symbols: readonly string[], bar: DenseBar): Bar {
  const { time, row, prices, columns, actions } = bar;
  return {
    ...(Number.isNaN(time) ? {} : { time }),
    ...(row !== undefined && { row }),
    prices: bySymbol(symbols, prices, (price) => price > 0),
    ...(columns && {
      columns: mapColumns(columns, (values) => bySymbol(symbols, values, Number.isFinite)),
    }),
    ...(prices.includes(0) && { worthless: symbols.filter((_, i) => prices[i] === 0) }),
    ...(actions && {
      actions: actions.map(({ asset, ...action }) => ({ symbol: symbols[asset], ...action })),
    }),
  };
}
