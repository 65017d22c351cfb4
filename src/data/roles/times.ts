// Which columns say when a row is.
import { isDate, isMonth, joinDate, readMonthNumber, readStamp } from "../rows/dates.js";
import { isNumber } from "../rows/numbers.js";
import {
  datePartColumns,
  dateRank,
  isCounterWord,
  isDateWord,
  isTickerLike,
} from "../rows/vocabulary.js";
import { type Column, unsettled } from "./columns.js";
import { median, numbersOf } from "./motion.js";

export interface TimeColumns {
  readonly date: number;
  /** A time of day in a column of its own. */
  readonly clock?: number;
  /** What bare numbers count, where their size does not say; or that they only order the rows. */
  readonly counts?: "excel" | "epoch-s" | "epoch-ms" | "months" | "order";
  /** Where `date` has only the year: the columns of the month, and of the day if there is one. */
  readonly parts?: readonly number[];
  /** Whether the rows are labelled by month. */
  readonly monthly?: boolean;
}

export const CLOCK = /^\d\d?(:\d\d(:\d\d([.,]\d+)?)?|\.[0-5]\d\.[0-5]\d)\s*([ap]m)?$/i;
const MONTH_MS = 30.44 * 86_400_000;
const NUMBER_DATE = /^((19|20)\d{6}(\d{4}|\d{6})?|1\d{9}(\d{3}){0,3}(\.0+)?)$/;

const risesOf = (column: Column) =>
  numbersOf(column)
    .map((value, k, all) => value - all[k - 1])
    .slice(1);

/** Nearly always in one direction, allowing for a new start at each symbol. */
function isOrdered(column: Column): boolean {
  const rises = risesOf(column).filter(Boolean);
  const up = rises.filter((rise) => rise > 0).length;
  return Math.max(up, rises.length - up) >= 0.8 * rises.length;
}

/** A price can look like 20240304, so a bare number is a date only where it also behaves as one. */
export function holdsDates(column: Column, headed: boolean): boolean {
  const { heading, index } = column;
  const labelled = isDateWord(heading) || (index === 0 && isCounterWord(heading));
  if (!labelled && !column.isText) {
    const shaped = (cell: string) => NUMBER_DATE.test(cell) && isDate(cell);
    if (!shaped(column.filled[0] ?? "")) return false;
    if (index === 0) return column.mostly(shaped);
    return (
      column.mostly(shaped, 1) &&
      (isOrdered(column) || column.filled[0].length === 8) &&
      column.filled.length > 2
    );
  }
  return column.mostly((cell) => isDate(cell) && (headed || !/^\d{6}$|^\d{9,}\./.test(cell)));
}

/** A spreadsheet's days, from 1954 to 2064, that step as a calendar does. */
export const holdsSerials = (column: Column) =>
  column.filled.length > (isDateWord(column.heading) ? 0 : 4) &&
  !isTickerLike(column.heading.replace(/^DATE$/, "")) &&
  column.mostly((cell) => /^[2-5]\d{4}$/.test(cell), 1) &&
  [1, -1].some((sign) => risesOf(column).every((rise) => sign * rise > 0 && sign * rise < 35));

/** Numbers such as 202310 or 1931.01, under any heading, that step as months or quarters do. */
function holdsMonths(column: Column): boolean {
  if (Number.isNaN(readMonthNumber(column.cells[0]))) return false;
  const times = column.filled.map(readMonthNumber);
  if (times.some(Number.isNaN)) return false;
  const rises = times.flatMap((time, k) => Math.round((time - times[k - 1]) / MONTH_MS) || []);
  const regular = rises.filter((rise) => [1, 3, 6, 12].includes(Math.abs(rise)));
  return isDateWord(column.heading) || (rises.length > 1 && regular.length >= 0.8 * rises.length);
}

