// Takes a table's rows, now that its dialect is known, and hands their prices to a grid.

import { closeOf } from "../../market/calendar.js";
import { currencyCode } from "../../market/currencies.js";
import { InputError } from "../../support/errors.js";
import { formatTime } from "../../support/time.js";
import { Buffer } from "../bytes/buffers.node.js";
import type { FieldUse } from "../roles/columns.js";
import { fieldsOf } from "../roles/field-names.js";
import { currencyColumn, pricesOf, remedyForRepeats } from "../roles/layout.js";
import { CLOCK } from "../roles/times.js";
import { clean, isBlank, isComment } from "../rows/cells.js";
import { type Batch, lineOf, type Row } from "../rows/csv-rows.js";
import { type Dialect, stampText } from "../rows/dialect.js";
import { CONFLICT, type Grid, type Grids, type Merge, REPEAT } from "../rows/grid.js";
import { AS_NUMBER, AS_TEXT, LineReader } from "../rows/line-reader.js";
import { isMissing, isNumber, readNumber } from "../rows/numbers.js";
import type { Selection } from "./selection.js";
import { fieldOf, figureOf, meaningOf, type ValueOptions } from "./values.js";

const shown = (cell: string) => JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);

const MERGES = new Map<string, Merge>([
  ["open", "first"],
  ["high", "max"],
  ["low", "min"],
  ["volume", "sum"],
]);

