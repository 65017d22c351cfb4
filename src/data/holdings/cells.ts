// What a cell of a broker's export holds.
import { type DecimalMark, isMissing, isNumber, readNumber } from "../rows/numbers.js";

/** The last price of a symbol, NaN if it has none, or undefined if the market does not know it. */
export type Quotes = (symbol: string) => number | undefined;

const UNIT = /(?<=\d)\s*(shares?|shs|units?|stk\.?|stück|st\.?|pcs|шт\.?|[株口股주円元원])$/i;

export const withoutUnit = (cell = "") => cell.replace(UNIT, "");
export const isAmount = (cell = "") => isNumber(withoutUnit(cell));
export const amountOf = (cell: string | undefined, mark: DecimalMark) =>
  readNumber(withoutUnit(cell), mark);
export const isFigure = (cell: string) => isAmount(cell.replace(/\s*%$/, ""));
export const isText = (cell: string) => !isMissing(cell) && !isFigure(cell);
const NAMED_MONTH = /^(\d\d?\.? \p{L}{3,9}\.?|\p{L}{3,9}\.? \d\d?),? (19|20)\d\d$/u;
export const isDate = (cell = "") =>
  NAMED_MONTH.test(cell) ||
  /^(\d{4}[-/.年]\d\d?[-/.月]\d\d?|\d\d?([-/.])(\d\d?|\p{L}{3})\2\d\d(\d\d)?)(?![\d.])/u.test(cell);
export const isTickerLike = (cell: string) => /^[A-Z\d][A-Z\d./^=-]{0,11}$/.test(cell);

/** Whether `a` is within a share of `b`. */
export const near = (a: number, b: number, share: number) => Math.abs(a - b) <= share * Math.abs(b);
export const most = <Item>(items: readonly Item[], test: (item: Item) => boolean) =>
  items.filter(test).length > items.length / 2;
