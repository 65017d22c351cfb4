// Takes a table's rows, now that its dialect is known, and hands their prices to a grid.

import { InputError } from "../../support/errors.js";
import { formatTime } from "../../support/time.js";
import { Buffer } from "../bytes/buffers.node.js";
import type { FieldUse } from "../roles/columns.js";
import { pricesOf } from "../roles/layout.js";
import { CLOCK } from "../roles/times.js";
import { clean, isBlank, isComment } from "../rows/cells.js";
import { type Batch, lineOf, type Row } from "../rows/csv-rows.js";
import { readStamp } from "../rows/dates.js";
import { type Dialect, stampText } from "../rows/dialect.js";
import { CONFLICT, type Grid, REPEAT } from "../rows/grid.js";
import { isMissing, isNumber, readNumber } from "../rows/numbers.js";
import { numericRows } from "../rows/numeric-rows.js";
import type { Selection } from "./selection.js";
import { fieldOf, meaningOf, type ValueOptions } from "./values.js";

const shown = (cell: string) => JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);

/** Where the prices go, and the fields that are read beside them. */
export type Grids = Readonly<Record<"price" | FieldUse, Grid>>;

export class Ingest {
  private readonly assets: Int32Array;
  private readonly columns: Int32Array;
  private readonly rowSymbols = new Map<string, number>();
  private batch: Batch = { rows: [], line: 1, delimiter: "" };
  private index = 0;
  private lastStamp = "";
  private lastTime = Number.NaN;
  private rows = 0;
  private repeats = 0;
  private firstRepeat = "";
  /** A line of text after the data is a footnote, but one between rows of data is a fault. */
  private footnote: InputError | undefined;
  private readonly grid: Grid;
  /** Each with the entry of `assets` that it belongs to. */
  private readonly fields: { use: FieldUse; column: number; k: number }[];
  private readonly plain: boolean;
  private readonly warnings: string[] = [];
  private sawBlank = false;
  private finished = false;

  constructor(
    private readonly dialect: Dialect,
    private readonly selection: Selection,
    private readonly grids: Grids,
    private readonly options: ValueOptions,
    rename: (symbol: string) => string,
  ) {
    const { layout, table } = dialect;
    const named = layout.symbolColumn === undefined;
    const prices = pricesOf(layout)
      .map(({ index, symbol = "" }) => ({
        column: index,
        symbol,
        asset: named ? selection.assetOf(layout.fromName ? rename(symbol) : symbol) : 0,
      }))
      .filter(({ asset }) => asset >= 0);
    const seen = new Set<number>();
    const twice = prices.find(({ asset }) => seen.size === seen.add(asset).size);
    if (twice)
      throw new InputError(
        `${table.name} has two columns of prices for ${twice.symbol}. Rename or remove one.`,
      );
    this.assets = Int32Array.from(prices, ({ asset }) => asset);
    this.columns = Int32Array.from(prices, ({ column }) => column);
    this.grid = grids.price;
    this.plain = (options.input ?? "prices") === "prices" || options.input === "relatives";
    const entries = new Map(prices.map(({ symbol }, k) => [symbol, k]));
    this.fields = layout.columns.flatMap(({ use, index, symbol = "" }) => {
      const k = entries.get(symbol);
      return use && k !== undefined ? { use, column: index, k } : [];
    });
  }

  /** Returns the table's warnings. */
  async run(): Promise<string[]> {
    const { table, layout } = this.dialect;
    this.index = layout.start;
    for await (const batch of this.columns.length > 0 ? table.batches() : []) {
      this.batch = batch;
      if (this.index === 0 && this.takeNumeric(batch)) continue;
      for (const { rows } = batch; this.index < rows.length && !this.finished; this.index++)
        this.take(rows[this.index]);
      if (this.finished) break;
      this.index = 0;
    }
    const repeats = `${table.name}: dropped ${this.repeats} duplicate ${this.repeats === 1 ? "row" : "rows"}, the first for ${this.firstRepeat}.`;
    return [...this.warnings, ...(this.repeats > 0 ? [repeats] : [])];
  }

  private place(): string {
    return `${this.dialect.table.name}, line ${lineOf(this.batch, this.index)}`;
  }

  /** Takes the whole batch if it fits the fast lane, and otherwise none of it. */
  private takeNumeric(batch: Batch): boolean {
    const { layout, decimal } = this.dialect;
    const { grid, assets, columns } = this;
    if (
      !this.plain ||
      layout.partial ||
      layout.time?.date !== 0 ||
      layout.time.clock !== undefined ||
      layout.time.parts ||
      layout.symbolColumn !== undefined ||
      decimal !== "."
    )
      return false;
    const count = layout.width - 1;
    const rows = numericRows(batch, count);
    const times = rows?.stamps.map((stamp) => this.timeAt(stamp));
    if (!rows || !times || times.some(Number.isNaN) || this.footnote) return false;
    const { prices } = rows;
    for (let r = 0; r < times.length; r++) {
      if (!this.selection.covers(times[r])) continue;
      grid.seek(times[r]);
      let outcomes = 0;
      for (let k = 0; k < columns.length; k++) {
        const price = prices[r * count + columns[k] - 1];
        if (Number.isNaN(price)) continue;
        outcomes |= grid.put(assets[k], price);
        if (outcomes < CONFLICT) continue;
        this.index = r;
        throw this.conflict(assets[k], times[r]);
      }
      if (outcomes === REPEAT) this.noteRepeat(times[r]);
      for (const { use, column, k } of this.fields) {
        const value = prices[r * count + column - 1];
        this.putField(use, assets[k], times[r], use === "return" ? 1 + value : value);
      }
    }
    return true;
  }

