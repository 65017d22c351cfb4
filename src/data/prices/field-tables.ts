// The fields that were read beside the prices, laid out as the market's rows and symbols are.
import type { Columns } from "../../market/bar.js";
import { once } from "../../support/lazy.js";
import { isLevelName } from "../roles/field-names.js";
import { eachBeside } from "./relatives.js";
import type { RowStore } from "./row-store.js";

export interface Fields {
  readonly stores: Columns<RowStore>;
  /** The prices as they were read, where they have been adjusted since. */
  readonly unadjusted?: RowStore;
}

/** `lead` is the number of rows that the market has before the first of `prices`. */
export function fieldTables(
  { stores, unadjusted }: Fields,
  prices: RowStore,
  assets: readonly number[],
  lead: number,
): Columns<() => Float64Array> {
  const width = assets.length;
  const tableOf = (name: string, store: RowStore) => {
    const cells = (lead + prices.rows) * width;
    const table = new Float64Array(
      typeof SharedArrayBuffer === "function"
        ? new SharedArrayBuffer(8 * cells)
        : new ArrayBuffer(8 * cells),
    ).fill(Number.NaN);
    let row = lead;
    eachBeside(prices, store, assets, (_time, _prices, values) => {
      if (values) table.set(values, row * width);
      row++;
    });
    if (!unadjusted || !isLevelName(name)) return table;
    let at = lead * width;
    eachBeside(prices, unadjusted, assets, (_time, after, before) => {
      for (let i = 0; i < width; i++) table[at++] *= after[i] / (before?.[i] ?? Number.NaN);
    });
    return table;
  };
  return Object.fromEntries(
    Object.entries(stores).map(([name, store]) => [name, once(() => tableOf(name, store))]),
  );
}
