// A field and a symbol for each column: in two rows, as yfinance has them, or joined, as AAPL.Close.
import type { Row } from "../rows/csv-rows.js";
import { isField, isIndicator, priceColumn, symbolColumn, wordOf } from "../rows/vocabulary.js";
import { type Column, doubt, matching, namesOf } from "./columns.js";
import { type Evidence, settleFields } from "./fields.js";
import { isNear, movesLikePrice } from "./motion.js";

type Label = readonly [field: string, symbol: string];

const CURRENCY = /^(usd|eur|gbp|jpy|cny|chf|cad|aud|hkd|krw|inr|usdt|local)$/i;

function splitHeading(heading: string, isKnown: (field: string) => boolean): Label | undefined {
  if (heading.length > 100) return undefined;
  const [, outside, bracketed] = /^(.+?)\s*[(（[](.+)[)）\]]$/.exec(heading) ?? [];
  if (!outside && isKnown(heading)) return undefined;
  const splits = outside
    ? [[outside, bracketed]]
    : [...heading.matchAll(/', '|\s*[-:|]\s+|[._ /:|]/g)].map(({ index, 0: mark }) =>
        [heading.slice(0, index), heading.slice(index + mark.length)].map((part) =>
          part.replace(/^\('|'\)$/g, ""),
        ),
      );
  return splits
    .flatMap(([a, b]): Label[] => [
      [a, b],
      [b, a],
    ])
    .filter(
      ([field, symbol]) =>
        isKnown(field) && symbol !== "" && !/^(bid|ask|adj|prev|pre)$/i.test(symbol),
    )
    .sort((a, b) => b[0].length - a[0].length)[0];
}

function labelsInRows(
  columns: readonly Column[],
  above: readonly Row[],
  pick: (fields: string[]) => number,
): Label[] | undefined {
  // A spreadsheet merges a heading that repeats.
  const spread = (row: Row) => {
    let last = "";
    return columns.map(({ index }) => {
      last = row[index] || last;
      return last;
    });
  };
  const levels = above
    .filter(
      (row) => columns.some(({ index }) => row[index]) && row.length > (columns.at(-1)?.index ?? 0),
    )
    .map(spread);
  const isFields = (row: Row) =>
    pick(row) >= 0 && (row.filter(isField).length >= row.length / 2 || priceColumn(row) < 0);
  const fields = levels.find(isFields);
  const symbols = levels.findLast((row) => row !== fields && !isFields(row) && row.every(Boolean));
  if (!fields || !symbols || symbolColumn(fields) >= 0) return undefined;
  const stacked =
    new Set(fields).size < fields.length ||
    new Set(symbols).size > 1 ||
    above.some((row) => /^(ticker|symbols?)$/i.test(row[0]));
  return stacked ? fields.map((field, k) => [field, symbols[k]]) : undefined;
}

/** Settles every column, and returns the field that is the price; or nothing, for another layout. */
export function settleStacked(
  columns: readonly Column[],
  above: readonly Row[],
  evidence: Evidence,
): string | undefined {
  const { table, steps, options } = evidence;
  const wanted = options.priceColumn;
  const pick = (fields: string[]) =>
    wanted === undefined ? priceColumn(fields) : (matching(fields, wanted)[0] ?? -1);
  const isKnown = (field: string) =>
    isField(field) || (wanted !== undefined && wordOf(field) === wordOf(wanted));
  const inRows = labelsInRows(columns, above, pick);
  const labels = inRows ?? columns.map(({ heading }) => splitHeading(heading, isKnown));
  const labelled = columns.filter((_, k) => labels[k]);
  const fieldsOf = (some: readonly Column[]) =>
    some.map((column) => labels[columns.indexOf(column)]?.[0] ?? "");
  const field = fieldsOf(labelled)[pick(fieldsOf(labelled))];
  const plain = columns.filter((_, k) => !labels[k]);
  if (
    field === undefined ||
    labelled.length < (2 * columns.length) / 3 ||
    pick(plain.map(({ heading }) => heading)) >= 0
  )
    return undefined;

  const bySymbol = new Map<string, Column[]>();
  for (const [k, label] of labels.entries())
    if (label) bySymbol.set(label[1], [...(bySymbol.get(label[1]) ?? []), columns[k]]);
  // "Close (USD)" names a currency, and "Close (raw)" a variant: neither is an asset.
  const bracketed = !inRows && labelled.every(({ heading }) => /[^'][)）\]]$/.test(heading));
  if (
    bracketed &&
    (bySymbol.size === 1 ||
      [...bySymbol.keys()].every(
        (symbol) => CURRENCY.test(symbol) || /^[a-z ]+$/.test(symbol) || isField(symbol),
      ))
  )
    return undefined;
  const prices: Column[] = [];
  for (const [symbol, own] of bySymbol) {
    const fields = fieldsOf(own);
    const found = own.filter((_, k) => fields[k] === fields[pick(fields)]);
    for (const price of found)
      prices.push(price.assign("price", `its field is "${fields[pick(fields)]}"`, symbol));
    for (const price of found) price.field = fields[pick(fields)];
    if (found.length > 0) settleFields(own, found[0], evidence, fieldsOf);
    else for (const column of own) column.assign("ignored", `${symbol} has no "${field}"`, symbol);
  }
  const rivals = plain.filter(
    (column) =>
      !isField(column.heading) &&
      !isIndicator(column.heading) &&
      movesLikePrice(column, steps) &&
      !prices.some((price) => isNear(column, price, steps)),
  );
  if (rivals.length > 0 && wanted === undefined)
    throw doubt(
      table,
      `${namesOf(rivals)} could be assets, beside those whose headings have a field`,
    );
  for (const column of plain) column.assign("field", "its heading names no asset's price");
  return `"${field}"`;
}
