// A file of symbols and quantities, read as tolerantly as prices are.
import { InputError } from "../support/errors.js";
import { isBlank } from "./rows/cells.js";
import type { Row } from "./rows/csv-rows.js";
import { type DecimalMark, isNumber, readNumber } from "./rows/numbers.js";
import { decimalMarkOf, readSmallTables } from "./rows/small-table.js";
import { symbolColumn, wordOf } from "./rows/vocabulary.js";

const QUANTITIES = [
  "quantity",
  "qty",
  "shares",
  "units",
  "position",
  "holding",
  "holdings",
  "amount",
  "balance",
  "anzahl",
  "menge",
  "stuck",
  "bestand",
  "quantite",
  "cantidad",
];

export interface Holdings {
  readonly name: string;
  readonly cash: number;
  readonly quantities: ReadonlyMap<string, number>;
  readonly warnings: readonly string[];
}

const quantityColumn = (row: Row) =>
  row.map(wordOf).indexOf(QUANTITIES.find((word) => row.map(wordOf).includes(word)) ?? "?");

/** `decimal` settles the mark only where the file itself does not. */
export async function readHoldings(path: string, decimal?: DecimalMark): Promise<Holdings> {
  const [table, ...others] = await readSmallTables(path, "holdings");
  if (others.length > 0)
    throw new InputError(`${path} holds several tables. Give the holdings in one.`);
  const { lines } = table;
  const { start, width, symbol, quantity } = locate(
    table.name,
    lines.map(({ row }) => row),
  );
  const entries = lines.slice(start);
  const mark = decimalMarkOf(table.name, entries, [quantity], decimal);
  const totals = new Map<string, number>();
  const warnings: string[] = [];
  for (const { row, place } of entries) {
    const key = /^\$?cash$/i.test(row[symbol]) ? "CASH" : row[symbol];
    const amount = readNumber(row[quantity] ?? "", mark);
    if (!isBlank(row.slice(width)))
      throw new InputError(
        `${place()}: more than ${width} cells. Put a number with a comma in quotes.`,
      );
    if (!key) throw new InputError(`${place()}: there is no symbol.`);
    if (!Number.isFinite(amount))
      throw new InputError(
        `${place()}: the quantity of ${key} is "${row[quantity] ?? ""}", which is no number.`,
      );
    if (amount < 0 && key !== "CASH")
      throw new InputError(
        `${place()}: the quantity of ${key} is negative. Short positions are not supported.`,
      );
    if (totals.has(key))
      warnings.push(`${place()}: ${key} is listed again; its quantities were added up.`);
    totals.set(key, (totals.get(key) ?? 0) + amount);
  }
  const cash = totals.get("CASH");
  if (cash === undefined)
    warnings.push(`${table.name} has no CASH row, so cash was taken to be 0.`);
  totals.delete("CASH");
  return { name: table.name, cash: cash ?? 0, quantities: totals, warnings };
}

function locate(name: string, rows: readonly Row[]) {
  const headed = rows.findIndex(
    (row) => quantityColumn(row) >= 0 && row.filter(Boolean).length > 1,
  );
  if (headed >= 0) {
    const header = rows[headed];
    const quantity = quantityColumn(header);
    const named = symbolColumn(header);
    return {
      start: headed + 1,
      width: header.length,
      quantity,
      symbol: named >= 0 ? named : header.findIndex((cell, c) => cell && c !== quantity),
    };
  }
  const start = rows.findIndex((row) => row[0] && isNumber(row[1] ?? ""));
  // With a third column and no heading, the second might as well be a price.
  if (start < 0 || !isBlank(rows[start].slice(2)))
    throw new InputError(`${name} needs the columns symbol,quantity, with a row for CASH.`);
  const faulty = rows.slice(0, start).findIndex((row) => row[0] && /\d/.test(row[1] ?? ""));
  return { start: faulty < 0 ? start : faulty, width: 2, symbol: 0, quantity: 1 };
}
