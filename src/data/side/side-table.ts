// A table that goes with the prices, and holds other things: actions, members, rates or signals.
// Its bytes, headings, dates and numbers are read by the same code as theirs.

import type { Stamping } from "../../market/alignment.js";
import { InputError } from "../../support/errors.js";
import { flagOf } from "../../support/param.js";
import { type ReadingOptions, readingOptions } from "../load-options.js";
import { type Column, columnsOf, named } from "../roles/columns.js";
import { settleTimes, type TimeColumns } from "../roles/times.js";
import type { Row } from "../rows/csv-rows.js";
import { DateSurvey } from "../rows/date-survey.js";
import { isDate, readStamp, type Stamp } from "../rows/dates.js";
import { ambiguousDate, stampText } from "../rows/dialect.js";
import { findHead } from "../rows/header.js";
import { type DecimalMark, isMissing, isNumber, readNumber } from "../rows/numbers.js";
import { decimalMarkOf, type Line, readSmallTables } from "../rows/small-table.js";
import { splitFlags } from "./path-flags.js";

const SAMPLE_ROWS = 120;
const EVERY_TABLE = ["dateFormat", "decimal", "encoding", "sheet", "dateColumn", "symbolColumn"];

/** The prices' own flags, which settle a date order or a decimal mark where a table cannot. */
export type Hints = Pick<ReadingOptions, "dateFormat" | "decimal">;

export interface Stamps extends Stamping {
  /** For each line; undefined where the cell is empty. */
  readonly stamps: readonly (Stamp | undefined)[];
  readonly times: readonly number[];
}

export class SideTable {
  readonly columns: readonly Column[];

  constructor(
    readonly name: string,
    readonly header: Row | undefined,
    readonly lines: readonly Line[],
    readonly options: ReadingOptions,
    private readonly hints: Hints,
    readonly warnings: string[],
    /** The `number` of the row below the headings, even if that row is empty. */
    readonly firstNumber: number,
  ) {
    const sample = lines.slice(0, SAMPLE_ROWS).map(({ row }) => row);
    const width = header?.length ?? Math.max(0, ...sample.map((row) => row.length));
    this.columns = columnsOf(header, sample, width);
    const long = header && lines.find(({ row }) => row.slice(width).some(Boolean));
    if (long)
      throw new InputError(
        `${long.place()}: more cells than headings. Put a number with a comma in quotes.`,
      );
  }

  /** The columns that date the rows, if any do. */
  timeColumns(): TimeColumns | undefined {
    const { dateColumn } = this.options;
    if (/^none$/i.test(dateColumn ?? "")) return undefined;
    const chosen = dateColumn
      ? named(this.name, this.columns, dateColumn, "date-column")
      : undefined;
    const time = settleTimes(this.columns, this.header !== undefined, chosen);
    return time?.counts === "order" && !this.options.dateFormat ? undefined : time;
  }

  /** The dates in these columns, in the one order that reads them all. */
  dates(time: TimeColumns, others: readonly TimeColumns[] = []): Stamps {
    const counts = time.counts === "order" ? undefined : time.counts;
    const survey = new DateSurvey(this.options.dateFormat ?? counts);
    for (const { row } of this.lines)
      for (const columns of [time, ...others]) survey.see(stampText(row, columns));
    const order = survey.decide(this.hints.dateFormat);
    if ("ambiguous" in order) throw ambiguousDate(this.name, order.ambiguous);
    const stamps = this.lines.map(({ row, place }) => {
      const text = stampText(row, time);
      const stamp = readStamp(text, order.format);
      if (stamp || isMissing(text)) return stamp;
      throw new InputError(
        `${place()}: cannot read the date "${text}". Write dates like 2024-03-04, or put :date-format=… after the file's name.`,
      );
    });
    const offset = ({ offsetMs }: Stamp) => (survey.localDates ? 0 : offsetMs);
    const times = stamps.map((stamp) => (stamp ? stamp.wall - offset(stamp) : Number.NaN));
    return { stamps, times, labelledByMonth: time.monthly, dayShiftMs: survey.dayShiftMs };
  }

  decimalMark(columns: readonly number[]): DecimalMark {
    return (
      this.options.decimal ?? decimalMarkOf(this.name, this.lines, columns, this.hints.decimal)
    );
  }

  /** A cell's number, or NaN if it is empty. One with a percent sign is a hundredth of itself. */
  number({ row, place }: Line, column: number, mark: DecimalMark): number {
    const cell = row[column] ?? "";
    if (isMissing(cell)) return Number.NaN;
    const value = cell.endsWith("%")
      ? readNumber(cell.slice(0, -1), mark) / 100
      : readNumber(cell, mark);
    if (Number.isFinite(value)) return value;
    throw new InputError(
      `${place()}: ${this.columns[column].name} is "${cell}", which is no number.`,
    );
  }
}

/** `of` says what the table holds. `more` names the flags that it takes beside the usual ones. */
export async function readLines(text: string, of: string, more: readonly string[] = []) {
  const { path, flags } = splitFlags(text);
  const { valueColumn: _, ...reading } = flags;
  const options = readingOptions(reading, path);
  const stray = Object.keys(flags).find((name) => ![...EVERY_TABLE, ...more].includes(name));
  if (stray)
    throw new InputError(`${path}: ${flagOf(stray).slice(2)} has no effect on a file of ${of}.`);
  const [{ name, lines }, ...others] = await readSmallTables(path, of, options);
  if (others.length > 0)
    throw new InputError(
      `${path} must hold one table of ${of}. For a workbook, put :sheet=NAME after its name.`,
    );
  return { name, lines, options };
}

/** Finds the headings and the rows of figures among the lines. */
export async function readSideTable(
  text: string,
  of: string,
  hints: Hints = {},
  more: readonly string[] = [],
): Promise<SideTable> {
  const { name, lines, options } = await readLines(text, of, more);
  const head = findHead(lines.map(({ row }) => row));
  const header = head ? head.header : lines.at(-1)?.row;
  const body = lines.slice(head?.start ?? lines.length);
  const isText = ({ row }: Line) => !row.some((cell) => isNumber(cell) || isDate(cell));
  const isHeader = ({ row }: Line) => row.join() === header?.join();
  // Text after the last figures is a footnote, and text after an empty row begins another table.
  const second = body.findIndex((line, k) => k > 0 && line.afterGap && isText(line));
  const first = second < 0 ? body : body.slice(0, second);
  const warnings = body.slice(first.length).every(isText)
    ? []
    : [`${body[second].place()}: a second table begins here, and was left out.`];
  const end = first.findLastIndex((line) => !isText(line) || line.row.filter(Boolean).length > 1);
  const rows = first.slice(0, end + 1).filter((line) => !isHeader(line));
  const firstNumber = (lines.find(isHeader)?.number ?? -1) + 1;
  return new SideTable(name, header, rows, options, hints, warnings, firstNumber);
}
