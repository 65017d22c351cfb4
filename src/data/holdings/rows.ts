// What each row of a table of positions is: a position, cash, a total or a note.
import { isCashTicker, MONEY } from "../../market/cash-label.js";
import { InputError } from "../../support/errors.js";
import { isBlank } from "../rows/cells.js";
import { isMissing } from "../rows/numbers.js";
import { decimalMarkOf, type Line } from "../rows/small-table.js";
import {
  amountOf,
  isAmount,
  isFigure,
  isText,
  isTickerLike,
  near,
  type Quotes,
  withoutUnit,
} from "./cells.js";
import type { Columns } from "./columns.js";
import { multipliesTo } from "./quantity.js";
import type { Section } from "./sections.js";
import * as words from "./words.js";

export interface Entry {
  readonly kind: "position" | "cash" | "cash total" | "pending" | "total" | "note";
  readonly name: string;
  /** Shares for a position, and otherwise money. */
  readonly amount: number;
  readonly line: Line;
  readonly currency?: string;
}

/** A number that counts, so one whose decimal mark is in doubt is refused. */
export function exactAmount(line: Line, column: number, markOf: Columns["markOf"]): number {
  const row = [withoutUnit(line.row[column])];
  return amountOf(row[0], decimalMarkOf(line.place(), [{ ...line, row }], [0], markOf(column)));
}

export const numberAt = ({ row }: Line, column: number, { markOf }: Columns) =>
  amountOf(row[column], markOf(column) ?? ".");

/** What a row's meaning depends on, beyond its own table. */
export interface Context {
  readonly quotes: Quotes;
  /** The market is a choice of assets, so any other holding is left alone. */
  readonly chosen: boolean;
  readonly shorts: boolean;
  /** The file has a row for $CASH. */
  readonly namesMoney: boolean;
}

export function entriesOf(section: Section, columns: Columns, context: Context): Entry[] {
  const entries: Entry[] = [];
  for (const line of section.lines) {
    const entry = entryOf(line, columns, context, entries);
    const width = columns.roles.length;
    if (entry.kind !== "note" && entry.kind !== "total" && !isBlank(line.row.slice(width)))
      throw new InputError(
        `${line.place()}: more than ${width} cells. Put a number with a comma in quotes.`,
      );
    entries.push(entry);
  }
  return entries;
}

/** Whether a row for CASH holds shares with that ticker, and not money. */
function holdsCashTicker(line: Line, columns: Columns, context: Context): boolean {
  const priced = context.quotes("CASH") !== undefined;
  const quantity = numberAt(line, columns.quantity, columns);
  if (!(priced || context.chosen) || Number.isNaN(quantity)) return false;
  const price = [
    ...columns.prices.map((column) => numberAt(line, column, columns)),
    ...columns.values.map((column) => numberAt(line, column, columns) / quantity),
  ].find((stated) => stated > 0 && stated < Infinity);
  if (price !== undefined) return !near(price, 1, 0.01);
  if (context.namesMoney || !priced) return context.namesMoney;
  if (quantity === 0) return false;
  throw new InputError(
    `${line.place()}: CASH could be money, or the ticker CASH in the prices. Write ${MONEY} for the money, in a row of 0 if there is none. CASH then means the ticker.`,
  );
}

