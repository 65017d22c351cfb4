import { isPrice, type Market, rowsOf } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { DAY_MS } from "../../support/time.js";
import { RowStore } from "./row-store.js";

/** Prices from price relatives. Each asset starts at 1, a row before its first relative. */
export function accumulate(relatives: Market): RowStore {
  const store = new RowStore();
  const [first, second] = Array.from(take(rowsOf(relatives), 2), ({ time }) => time);
  const levels = new Float64Array(relatives.symbols.length);
  const row = levels.map(() => Number.NaN);
  let rowTime = first - (second === undefined ? DAY_MS : second - first);
  if (relatives.labelledByMonth) {
    // Months differ in length, so the row before is found by the calendar.
    const months = Math.max(1, Math.round((first - rowTime) / (30.44 * DAY_MS)));
    rowTime = new Date(first).setUTCMonth(new Date(first).getUTCMonth() - months);
  }
  for (const { time, prices } of rowsOf(relatives)) {
    for (let i = 0; i < row.length; i++)
      if (levels[i] === 0 && prices[i] >= 0 && row[i] !== 0) row[i] = levels[i] = 1;
    store.append(rowTime, row);
    rowTime = time;
    for (let i = 0; i < row.length; i++) {
      row[i] = levels[i] * prices[i];
      if (Number.isNaN(row[i])) continue;
      if (!isPrice(row[i]) && prices[i] !== 0) {
        throw new InputError(
          `${relatives.name}: the relatives of ${relatives.symbols[i]} multiply to ${row[i]}. If they are prices, leave out --input.`,
        );
      }
      levels[i] = row[i];
    }
  }
  store.append(rowTime, row);
  return store;
}

function* take<Item>(items: Iterable<Item>, count: number): Generator<Item> {
  let left = count;
  for (const item of items) {
    yield item;
    if (--left === 0) return;
  }
}

/** Calls back with each row of `store`, and the row of `beside` at that time, or none. */
export function eachBeside(
  store: RowStore,
  beside: RowStore,
  columns: readonly number[],
  visit: (time: number, row: Float64Array, other: Float64Array | undefined) => void,
): void {
  function* rows(of: RowStore) {
    for (const { times, prices } of of.blocks(columns))
      for (const [r, time] of times.entries())
        yield { time, row: prices.subarray(r * columns.length, (r + 1) * columns.length) };
  }
  const others = rows(beside);
  let next = others.next();
  for (const { time, row } of rows(store)) {
    while (!next.done && next.value.time < time) next = others.next();
    visit(time, row, !next.done && next.value.time === time ? next.value.row : undefined);
  }
}

// Returns are printed to six decimals. Within that, the prices themselves say it better.
const ROUNDING = 2e-6;

/** Prices that move as the returns say, and end at the last price, as adjusted closes do. */
export function adjustByReturns(prices: RowStore, relatives: RowStore, width: number): RowStore {
  const columns = [...Array(width).keys()];
  const pass = (finals?: Float64Array, store?: RowStore) => {
    const factors = new Float64Array(width).fill(1);
    const last = new Float64Array(width);
    eachBeside(prices, relatives, columns, (time, row, told) => {
      for (const [i, price] of row.entries()) {
        if (!(price > 0)) continue;
        const gain = (told?.[i] ?? Number.NaN) / (price / last[i]);
        if (gain > 0 && Math.abs(gain - 1) > ROUNDING) factors[i] *= gain;
        last[i] = price;
      }
      if (finals)
        store?.append(
          time,
          row.map((price, i) => price * (factors[i] / finals[i])),
        );
    });
    return factors;
  };
  const adjusted = new RowStore();
  pass(pass(), adjusted);
  return adjusted;
}

/** Prices times the ratio of the adjusted close to the close. A row without one takes the last ratio. */
export function adjustAsCloses(
  prices: RowStore,
  closes: RowStore,
  adjusted: RowStore,
  width: number,
): RowStore {
  if (adjusted.rows === 0) return prices;
  const columns = [...Array(width).keys()];
  const ratios = new RowStore();
  // Starts as each asset's first ratio, which also serves for the rows before it.
  const latest = new Float64Array(width);
  eachBeside(closes, adjusted, columns, (time, row, other) => {
    const ratio = row.map((close, i) => (other?.[i] ?? Number.NaN) / close);
    for (const i of columns) if (latest[i] === 0 && isPrice(ratio[i])) latest[i] = ratio[i];
    ratios.append(time, ratio);
  });
  const store = new RowStore();
  eachBeside(prices, ratios, columns, (time, row, ratio) => {
    for (const i of columns) if (ratio && isPrice(ratio[i])) latest[i] = ratio[i];
    store.append(
      time,
      row.map((price, i) => price * (latest[i] || 1)),
    );
  });
  return store;
}
