// The role of each column in a table of positions.
import { InputError } from "../../support/errors.js";
import type { Row } from "../rows/csv-rows.js";
import { type DecimalMark, DecimalSurvey, isMissing } from "../rows/numbers.js";
import type { Line } from "../rows/small-table.js";
import { symbolColumn } from "../rows/vocabulary.js";
import { amountOf, isAmount, isFigure, isText, most, type Quotes, withoutUnit } from "./cells.js";
import { chooseQuantity, type Figures, productsOf } from "./quantity.js";
import { headingsOf, placeOf, type Section } from "./sections.js";
import * as words from "./words.js";

export interface ColumnOptions {
  /** A heading as it is written, or a number from 1. */
  readonly quantityColumn?: string;
  readonly symbolColumn?: string;
  /** Settles the mark only where the file itself does not. */
  readonly decimal?: DecimalMark;
}

export interface ColumnRole {
  readonly label: string;
  readonly role: "symbol" | "quantity" | "price" | "value" | "ignored";
  readonly why: string;
}

export interface Columns {
  readonly symbol: number;
  readonly quantity: number;
  readonly prices: readonly number[];
  /** What a row is worth now, with the likeliest to be in the account's currency first. */
  readonly values: readonly number[];
  readonly roles: readonly ColumnRole[];
  readonly warning?: string;
  markOf(column: number): DecimalMark | undefined;
}

function indicesOf({ header, lines }: Section): number[] {
  const first = lines.find(({ row }) => row.some(isFigure))?.row ?? [];
  return [...Array(header?.row.length ?? first.findLastIndex(Boolean) + 1).keys()];
}
const labelOf = (headings: Row, column: number) =>
  headings[column] ? `"${headings[column]}"` : `column ${column + 1}`;

/** The column that a flag names, or −1. */
export function namedColumn(section: Section, name: string): number {
  const headings = headingsOf(section);
  const fold = (text: string) => text.normalize("NFC").trim().toLowerCase();
  const exact = headings.indexOf(name);
  const found = exact >= 0 ? exact : headings.map(fold).indexOf(fold(name) || "\n");
  if (found >= 0 || !/^[1-9]\d*$/.test(name)) return found;
  return Number(name) <= indicesOf(section).length ? Number(name) - 1 : -1;
}

/** Without the flags that name a column of some other table. */
export function optionsFor(section: Section, options: ColumnOptions): ColumnOptions {
  const own = (name?: string) =>
    name !== undefined && namedColumn(section, name) >= 0 ? name : undefined;
  return {
    ...options,
    quantityColumn: own(options.quantityColumn),
    symbolColumn: own(options.symbolColumn),
  };
}

export function surveyMark(lines: readonly Line[], column?: number): DecimalMark | undefined {
  const survey = new DecimalSurvey();
  for (const { row, delimiter } of lines)
    for (const cell of column === undefined ? row : [row[column]])
      survey.see(withoutUnit(cell), delimiter);
  return survey.mark;
}

/** The column with the most of the market's symbols, or failing that the one headed so. */
export function symbolsOf(section: Section, quotes: Quotes, name?: string) {
  const headings = headingsOf(section);
  const knownIn = (column: number) =>
    new Set(
      section.lines.map(({ row }) => row[column] ?? "").filter((s) => quotes(s) !== undefined),
    );
  const choose = (column: number, why: string) => ({ column, why, known: knownIn(column) });
  if (name !== undefined) return choose(namedColumn(section, name), "you named it");
  const plain = headings.findIndex(words.saysSymbol);
  const headed = plain >= 0 ? plain : symbolColumn(headings);
  const others = indicesOf(section).filter((column) => !words.saysQuantity(headings[column] ?? ""));
  const [best] = [headed, ...others]
    .map((column) => choose(column, "it holds symbols of the price file"))
    .filter(({ known }) => known.size > 0)
    .sort((a, b) => +(b.column === plain) - +(a.column === plain) || b.known.size - a.known.size);
  if (best) return best;
  if (headed >= 0) return choose(headed, "by its heading");
  const text = others.find((column) => section.lines.some(({ row }) => isText(row[column] ?? "")));
  return choose(text ?? 0, "it is the first column of text");
}

