// Aligns prices by time. Nothing is filled in: a price that is not there stays NaN.

import { closeOf } from "../../market/calendar.js";
import { InputError } from "../../support/errors.js";
import { RowStore } from "../prices/row-store.js";

const NEW = 0;
export const REPEAT = 1;
export const CONFLICT = 2;

const NO_CELLS = new Float64Array(0);
const MAX_UNORDERED_CELLS = 200_000_000;
const MAX_UNORDERED_ROWS = 10_000_000;

/** With a period, times are ticks: each bar takes the latest, and nothing conflicts. */
export interface Grid {
  /** Moves to the row for a time. */
  seek(time: number): void;
  put(asset: number, price: number): number;
  finish(): RowStore;
}

/** How a bar's value follows from its ticks. */
export type Merge = "last" | "first" | "max" | "min" | "sum";

/** `heldTime` is the time of the tick that gave `held`, or NaN. Undefined leaves the bar as it is. */
function merged(merge: Merge, held: number, heldTime: number, value: number, time: number) {
  if (merge === "last") return time < heldTime ? undefined : value;
  if (merge === "first") return time >= heldTime ? undefined : value;
  if (Number.isNaN(held)) return value;
  return merge === "sum" ? held + value : Math[merge](held, value);
}

export class OutOfOrder extends Error {}

function grown(values: Float64Array, length: number) {
  const larger = new Float64Array(length).fill(Number.NaN);
  larger.set(values);
  return larger;
}

/** The prices, and by name the fields read beside them. A field that no table has costs nothing. */
export class Grids {
  readonly price: Grid;
  private readonly fields = new Map<string, Grid>();

  constructor(private readonly make: (merge?: Merge) => Grid) {
    this.price = make();
  }

  field(name: string, merge?: Merge): Grid {
    const grid = this.fields.get(name) ?? this.make(merge);
    this.fields.set(name, grid);
    return grid;
  }
}

/** Streams rows that come in time order, in bounded memory. It throws OutOfOrder if they do not. */
export class OrderedGrid implements Grid {
  private readonly store = new RowStore();
  private row = new Float64Array(0);
  private tickTimes = new Float64Array(0);
  private rowTime = -Infinity;
  private tickTime = 0;

  constructor(
    private readonly periodMs: number | undefined,
    private readonly merge: Merge = "last",
  ) {}

  seek(time: number): void {
    const rowTime = this.periodMs ? closeOf(time, this.periodMs) : time;
    this.tickTime = time;
    if (rowTime === this.rowTime) return;
    if (rowTime < this.rowTime) throw new OutOfOrder();
    this.flush();
    this.rowTime = rowTime;
  }

  put(asset: number, price: number): number {
    if (asset >= this.row.length) {
      this.row = grown(this.row, asset + 1);
      this.tickTimes = grown(this.tickTimes, asset + 1);
    }
    const before = this.row[asset];
    if (this.periodMs) {
      const heldTime = Number.isNaN(before) ? before : this.tickTimes[asset];
      const value = merged(this.merge, before, heldTime, price, this.tickTime);
      if (value === undefined) return NEW;
      this.tickTimes[asset] = this.tickTime;
      this.row[asset] = value;
      return NEW;
    }
    if (before >= 0) return before === price ? REPEAT : CONFLICT;
    this.row[asset] = price;
    return NEW;
  }

  finish(): RowStore {
    this.flush();
    return this.store;
  }

  /** Rows before the first price are no part of the market. */
  private flush(): void {
    if (this.row.length === 0) return;
    this.store.append(this.rowTime, this.row);
    this.row.fill(Number.NaN);
  }
}

/** Takes rows in any order, and holds them all in memory until they can be sorted. */
export class UnorderedGrid implements Grid {
  private readonly rows = new Map<number, number>();
  private readonly times: number[] = [];
  private readonly columns: Float64Array[] = [];
  private readonly tickTimes: Float64Array[] = [];
  private row = 0;
  private tickTime = 0;

  constructor(
    private readonly name: string,
    private readonly periodMs: number | undefined,
    private readonly merge: Merge = "last",
  ) {}

  seek(time: number): void {
    const { rows, times } = this;
    const rowTime = this.periodMs ? closeOf(time, this.periodMs) : time;
    this.tickTime = time;
    // One file after another has much the same times, so the next row is mostly the one.
    if (times[this.row + 1] === rowTime) this.row++;
    else this.row = rows.get(rowTime) ?? times.push(rowTime) - 1;
    if (this.row === rows.size) rows.set(rowTime, this.row);
    if (rows.size <= MAX_UNORDERED_ROWS && rows.size * this.columns.length <= MAX_UNORDERED_CELLS)
      return;
    throw new InputError(
      `${this.name} is too large to sort: the limit is ${MAX_UNORDERED_CELLS / 1e6} million prices at ${MAX_UNORDERED_ROWS / 1e6} million times. Put it in one file, oldest row first, or use --from, --assets or --period.`,
    );
  }

  put(asset: number, price: number): number {
    const { row } = this;
    const column = this.columnOf(this.columns, asset);
    if (this.periodMs) {
      const times = this.columnOf(this.tickTimes, asset);
      const value = merged(this.merge, column[row], times[row], price, this.tickTime);
      if (value === undefined) return NEW;
      times[row] = this.tickTime;
      column[row] = value;
      return NEW;
    }
    if (column[row] >= 0) return column[row] === price ? REPEAT : CONFLICT;
    column[row] = price;
    return NEW;
  }

  finish(): RowStore {
    const store = new RowStore();
    const { columns } = this;
    const cells = new Float64Array(columns.length);
    for (const time of Float64Array.from(this.times).sort()) {
      const row = this.rows.get(time) ?? 0;
      for (let asset = 0; asset < columns.length; asset++) {
        const column = columns[asset];
        cells[asset] = column && row < column.length ? column[row] : Number.NaN;
      }
      store.append(time, cells);
    }
    return store;
  }

  private columnOf(columns: Float64Array[], asset: number): Float64Array {
    const column = columns[asset] ?? NO_CELLS;
    if (this.row >= column.length)
      columns[asset] = grown(column, Math.max(this.rows.size, Math.ceil(1.5 * column.length), 64));
    return columns[asset];
  }
}
