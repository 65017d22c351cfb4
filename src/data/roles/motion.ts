// How a column moves from one row of an asset to its next. That tells prices from other numbers.
import type { Column } from "./columns.js";

/** Pairs of sample rows, earlier and later, that follow each other for one asset. */
export type Steps = readonly (readonly [before: number, after: number])[];

// A price seldom moves by this much from row to row, and a volume usually does.
const JUMPY = 0.15;
const ENOUGH_STEPS = 4;

export function median(values: readonly number[]): number {
  const sorted = new Float64Array(values.filter(Number.isFinite)).sort();
  return sorted.length === 0 ? Number.NaN : sorted[sorted.length >> 1];
}

export const mean = (values: readonly number[]) =>
  values.reduce((total, value) => total + value, 0) / values.length;

export function correlation(a: readonly number[], b: readonly number[]): number {
  const [x, y] = [a, b].map((values) => {
    const centre = mean(values);
    return values.map((value) => value - centre);
  });
  const dot = (u: number[], v: number[]) => mean(u.map((value, k) => value * v[k]));
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

/** `times` order the rows, where they are known; `groups` say whose each is. */
export function stepsOf(
  rows: number,
  times?: readonly number[],
  groups?: readonly string[],
): Steps {
  const order = [...Array(rows).keys()];
  if (times) order.sort((a, b) => times[a] - times[b] || 0);
  const last = new Map<string | undefined, number>();
  const steps: [number, number][] = [];
  for (const row of order) {
    const before = last.get(groups?.[row]);
    last.set(groups?.[row], row);
    if (before !== undefined) steps.push([before, row]);
  }
  return steps;
}

export const logMoves = (values: ArrayLike<number>, steps: Steps) =>
  steps.map(([before, after]) => Math.log(values[after] / values[before]));

/** The typical size of a move, as a share of the value. */
export const stride = ({ values }: Column, steps: Steps) =>
  median(logMoves(values, steps).map(Math.abs));

export const numbersOf = ({ values }: Column) => {
  const numbers: number[] = [];
  for (let r = 0; r < values.length; r++) if (!Number.isNaN(values[r])) numbers.push(values[r]);
  return numbers;
};

export const isConstant = (column: Column, steps: Steps) =>
  steps.length > 0 && !logMoves(column.values, steps).some((move) => Math.abs(move) > 0);

/** It keeps its value for many rows at a time, as a factor does. */
export const isStepwise = (column: Column, steps: Steps) =>
  steps.length >= 7 && logMoves(column.values, steps).filter(Boolean).length <= 0.2 * steps.length;

export const isWhole = (column: Column) => numbersOf(column).every(Number.isInteger);

/** Too often negative for that to be a slip. */
export function isSigned(column: Column): boolean {
  const numbers = numbersOf(column);
  const negatives = numbers.filter((value) => value < 0).length;
  return negatives >= 2 && negatives >= 0.15 * numbers.length;
}

/** It leaps about among many values, as a volume does. */
export function isJumpy(column: Column, steps: Steps): boolean {
  const numbers = numbersOf(column).filter((value) => value > 0);
  return (
    numbers.length > ENOUGH_STEPS &&
    new Set(numbers).size > 0.7 * numbers.length &&
    stride(column, steps) > JUMPY
  );
}

/** It rises by the same whole number in every row, as an identifier or a count does. */
export function isCounting(column: Column, steps: Steps): boolean {
  const rises = new Set(
    steps.map(([before, after]) => column.values[after] - column.values[before]),
  );
  return steps.length > ENOUGH_STEPS && rises.size === 1 && !rises.has(0) && isWhole(column);
}

export const movesLikePrice = (column: Column, steps: Steps) =>
  !column.isText &&
  !isSigned(column) &&
  !isJumpy(column, steps) &&
  numbersOf(column).some(Boolean) &&
  !column.mostly((cell) => cell.endsWith("%"));

/** The typical distance between two columns, as a share of either. */
export const distance = (a: Column, b: Column) =>
  median(Array.from(a.values, (value, r) => Math.abs(Math.log(value / b.values[r]))));

/** Whether `other` counts the shares or the money of the fund whose price that is: no price is so much larger. */
export function isSizeOf(other: Column, price: Column): boolean {
  const size = median(numbersOf(other));
  return size > 1e6 && size > 1e4 * median(numbersOf(price));
}

/** Whether `other` stays about the price, as its open or its moving average does. */
export const isNear = (other: Column, price: Column, steps: Steps) =>
  distance(other, price) < Math.min(0.25, 0.03 + 5 * (stride(price, steps) || 0));