function entryOf(line: Line, columns: Columns, context: Context, above: readonly Entry[]): Entry {
  const { quotes } = context;
  const { row } = line;
  const symbol = isMissing(row[columns.symbol] ?? "") ? "" : row[columns.symbol];
  const texts = row.filter(isText);
  const name = symbol || (texts[0] ?? "");
  const entry = (kind: Entry["kind"], amount = 0, label = name) => ({
    kind,
    name: label,
    amount,
    line,
    currency: words.currencyOf(row),
  });
  const position = () => entry("position", quantityOf(line, symbol, columns, context));
  const cash = () => cashOf(line, name, columns);
  if (isCashTicker(symbol) && holdsCashTicker(line, columns, context)) return position();
  if (/^\$?cash$/i.test(symbol) && row.filter(Boolean).length > 1) return entry("cash", cash());
  if (quotes(symbol) !== undefined) return position();
  if (!row.some(isFigure) && (texts.length < 2 || !isTickerLike(symbol))) {
    const isFaultyRow =
      /^\S+$/.test(symbol) && isText(row[columns.quantity] ?? "") && !line.afterGap;
    return isFaultyRow ? position() : entry("note");
  }

  const counted = isAmount(row[columns.quantity]);
  const price = columns.prices.map((c) => numberAt(line, c, columns)).find((p) => p > 0);
  // Beside a ticker, "Cash" may be the type of account, and "Total" part of a fund's name.
  const labels = isTickerLike(symbol) || (symbol && counted) ? [symbol] : texts;
  if (labels.some(words.saysPending)) return entry("pending", cash());
  // A total may carry a price too: "Total" by itself, or "QRS Total".
  const isSum =
    (words.isSumLabel(symbol) && !isTickerLike(symbol)) ||
    symbol.split(/[\s:]+/).some((word) => quotes(word) !== undefined);
  if ((price === undefined || isSum) && labels.some(words.saysTotal)) {
    const label = labels.find(words.saysTotal) ?? name;
    return words.saysCash(label) ? entry("cash total", cash(), label) : entry("total", 0, label);
  }
  const described = texts.some((text) => words.saysCash(text) && !/^cash$/i.test(text));
  const isCash =
    price === 1 || (price === undefined && !counted)
      ? labels.some(words.saysCash) || described || /^[A-Z]{3}XX$|\*\*$/.test(symbol)
      : price === undefined && labels.some(words.saysCash);
  if (isCash || ((price ?? 1) === 1 && symbol === words.currencyIn(symbol)))
    return entry("cash", cash());
  if (price === undefined && !isTickerLike(symbol) && addsUp(line, columns, above))
    return entry("total");
  if (symbol && (counted || isTickerLike(symbol))) return position();
  if (counted) throw new InputError(`${line.place()}: there is no symbol.`);
  if (
    columns.values.length > 0 &&
    !columns.values.some((column) => numberAt(line, column, columns))
  )
    return entry("note");
  throw new InputError(
    `${line.place()}: "${name}" has no quantity, and is neither cash nor a total. Write CASH for its symbol if it is cash, or take the row out.`,
  );
}

/** Whether the row is the sum of the rows above: of all, or of those since the last total. */
function addsUp(line: Line, columns: Columns, above: readonly Entry[]): boolean {
  const since = above.slice(above.findLastIndex(({ kind }) => kind === "total") + 1);
  return [above, since].some((entries) => {
    const parts = entries.filter(({ kind }) => ["position", "cash", "pending"].includes(kind));
    const column = columns.values.find((c) => isAmount(line.row[c])) ?? columns.quantity;
    const sum = parts.reduce((s, part) => s + (numberAt(part.line, column, columns) || 0), 0);
    const error = Math.abs(sum - numberAt(line, column, columns));
    return parts.length > (line.row.some(isText) ? 1 : 0) && error <= 0.005 * (parts.length + 1);
  });
}

function cashOf(line: Line, name: string, columns: Columns): number {
  const { row } = line;
  const usual = [...columns.values, columns.quantity];
  const stated = usual.filter((column) => isAmount(row[column]));
  const others = [...row.keys()].filter(
    (column) => column !== columns.symbol && isAmount(row[column]),
  );
  const faulty = usual.find((column) => column !== columns.symbol && isText(row[column] ?? ""));
  if (stated.length === 0 && others.length === 0 && faulty === undefined) return 0;
  const column =
    stated.find((c) => numberAt(line, c, columns) !== 0) ??
    stated[0] ??
    (faulty === undefined && new Set(others.map((c) => row[c])).size === 1 ? others[0] : undefined);
  if (column !== undefined) return exactAmount(line, column, columns.markOf);
  throw new InputError(
    `${line.place()}: the amount of ${name} is "${row[faulty ?? columns.quantity] ?? ""}", which is no number. Write it in the column of quantities.`,
  );
}

