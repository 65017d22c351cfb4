// Columns that were worked out from a price beside them, however much their headings look like tickers.
import { isIndicator } from "../rows/vocabulary.js";
import type { Column } from "./columns.js";
import { correlation, isNear, logMoves, median, type Steps, stride } from "./motion.js";

const LEAST_PAIRS = 10;
// Rounding keeps an exact relation just short of 1.
const EXACT = 0.99;
// Beyond so many columns, a table is a list of assets.
const MOST_COLUMNS = 60;
// MA and RSI alone are also shares, and MA2405 is a future.
const WITH_WINDOW = /(^|[^a-z])([sew]?ma|rsi|atr|adx|cci)[_ (]?\d{1,3}\)?$|(^|[^a-z])macd/i;

/** Over the rows in which both have a number; NaN if those are few. */
function likeness(a: readonly number[], b: readonly number[]): number {
  const rows = [...a.keys()].filter((t) => Number.isFinite(a[t] + b[t]));
  const [x, y] = [a, b].map((values) => rows.map((t) => values[t]));
  return rows.length < LEAST_PAIRS ? Number.NaN : correlation(x, y);
}

const changes = (values: readonly number[], lag = 1) =>
  values.map((value, t) => value - values[t - lag]);

/** How much one move says of the next. In a traded price, next to nothing. */
const smoothness = (values: readonly number[]) =>
  likeness(changes(values), changes(values).slice(1));

/** It moves by what enters its window less what leaves, over the window's length. */
function isPlainAverage(average: readonly number[], price: readonly number[]): boolean {
  const moves = changes(average);
  return price.some((_, k) => {
    const due = changes(price, k + 2).map((change) => change / (k + 2));
    const errors = due.map((move, t) => Math.abs(moves[t] / move - 1));
    return median(errors) < 0.05 && likeness(moves, due) > EXACT;
  });
}

/** It moves by a fixed share of its gap. */
function isExponentialAverage(average: readonly number[], price: readonly number[]): boolean {
  const gaps = price.map((value, t) => value - average[t - 1]);
  return likeness(changes(average), gaps) > EXACT;
}

export function indicatorsAmong(columns: readonly Column[], steps: Steps): Column[] {
  if (columns.length < 2 || columns.length > MOST_COLUMNS) return [];
  const series = columns.map(({ values }) => steps.map(([, after]) => values[after]));
  const smooth = series.map(smoothness);
  const named = columns.map(({ heading }) => isIndicator(heading));
  const swingsWith = (column: Column, price: Column) =>
    stride(column, steps) > 2.5 * stride(price, steps) &&
    likeness(logMoves(column.values, steps), logMoves(price.values, steps)) > 0.75;
  return columns.filter(
    (column, k) =>
      WITH_WINDOW.test(column.heading) ||
      columns.some(
        (price, p) =>
          (named[k] && swingsWith(column, price)) ||
          (smooth[k] > Math.max(0, smooth[p]) + 0.3 &&
            (isPlainAverage(series[k], series[p]) ||
              (isNear(column, price, steps) && isExponentialAverage(series[k], series[p])))),
      ),
  );
}