export function columnsOf(section: Section, quotes: Quotes, options: ColumnOptions): Columns {
  const headings = headingsOf(section);
  const place = placeOf(section);
  const symbols = symbolsOf(section, quotes, options.symbolColumn);
  const symbol = symbols.column;
  const marks = indicesOf(section).map((column) => surveyMark(section.lines, column));
  const common = marks.find(Boolean) ?? options.decimal;
  const markOf = (column: number) => marks[column] ?? common;

  const rows = section.lines.map(({ row }) => row).filter((row) => row.some(isFigure));
  const held = rows.filter((row) => {
    const name = row[symbol] ?? "";
    if (symbols.known.size > 0) return symbols.known.has(name);
    return !isMissing(name) && !words.saysCash(name) && !words.saysTotal(name);
  });
  const last = held.map((row) => quotes(row[symbol]) ?? Number.NaN);
  const figuresOf = (column: number): Figures => ({
    column,
    heading: headings[column] ?? "",
    label: labelOf(headings, column),
    cells: held.map((row) => row[column] ?? ""),
    values: held.map((row) => amountOf(row[column], markOf(column) ?? ".")),
  });
  const figures = indicesOf(section)
    .filter(
      (column) =>
        column !== symbol &&
        (words.saysQuantity(headings[column] ?? "") ||
          most(held.length > 0 ? held : rows, (row) => isAmount(row[column]))),
    )
    .map(figuresOf);
  // So that a faulty number in a file of two columns is refused as that.
  if (figures.length === 0 && indicesOf(section).length === 2) figures.push(figuresOf(1 - symbol));

  const products = productsOf(figures, last);
  const { quantity, why, assumed } =
    options.quantityColumn === undefined
      ? chooseQuantity(place, figures, products, last)
      : {
          quantity: figuresOf(namedColumn(section, options.quantityColumn)),
          why: "you named it",
          assumed: false,
        };
  if (quantity.column === symbol)
    throw new InputError(
      `${place}: ${quantity.label} cannot be both symbol and quantity. Check --quantity-column and --holdings-symbol-column.`,
    );

  const own = products.filter((product) => product.quantity.column === quantity.column);
  const rest = indicesOf(section).filter((c) => c !== symbol && c !== quantity.column);
  const current = (columns: readonly number[]) =>
    [...new Set(columns)].filter((column) => !words.saysHistory(headings[column] ?? ""));
  const headedAs = (says: (heading: string) => boolean) =>
    rest.filter((c) => says(headings[c] ?? "") && rows.some((row) => isAmount(row[c])));
  const values = current([
    ...headedAs(words.saysValue).reverse(),
    ...own.map(({ value }) => value.column).reverse(),
  ]);
  const prices = current([
    ...own.flatMap(({ price }) => price?.column ?? []),
    ...headedAs(words.saysPrice),
  ]).filter((column) => !values.includes(column));

  const roles = indicesOf(section).map((column): ColumnRole => {
    const label = labelOf(headings, column);
    if (column === symbol) return { label, role: "symbol", why: symbols.why };
    if (column === quantity.column) return { label, role: "quantity", why };
    if (prices.includes(column)) return { label, role: "price", why: "it checks the quantity" };
    if (values.includes(column))
      return { label, role: "value", why: "it checks the quantity, and gives cash" };
    return { label, role: "ignored", why: "orders do not depend on it" };
  });
  const isMoney = own.length === 0 && products.some((p) => p.value.column === quantity.column);
  const warning = assumed
    ? `${place}: ${quantity.label} was taken for quantities, with no price and value to check it by.`
    : isMoney && options.quantityColumn !== undefined
      ? `${place}: ${quantity.label} looks like money, but was read as quantities, as you asked.`
      : undefined;
  return { symbol, quantity: quantity.column, prices, values, roles, warning, markOf };
}
