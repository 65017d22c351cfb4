// What a cell means that is not simply a positive price.

import type { FieldUse, RoleOptions } from "../roles/columns.js";
import { isLevelName } from "../roles/field-names.js";
import { clean } from "../rows/cells.js";
import { type DecimalMark, isNumber, readNumber } from "../rows/numbers.js";

export interface ValueOptions extends Pick<RoleOptions, "input" | "periodMs"> {
  /** The fields to keep as columns. Without this, all are kept. */
  readonly columns?: readonly string[];
  readonly zero?: "missing" | "worthless";
}

// How CRSP and French's library write a return that is not known.
const NO_RETURN = /^([BC]|-(66|77|88|99)(\.0+)?|-99\.99|-999(\.0+)?)$/;
const SUFFIXES: Record<string, number> = { K: 1e3, M: 1e6, B: 1e9 };

const shown = (cell: string) => JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);

/**
 * The price or relative; NaN for none; or what is wrong with it, as the end of a sentence.
 * `withReturns` is for CRSP's prices, which are negative for a midpoint and 0 for none.
 */
export function meaningOf(
  cell: string,
  mark: DecimalMark,
  { input, zero }: ValueOptions,
  withReturns: boolean,
): number | string {
  const text = clean(cell);
  const returns = input === "returns" || input === "percent";
  if (returns && NO_RETURN.test(text) && (input === "returns" || !/^-\d\d(\.0+)?$/.test(text)))
    return Number.NaN;
  const number = readNumber(returns ? text.replace(/\s*%$/, "") : text, mark);
  if (Number.isNaN(number) && isNumber(cell))
    return `is ${shown(cell)}, but the decimal mark is "${mark}". Use one mark throughout, or check --decimal.`;
  if (withReturns && number <= 0) return -number || Number.NaN;
  const value = returns
    ? 1 + number / (input === "percent" || text.endsWith("%") ? 100 : 1)
    : number;
  if (value > 0 && value < Infinity) return value;
  if (value === 0 && zero) return zero === "missing" ? Number.NaN : 0;
  const written = Number.isNaN(number) ? shown(text) : text.replace(/e0$/, "");
  if (value === 0)
    return `is ${written}. Give --zero missing if that means no price, or --zero worthless if the asset lost all its value.`;
  return returns
    ? `is ${written}. A return must be a number, and lose no more than everything; for 1 as 1%, give --input percent.`
    : `is ${written}. A price must be a positive number; leave it empty if there is none.`;
}

/** Grids hold no negative numbers, so a column that may be returns is kept with this added. */
export const RETURN_OFFSET = 100;

/** A cell of a column that is kept for strategies; NaN where it is no number. */
export function figureOf(name: string, cell: string, mark: DecimalMark): number {
  if (name === "volume") {
    const volume = fieldOf(name, cell, mark);
    return volume >= 0 ? volume : Number.NaN;
  }
  const number = readNumber(cell, mark);
  // Vendors write 0 for the open, high and low of a day without trades.
  if (isLevelName(name)) return Math.abs(number) || Number.NaN;
  return cell.endsWith("%") ? readNumber(cell.slice(0, -1), mark) / 100 : number;
}

/** What a grid keeps of a field's cell; NaN where it cannot be read, since the price can do without. */
export function fieldOf(use: FieldUse, cell: string, mark: DecimalMark): number {
  const number = readNumber(cell, mark);
  if (use === "return") return NO_RETURN.test(cell.trim()) ? Number.NaN : 1 + number;
  if (use === "percent" || use === "fraction")
    return RETURN_OFFSET + readNumber(cell.replace("%", ""), mark);
  // CRSP writes a midpoint as a negative close.
  if (use !== "volume") return Math.abs(number);
  if (!Number.isNaN(number)) return number;
  const text = clean(cell);
  return readNumber(text.slice(0, -1), mark) * SUFFIXES[text.slice(-1).toUpperCase()];
}