  private putField(use: FieldUse, asset: number, time: number, value: number): void {
    if (!(value >= 0)) return;
    this.grids[use].seek(time);
    this.grids[use].put(asset, value);
  }

  private noteRepeat(time: number): void {
    if (this.repeats++ === 0) this.firstRepeat = this.when(time);
  }

  private take(row: Row): void {
    const { layout, decimal } = this.dialect;
    const { grid, assets, columns } = this;
    const time = this.timeOf(row);
    if ((Number.isNaN(time) || row.length !== layout.width) && this.passesOver(row, time)) return;
    if (this.footnote) throw this.footnote;
    this.rows++;
    if (!this.selection.covers(time)) return;
    if (layout.symbolColumn !== undefined) {
      assets[0] = this.assetOf(row[layout.symbolColumn]);
      if (assets[0] < 0) return;
    }
    grid.seek(time);
    let repeated = false;
    for (let k = 0; k < columns.length; k++) {
      const cell = row[columns[k]] ?? "";
      let price = this.plain ? readNumber(cell, decimal) : Number.NaN;
      if (!(price > 0 && price < Infinity)) {
        if (cell === "" || isMissing(cell)) continue;
        const value = meaningOf(
          cell,
          decimal,
          this.options,
          this.fields.some(({ use }) => use === "return"),
        );
        if (typeof value === "string")
          throw new InputError(
            `${this.place()}: the ${this.plain ? "price" : "return"} of ${this.selection.symbols[assets[k]]} ${value}`,
          );
        if (Number.isNaN(value)) continue;
        price = value;
      }
      const outcome = grid.put(assets[k], price);
      if (outcome === CONFLICT) throw this.conflict(assets[k], time);
      repeated ||= outcome === REPEAT;
    }
    if (repeated) this.noteRepeat(time);
    for (const { use, column, k } of this.fields)
      this.putField(use, assets[k], time, fieldOf(use, row[column] ?? "", decimal));
  }

  /** NaN for a row without a readable time. An undated table counts its rows. */
  private timeOf(row: Row): number {
    const { layout } = this.dialect;
    if (!layout.time)
      return isBlank(row) || isComment(row) || this.isHeader(row) ? Number.NaN : this.rows;
    return this.timeAt(stampText(row, layout.time));
  }

  private timeAt(text: string): number {
    const { dateFormat, localDates } = this.dialect;
    if (text !== this.lastStamp) {
      const stamp = readStamp(text, dateFormat);
      this.lastStamp = text;
      this.lastTime = stamp ? stamp.wall - (localDates ? 0 : stamp.offsetMs) : Number.NaN;
    }
    return this.lastTime;
  }

  private isHeader(row: Row): boolean {
    return row.every((cell, c) => clean(cell) === (this.dialect.layout.header?.[c] ?? ""));
  }

  /** Whether an odd row is harmless and to be skipped. It throws if the row is faulty. */
  private passesOver(row: Row, time: number): boolean {
    const { width, partial, columns, time: timeColumns } = this.dialect.layout;
    this.sawBlank ||= isBlank(row) && this.rows > 0;
    // A title and then the headings again begin another table, of other figures.
    if (
      this.footnote &&
      this.sawBlank &&
      !row.some(isNumber) &&
      row.filter((cell) => cell.trim()).length >= width - 1 &&
      width > 2
    ) {
      this.warnings.push(`${this.place()}: a second table begins here, and was left out.`);
      this.finished = true;
      return true;
    }
    if (isBlank(row) || isComment(row) || this.isHeader(row)) return true;
    const stamp = timeColumns ? clean(stampText(row, timeColumns)) : "";
    // One series can end before those beside it.
    if (partial && columns.every(({ index }) => isMissing(row[index] ?? ""))) return true;
    if (partial && !Number.isNaN(time) && row.length < width) return false;
    if (this.rows === 0 && CLOCK.test(stamp)) {
      this.warnings.push(
        `${this.place()} has a time of day but no date, as a quote before the close does, and was left out.`,
      );
      return true;
    }
    const fault = Number.isNaN(time)
      ? `${stamp ? `cannot read the date ${shown(stamp)}` : "there is no date"}. Write dates like 2024-03-04, or give --date-format`
      : `${row.length} cells where ${width} are expected. Look for a missing or unquoted separator`;
    const isText =
      (Number.isNaN(time) || !timeColumns) && !/^\d/.test(stamp) && !row.some(isNumber);
    if (!Number.isNaN(time) && row.length > width && isBlank(row.slice(width))) return false;
    const error = new InputError(`${this.place()}: ${fault}.`);
    if (!isText) throw error;
    this.footnote ??= error;
    return true;
  }

  private assetOf(cell: string): number {
    let asset = this.rowSymbols.get(cell);
    if (asset === undefined) {
      // A copy, or the symbol would keep alive the whole piece of text that it was cut from.
      const own = Buffer.from(cell).toString();
      if (clean(own) === "") throw new InputError(`${this.place()}: there is no symbol.`);
      asset = this.selection.assetOf(clean(own));
      this.rowSymbols.set(own, asset);
    }
    return asset;
  }

  private when(time: number): string {
    return this.selection.dated ? formatTime(time) : `period ${time}`;
  }

  private conflict(asset: number, time: number): InputError {
    const remedy =
      this.dialect.layout.symbolColumn === undefined
        ? ", or name the column of symbols with --symbol-column"
        : ", or give --period if these are ticks";
    return new InputError(
      `${this.place()}: ${this.selection.symbols[asset]} has two different prices for ${this.when(time)}. Remove one of the rows${remedy}.`,
    );
  }
}
