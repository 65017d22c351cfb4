// The names under which a table's other fields become columns of the market.
import { isAdjusted, levelOf, priceColumn, wordOf } from "../rows/vocabulary.js";
import type { Column, RoleOptions } from "./columns.js";
import { holdsPrices } from "./fields.js";
import { type Layout, pricesOf } from "./layout.js";

export const LEVELS = ["open", "high", "low"] as const;
export const isLevelName = (name: string) => LEVELS.some((level) => level === name);

const TICK_SIZE = /^(size|qty|quantity|shares|tradesize|lastsize)$/;

export interface NamedField {
  readonly name: string;
  readonly column: Column;
  /** For a level that is as traded beside an adjusted price: the close as traded. */
  readonly rawClose?: Column;
}

const labelOf = ({ field, heading }: Column) => field || heading;

/** The numeric fields of the asset whose price is `price`. A field of no one asset is every asset's. */
export function fieldsOf(price: Column, layout: Layout, options: RoleOptions): NamedField[] {
  const fields = layout.columns.filter(
    (column) =>
      column.role === "field" &&
      (column.symbol ?? price.symbol) === price.symbol &&
      (!column.isText || column.use === "volume"),
  );
  const found = new Map<string, NamedField>();
  const add = (name: string, column: Column | undefined, rawClose?: Column) => {
    if (column && name && !found.has(name)) found.set(name, { name, column, rawClose });
  };
  const raw = fields.filter((column) => !isAdjusted(labelOf(column)));
  const rawClose = isAdjusted(labelOf(price))
    ? raw[priceColumn(raw.map(labelOf))]
    : fields.find(({ level }) => level === "close");
  const isLevel = (column: Column, name: string) =>
    (column.level ?? levelOf(labelOf(column))) === name;
  const adjusted = (name: string) =>
    fields.find((column) => wordOf(labelOf(column)).replace(/adj(usted|ustment)?/, "") === name);
  // Prices made from returns have no scale, so levels and volumes would not fit them.
  if (holdsPrices(options)) {
    for (const name of LEVELS) {
      const own = [...fields, price].find(
        (column) => (column !== price || column.heading !== price.symbol) && isLevel(column, name),
      );
      add(name, own, rawClose);
      if (isAdjusted(labelOf(price))) add(name, adjusted(name));
      if (options.periodMs) add(name, price);
    }
    add(
      "volume",
      fields.find(({ use }) => use === "volume"),
    );
    if (options.periodMs)
      add(
        "volume",
        fields.find((column) => TICK_SIZE.test(wordOf(labelOf(column)))),
      );
  }
  const taken = new Set([...found.values()].map(({ column }) => column));
  for (const column of fields) {
    const name = labelOf(column);
    if (!taken.has(column) && name !== "volume" && !isLevelName(name)) add(name, column);
  }
  return [...found.values()];
}

/** Every name that these tables offer. */
export function fieldNames(layouts: readonly Layout[], options: RoleOptions): string[] {
  const names = new Set<string>();
  for (const layout of layouts)
    if (options.periodMs || layout.columns.some(({ role }) => role === "field"))
      for (const price of pricesOf(layout))
        for (const { name } of fieldsOf(price, layout, options)) names.add(name);
  return [...names];
}