/** A year, a month and perhaps a day, each in a column of its own. */
function dateParts(columns: readonly Column[], chosen?: readonly Column[]): Column[] | undefined {
  const isYears = (column: Column) =>
    column.mostly((cell) => /^(1[6-9]|20)\d\d(\.0)?$/.test(cell), 1);
  const headed = datePartColumns(columns.map(({ heading }) => heading)).map((k) => columns[k]);
  // Under unknown headings, months give themselves away: they count up to 12 and start again.
  const [first, second, third] = columns;
  const cycles = (column: Column, lengths: number[]) =>
    risesOf(column).some(Boolean) &&
    risesOf(column).every((rise) => lengths.includes(Math.abs(rise)));
  const isDays = (column?: Column) =>
    column?.mostly((cell) => /^(0?[1-9]|[12]\d|3[01])$/.test(cell), 1);
  const found =
    chosen ??
    (headed[0] && headed[1]
      ? headed
      : third && isYears(first) && cycles(second, [0, 1, 11])
        ? [first, second, ...(isDays(third) && columns.length > 3 ? [third] : [])]
        : []);
  const parts = found.filter(Boolean);
  const isSound = (_: string, r: number) => isDate(joinDate(parts.map(({ cells }) => cells[r])));
  return parts.length > 1 &&
    isYears(parts[0]) &&
    parts[0].cells.filter(isSound).length >= 0.9 * parts[0].cells.length
    ? parts
    : undefined;
}

/** Near 1970 an epoch is a small or negative number, but it still steps by whole hours. */
function smallEpoch(column: Column): "epoch-s" | "epoch-ms" | undefined {
  if (column.isText || column.mostly(isDate, 1)) return undefined;
  const step = median(risesOf(column).map(Math.abs));
  if (step >= 3.6e6 && step % 3.6e6 === 0 && step !== 31_536_000) return "epoch-ms";
  return step >= 3600 && step % 3600 === 0 ? "epoch-s" : undefined;
}

function numbersRows(column: Column, headed: boolean): boolean {
  const { heading, index, cells } = column;
  if (headed ? !isCounterWord(heading) : index > 0 || cells[0] !== "0") return false;
  if (cells.every((cell, k) => /^\d+$/.test(cell) && Number(cell) === Number(cells[0]) + k))
    return true;
  return (
    headed &&
    index === 0 &&
    /^(unnamed: 0|index|)$/i.test(heading) &&
    column.mostly((cell) => /^\d{1,4}$/.test(cell))
  );
}

function likeliest(
  columns: readonly Column[],
  dated: readonly Column[],
  headed: boolean,
): Column | undefined {
  const [first] = columns;
  // TS and DATA are tickers too, and then they go up and down.
  const counted = (column: Column) =>
    column.isText ||
    (isOrdered(column) &&
      (column.filled.length > 5 ||
        !/^[A-Z]{1,4}$/.test(column.heading) ||
        column.mostly((cell) => /^\d+$/.test(cell), 1)));
  return (
    dated[0] ??
    columns.find(
      (column) =>
        isDateWord(column.heading) &&
        (counted(column) || !/^[A-Z]{1,4}$/.test(column.heading) || column.heading === "DATE"),
    ) ??
    (first &&
    !first.role &&
    first.index === 0 &&
    ((headed && first.heading === "") || (columns.length > 1 && holdsSerials(first)))
      ? first
      : undefined)
  );
}