export const columnGrid = (grids: Grids, name: string) =>
  grids.field(`column ${name}`, MERGES.get(name));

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
  private readonly fields: { use: FieldUse; grid: Grid; column: number; k: number }[];
  /** The fields that become columns. `close` is the close as traded, or −1 if the price is that. */
  private readonly kept: { name: string; grid: Grid; column: number; close: number; k: number }[];
  private readonly allPrices: readonly number[];
  private readonly dropsRows: boolean;
  private readonly currency: number | undefined;
  /** For each column, what a LineReader is to make of it. */
  private readonly wanted: Uint8Array;
  private readonly plain: boolean;
  private readonly warnings: string[] = [];
  private sawBlank = false;
  private finished = false;

  constructor(
    private readonly dialect: Dialect,
    private readonly selection: Selection,
    grids: Grids,
    private readonly options: ValueOptions,
    rename: (symbol: string) => string,
  ) {
    const { layout, table } = dialect;
    const named = layout.symbolColumn === undefined;
    const prices = pricesOf(layout)
      .map((source) => ({ source, symbol: source.symbol ?? "" }))
      .map(({ source, symbol }) => ({
        source,
        column: source.index,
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
      return use && use !== "volume" && k !== undefined
        ? { use, grid: grids.field(use), column: index, k }
        : [];
    });
    this.wanted = new Uint8Array(layout.width);
    this.kept = (options.columns?.length === 0 ? [] : prices).flatMap(({ source }, k) =>
      fieldsOf(source, layout, options)
        .filter(({ name }) => options.columns?.includes(name) ?? true)
        .map(({ name, column, rawClose }) => ({
          name,
          grid: columnGrid(grids, name),
          column: column.index,
          close: rawClose?.index ?? -1,
          k,
        })),
    );
    this.allPrices = pricesOf(layout).map(({ index }) => index);
    this.dropsRows = selection.dropsRows;
    for (const { column, close } of this.kept)
      for (const index of close < 0 ? [column] : [column, close]) this.wanted[index] = AS_NUMBER;
    for (const { column } of this.fields) this.wanted[column] = AS_TEXT;
    for (const column of this.columns) this.wanted[column] = this.plain ? AS_NUMBER : AS_TEXT;
    this.currency = currencyColumn(layout)?.index;
    if (this.currency !== undefined && selection.options.converts)
      this.wanted[this.currency] = AS_TEXT;
    const { date, clock, parts = [] } = layout.time ?? {};
    for (const column of [date, clock, ...parts, layout.symbolColumn])
      if (column !== undefined) this.wanted[column] = AS_TEXT;
  }

  /** Returns the table's warnings. */
  async run(): Promise<string[]> {
    const { table, layout } = this.dialect;
    this.index = layout.start;
    const isNeeded = this.columns.length > 0 || this.selection.options.countsEveryFile;
    for await (const batch of isNeeded ? table.batches() : []) {
      this.batch = batch;
      if (batch.unquoted && layout.time) this.takeLines(batch.unquoted, batch.delimiter);
      else
        for (const { rows } = batch; this.index < rows.length && !this.finished; this.index++)
          this.takeRow(rows[this.index]);
      if (this.finished) break;
      this.index = 0;
    }
    const repeats = `${table.name}: dropped ${this.repeats} duplicate ${this.repeats === 1 ? "row" : "rows"}, the first for ${this.firstRepeat}.`;
    return [...this.warnings, ...(this.repeats > 0 ? [repeats] : [])];
  }

  private place(): string {
    return `${this.dialect.table.name}, line ${lineOf(this.batch, this.index)}`;
  }

  private takeLines(text: string, delimiter: string): void {
    const lines = new LineReader(text, delimiter, this.dialect.decimal, this.wanted);
    for (let r = 0; r < this.index && !lines.done; r++) lines.next();
    for (; !lines.done && !this.finished; this.index++) {
      const time = lines.next() ? this.timeOf(lines.cells) : Number.NaN;
      if (Number.isNaN(time)) this.takeRow(lines.whole());
      else this.take(lines.cells, time, lines);
    }
  }

  private noteRepeat(time: number): void {
    if (this.repeats++ === 0) this.firstRepeat = this.when(time);
  }

  private takeRow(row: Row): void {
    const time = this.timeOf(row);
    const odd = Number.isNaN(time) || row.length !== this.dialect.layout.width;
    if (!odd || !this.passesOver(row, time)) this.take(row, time);
  }

  /** The number in a column, from `numbers` if it is there. */
  private figure(name: string, column: number, row: Row, numbers?: Float64Array): number {
    return numbers?.[column] || figureOf(name, row[column] ?? "", this.dialect.decimal);
  }

  /** A row without any price is no row of the market, so it has no number. */
  private count(row: Row, time: number, lines?: LineReader): void {
    const hasPrice = (cells: Row, column: number) => {
      const cell = cells[column] ?? "";
      return (
        !isMissing(cell) &&
        !Number.isNaN(meaningOf(cell, this.dialect.decimal, this.options, false))
      );
    };
    if (!this.columns.some((column) => lines?.numbers[column] || hasPrice(row, column))) {
      const whole = lines?.whole() ?? row;
      if (!this.allPrices.some((column) => hasPrice(whole, column))) return;
    }
    const { periodMs } = this.options;
    this.selection.count(periodMs ? closeOf(time, periodMs) : time);
  }

  /** A positive entry of the reader's `numbers` stands for the cell in that column. */
  private take(row: Row, time: number, lines?: LineReader): void {
    const numbers = lines?.numbers;
    const { layout, decimal } = this.dialect;
    const { grid, assets, columns } = this;
    if (this.footnote) throw this.footnote;
    this.rows++;
    if (this.dropsRows) this.count(row, time, lines);
    if (!this.selection.covers(time)) return;
    if (layout.symbolColumn !== undefined) {
      assets[0] = this.assetOf(row[layout.symbolColumn]);
      if (assets[0] < 0) return;
    }
    grid.seek(time);
    let repeated = false;
    for (let k = 0; k < columns.length; k++) {
      let price = numbers ? numbers[columns[k]] : Number.NaN;
      if (!(price > 0) && this.plain) price = readNumber(row[columns[k]] ?? "", decimal);
      if (!(price > 0 && price < Infinity)) {
        const cell = row[columns[k]] ?? "";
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
      if (this.currency !== undefined) this.noteCurrency(assets[k], this.currency, row, lines);
    }
    if (repeated) this.noteRepeat(time);
    for (const { use, grid: beside, column, k } of this.fields) {
      const value = numbers?.[column] || fieldOf(use, row[column] ?? "", decimal);
      if (!(value >= 0)) continue;
      beside.seek(time);
      beside.put(assets[k], value);
    }
    for (const { name, grid: beside, column, close, k } of this.kept) {
      let value = this.figure(name, column, row, numbers);
      if (close >= 0)
        value *=
          this.figure(name, columns[k], row, numbers) / this.figure(name, close, row, numbers);
      if (!Number.isFinite(value)) continue;
      beside.seek(time);
      beside.put(assets[k], value);
    }
  }

  /** Unless prices are converted, an asset's first row is enough, which is quicker. */
  private noteCurrency(asset: number, column: number, row: Row, lines?: LineReader): void {
    const { currencies, symbols, options } = this.selection;
    const known: string | undefined = currencies[asset];
    if (known !== undefined && (!options.converts || row[column] === known)) return;
    const cell = clean((lines && !options.converts ? lines.whole() : row)[column] ?? "");
    const code = isMissing(cell) ? "" : (currencyCode(cell) ?? cell);
    if (known && code && code !== known)
      throw new InputError(
        `${this.place()}: ${symbols[asset]} is in ${code} here, and in ${known} before. Give each symbol's prices in one currency.`,
      );
    currencies[asset] = known || code;
  }

  /** NaN for a row without a readable time. An undated table counts its rows. */
  private timeOf(row: Row): number {
    const { layout } = this.dialect;
    if (!layout.time)
      return isBlank(row) || isComment(row) || this.isHeader(row) ? Number.NaN : this.rows;
    return this.timeAt(stampText(row, layout.time));
  }

  private timeAt(text: string): number {
    if (text !== this.lastStamp) {
      this.lastStamp = text;
      this.lastTime = this.dialect.timeAt(text);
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
    const remedy = remedyForRepeats(this.dialect.layout);
    return new InputError(
      `${this.place()}: ${this.selection.symbols[asset]} has two different prices for ${this.when(time)}. Remove one of the rows${remedy}.`,
    );
  }
}
