// Columns that could show a close to be raw. Whether one explains a jump is seen once every row is read.
import { isFactor, isField, isIndicator, isUnadjustedLevel } from "../rows/vocabulary.js";
import { type Column, type EvidenceUse, FACTOR_USES, MOVE_USES, type MoveUse } from "./columns.js";
import { isNear, logMoves, median, numbersOf, type Steps } from "./motion.js";

/** The price relative that each kind of column tells, from its value and its row's close. */
export const MOVES = {
  previousClose: (value: number, close: number) => close / value,
  fraction: (value: number) => 1 + value,
  percent: (value: number) => 1 + value / 100,
};

// Larger numbers count shares or money.
const LARGEST_FACTOR = 1e4;

/** Whether the column tells the close's own moves, but for rounding and a few rows. */
function tellsMoves(use: MoveUse, column: Column, { values }: Column, steps: Steps): boolean {
  const moves = logMoves(values, steps);
  const misses = steps
    .map(([, after], k) =>
      Math.abs(Math.log(MOVES[use](column.values[after], values[after])) - moves[k]),
    )
    .filter(Number.isFinite);
  const allowed = median(moves.filter(Boolean).map(Math.abs)) / 10;
  return (
    misses.length > 2 && misses.filter((miss) => miss < allowed).length >= 0.65 * misses.length
  );
}

/** Where trading never stops, the open is the previous close. Only the open stays in its row's range. */
function isOpen(column: Column, close: Column, columns: readonly Column[], steps: Steps): boolean {
  const bounds = (sign: number) =>
    columns.some(
      (edge) =>
        edge !== column &&
        edge !== close &&
        isNear(edge, close, steps) &&
        !edge.values.some((value, r) => sign * (column.values[r] - value) > 0),
    );
  return bounds(1) && bounds(-1);
}

/** A factor is positive, and stays the same between one split or dividend and the next. */
function couldBeFactor(column: Column, steps: Steps): boolean {
  const numbers = numbersOf(column);
  return (
    numbers.length > 0 &&
    numbers.every((value) => value > 0 && value < LARGEST_FACTOR) &&
    logMoves(column.values, steps).filter(Boolean).length <= 0.4 * steps.length
  );
}

/** Gives a use to the first column of each kind. `nameOf` is a heading without its symbol. */
export function markEvidence(
  close: Column,
  columns: readonly Column[],
  nameOf: (column: Column) => string,
  steps: Steps,
): void {
  const free = () =>
    columns.filter(
      (column) =>
        column.role === "field" &&
        !column.use &&
        !isUnadjustedLevel(nameOf(column)) &&
        !column.isText,
    );
  const mark = (column: Column | undefined, use: EvidenceUse, kind: string) => {
    if (column)
      column.assign(
        "field",
        `${kind}, used if they explain a jump in the close`,
        column.symbol,
      ).use = use;
  };
  for (const use of MOVE_USES) {
    const previous = use === "previousClose";
    // Of returns with and without dividends, those with them are the larger.
    const total = (column: Column) => numbersOf(column).reduce((sum, value) => sum + value, 0);
    const [found] = free()
      .filter((column) => tellsMoves(use, column, close, steps))
      .filter(
        (column) => !previous || isField(nameOf(column)) || !isOpen(column, close, columns, steps),
      )
      .sort((a, b) => (previous ? 0 : total(b) - total(a)));
    mark(found, use, previous ? "it holds previous closes" : "it holds returns");
  }
  const rank = (column: Column) =>
    4 * Number(isFactor(nameOf(column))) +
    2 * Number(logMoves(column.values, steps).some(Boolean)) +
    Number(column.mostly((cell) => /^1$|[.,]/.test(cell)));
  const factors = free()
    .filter((column) => {
      const name = nameOf(column);
      return (
        isFactor(name) || (!isField(name) && !isIndicator(name) && couldBeFactor(column, steps))
      );
    })
    .sort((a, b) => rank(b) - rank(a));
  for (const [k, use] of FACTOR_USES.entries())
    mark(factors[k], use, "it may hold adjustment factors");
}