/** Gives their roles to the columns that date or number the rows. `chosen` is null for "none". */
export function settleTimes(
  columns: readonly Column[],
  headed: boolean,
  chosen?: readonly Column[] | null,
): TimeColumns | undefined {
  for (const column of columns)
    if (!chosen?.includes(column) && numbersRows(column, headed) && !holdsDates(column, headed))
      column.assign("ignored", "it numbers the rows");
  const dated = columns
    .filter((column) => holdsDates(column, headed))
    .sort((a, b) => dateRank(a.heading) - dateRank(b.heading));
  const sought = chosen !== null && (chosen !== undefined || dated.length === 0);
  const parts = sought ? dateParts(columns, chosen) : undefined;
  if (parts) {
    const [date, ...rest] = parts.map(
      (part) => part.assign("date", "it is part of the date").index,
    );
    const clock = unsettled(columns).find((column) => column.mostly((cell) => CLOCK.test(cell)));
    clock?.assign("date", "it holds the time of day");
    return { date, parts: rest, clock: clock?.index, monthly: parts.length === 2 };
  }
  const months = sought ? (chosen ?? columns).find(holdsMonths) : undefined;
  if (months) {
    months.assign("date", "it holds months");
    return { date: months.index, counts: "months", monthly: true };
  }
  const date = chosen === null ? undefined : (chosen?.[0] ?? likeliest(columns, dated, headed));
  for (const column of dated) column.assign("field", "it holds other dates");
  if (!date) return chosen === null ? undefined : periodColumn(columns);
  date.assign(
    "date",
    chosen
      ? "--date-column names it"
      : dated.includes(date)
        ? "it holds dates"
        : "it orders the rows",
  );
  const isClock = (column: Column) =>
    column.mostly(
      (cell) =>
        CLOCK.test(cell) ||
        (isDateWord(column.heading) && column.heading !== "TS" && /^\d{6}$/.test(cell)),
    );
  // 04.03.24 is a time of day only under a heading that says so.
  const isOtherDate = (column: Column) =>
    !isDateWord(column.heading) && column.mostly((cell) => cell.includes(".") && isDate(cell), 1);
  const timed = date.mostly((cell) => cell.includes(":") && !cell.endsWith("T00:00:00.000Z"));
  const clock =
    chosen?.[1] ??
    (timed
      ? undefined
      : columns.find((column) => column !== date && isClock(column) && !isOtherDate(column)));
  clock?.assign("date", "it holds the time of day");
  for (const column of unsettled(columns))
    if (
      isDateWord(column.heading) &&
      !/^[A-Z]{1,4}$/.test(column.heading.replace(/^(DATE|TIME)$/, ""))
    )
      column.assign("field", "it is headed as a time");
  const time = {
    date: date.index,
    clock: clock?.index,
    monthly: !clock && date.mostly(isMonth, 0.9),
  };
  const epoch = smallEpoch(date);
  if (epoch) return { ...time, counts: epoch };
  if (dated.includes(date) || date.mostly(isDate) || !date.mostly(isNumber)) return time;
  return {
    ...time,
    counts: date.mostly((cell) => /^[1-6]\d{4}([.,]|$)/.test(cell)) ? "excel" : "order",
  };
}

/** Periods that repeat, in a table with a row for each period and symbol. */
function periodColumn(columns: readonly Column[]): TimeColumns | undefined {
  const counters = columns.filter(
    (column) =>
      column.heading.length > 3 &&
      isCounterWord(column.heading) &&
      column.mostly((cell) => /^\d+$/.test(cell)),
  );
  // A year, a month and a day order the rows only together.
  if (counters.length !== 1) {
    for (const column of counters) column.assign("ignored", "it is part of a date");
    return undefined;
  }
  counters[0].assign("date", "it orders the rows");
  return { date: counters[0].index, counts: "order" };
}

/** The sample's times, well enough to put its rows in order. */
export function sampleTimes(
  columns: readonly Column[],
  { date, clock, counts, parts }: TimeColumns,
): number[] {
  const [days, clocks, ...rest] = [date, clock, ...(parts ?? [])].map((at) =>
    columns.find(({ index }) => index === at),
  );
  if (counts) return [...(days as Column).values];
  const texts = (days as Column).cells.map((cell, r) => {
    const day = parts ? joinDate([cell, ...rest.map((part) => part?.cells[r] ?? "")]) : cell;
    return clocks?.cells[r] ? `${day} ${clocks.cells[r]}` : day;
  });
  const plain = texts.map((text) => readStamp(text, "plain")?.wall ?? Number.NaN);
  if (texts.every((text) => /^\d{4}-/.test(text)) && !plain.some(Number.isNaN)) return plain;
  const readings = (["dmy", "mdy", "ymd"] as const).map((order) =>
    texts.map((text) => readStamp(text, order)?.wall ?? Number.NaN),
  );
  const faults = (times: number[]) => times.filter(Number.isNaN).length;
  const span = (times: number[]) => Math.abs(times[times.length - 1] - times[0]) || 0;
  return readings.sort((a, b) => faults(a) - faults(b) || span(a) - span(b))[0];
}