function quantityOf(
  line: Line,
  symbol: string,
  columns: Columns,
  { quotes, chosen, shorts }: Context,
): number {
  const { row } = line;
  const refuse = (reason: string) => new InputError(`${line.place()}: ${reason}`);
  const amount = exactAmount(line, columns.quantity, columns.markOf);
  if (!Number.isFinite(amount))
    throw refuse(
      `the quantity of ${symbol} is "${row[columns.quantity] ?? ""}", which is no number.`,
    );
  if (amount === 0) return 0;
  const short = amount < 0 || isMarkedShort(line, symbol, amount, columns, quotes);
  const quantity = short ? -Math.abs(amount) : amount;
  if (chosen && quotes(symbol) === undefined) return quantity;
  const details = row.filter((cell) => cell !== symbol);
  const contract = words.isOptionSymbol(symbol)
    ? quotes(symbol) === undefined
    : details.some((cell) => words.isDerivativeKind(cell) || words.isOptionSymbol(cell));
  if (contract)
    throw refuse(`${symbol} is an option or a future, which is not supported. Take the row out.`);
  if (short && !shorts)
    throw refuse(
      `${amount < 0 ? `the quantity of ${symbol} is negative` : `${symbol} is held short`}. Short positions need --max-leverage.`,
    );
  return quantity;
}

/** Some brokers give a short position a positive quantity, beside a word or a negative value. */
function isMarkedShort(
  line: Line,
  symbol: string,
  amount: number,
  columns: Columns,
  quotes: Quotes,
): boolean {
  // "Short" may also be the term for which a lot has been held.
  const sideOf = (column: number) => !/term|period/i.test(columns.roles[column]?.label ?? "");
  if (line.row.some((cell, c) => cell !== symbol && words.isShortSide(cell) && sideOf(c)))
    return true;
  const values = columns.values.map((column) => numberAt(line, column, columns));
  const prices = columns.prices.map((column) => numberAt(line, column, columns));
  const fits = (value: number) =>
    prices.some((price) => multipliesTo(amount, price, value)) ||
    near(value / amount, quotes(symbol) ?? Number.NaN, 0.1);
  return !values.some((value) => value > 0) && values.some((value) => value < 0 && fits(-value));
}

/** A message for each position whose quantity does not give the value beside it. */
export function mismatches(entries: readonly Entry[], columns: Columns, quotes: Quotes): string[] {
  const checks = entries
    .filter(({ kind }) => kind === "position")
    .map(({ name, amount: signed, line, currency }) => {
      const amount = Math.abs(signed);
      const numbers = (of: readonly number[]) =>
        of
          .map((column) => numberAt(line, column, columns))
          .map((number) => (signed < 0 ? Math.abs(number) : number))
          .filter((number) => number > 0);
      const [prices, values] = [numbers(columns.prices), numbers(columns.values)];
      const last = quotes(name) ?? Number.NaN;
      const price = prices[0] ?? last;
      // The market's price may be of another day, so alone it only has to be within a factor of 2.
      const agrees = (value: number) =>
        prices.some((stated) => multipliesTo(amount, stated, value)) ||
        (prices.length > 0
          ? near(value / amount, last, 0.1)
          : [1, 100].some((unit) => near((unit * value) / amount / last, 1.25, 0.6)));
      const fits = values.length === 0 || Number.isNaN(price) || values.some(agrees);
      return { name, amount, line, price, value: values[0], fits, currency };
    });
  type Check = (typeof checks)[number];
  const rate = ({ value, amount, price }: Check) => value / amount / price;
  // Values in the account's currency are off by one rate for all rows in another currency.
  const converted = (check: Check) =>
    check.amount > 0 &&
    !near(rate(check), 100, 0.01) &&
    checks.some(
      (other) =>
        other.name !== check.name &&
        (near(rate(other), rate(check), 0.01) ||
          (check.currency && other.currency && other.currency !== check.currency)),
    );
  return checks
    .filter((check) => !check.fits && !converted(check))
    .map(
      ({ name, amount, line, price, value }) =>
        `${line.place()}: a quantity of ${amount} ${name} at ${price} is not worth the ${value} beside it.`,
    );
}

/** A warning for each position that the broker prices far from the market, as after a split. */
export function strayPrices(entries: readonly Entry[], columns: Columns, quotes: Quotes): string[] {
  return entries.flatMap(({ kind, name, amount, line }) => {
    const stated = [
      ...columns.prices.map((column) => numberAt(line, column, columns)),
      ...columns.values.map((column) => Math.abs(numberAt(line, column, columns) / amount)),
    ].filter((price) => price > 0 && price < Infinity);
    const last = quotes(name) ?? Number.NaN;
    if (kind !== "position" || !(last > 0) || stated.length === 0) return [];
    if (stated.some((price) => near(price, last, 0.25))) return [];
    return `${line.place()}: ${name} is at ${Number(stated[0].toPrecision(6))} here, but at ${last} in the prices, which size the orders. Check for a split, another currency or an old file.`;
  });
}
