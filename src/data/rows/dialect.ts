// Settles each table's layout, date order and decimal mark before any row is taken in.
import { InputError } from "../../support/errors.js";
import type { RoleOptions } from "../roles/columns.js";
import { detectLayouts, type Layout, pricesOf } from "../roles/layout.js";
import { isUniformText } from "../roles/symbols.js";
import { clean, isBlank } from "./cells.js";
import { type Batch, type Row, topRows } from "./csv-rows.js";
import { DateSurvey } from "./date-survey.js";
import { type DateFormat, joinDate, readStamp } from "./dates.js";
import { SAMPLE_ROWS } from "./header.js";
import { type DecimalMark, DecimalSurvey } from "./numbers.js";
import type { Table } from "./table.js";

const LATER_ROWS = 30;
// Enough, as a rule, to settle the order of dates and the decimal mark.
const SURVEY_ROWS = 15;
const TOP_ROWS = SAMPLE_ROWS + 8;
// Longer texts have a time of day, seldom recur, and keep alive the text that they were cut from.
const DATE_CHARS = 12;
const KNOWN_DATES = 50_000;
const DAY_SHAPES = [/\d{4}-\d\d-\d\d[,;|\t]/y, /\d\d?[-/.]\d\d?[-/.]\d{4}[,;|\t]/y];

export interface DialectOptions extends RoleOptions {
  readonly dateFormat?: DateFormat;
  readonly decimal?: DecimalMark;
}

export interface Dialect {
  readonly table: Table;
  readonly layout: Layout;
  readonly dateFormat: DateFormat;
  readonly localDates: boolean;
  readonly dayShiftMs: number;
  readonly decimal: DecimalMark;
  /** The time that a row's stamp stands for, or NaN. */
  timeAt(stamp: string): number;
}

interface KnownDate {
  readonly text: string;
  readonly time: number;
  /** The date that followed it last. */
  next?: KnownDate;
}

/** It remembers dates and their order, since the files of a folder have much the same ones. */
function timeReader(format: DateFormat, localDates: boolean): Dialect["timeAt"] {
  const known = new Map<string, KnownDate>();
  let last: KnownDate = { text: "", time: Number.NaN };
  const read = (text: string) => {
    const stamp = readStamp(text, format);
    return stamp ? stamp.wall - (localDates ? 0 : stamp.offsetMs) : Number.NaN;
  };
  return (text) => {
    if (text.length > DATE_CHARS || known.size >= KNOWN_DATES) return read(text);
    if (last.next?.text !== text) {
      last.next = known.get(text) ?? { text, time: read(text), next: undefined };
      known.set(text, last.next);
    }
    last = last.next;
    return last.time;
  };
}

/** A row's date, with its time of day where that has a column of its own. */
export function stampText(row: Row, { date, clock, parts }: NonNullable<Layout["time"]>): string {
  const day = parts ? joinDate([date, ...parts].map((c) => row[c] ?? "")) : (row[date] ?? "");
  return clock === undefined || !row[clock]?.trim()
    ? day
    : `${day.trim().replace("T00:00:00.000Z", "")} ${row[clock].trim()}`;
}

const rolesOf = (layouts: readonly Layout[]) =>
  JSON.stringify(
    layouts.map(({ start, header, width, time, columns }) => [
      [start, header, width, time],
      columns.map(({ role, use, why }) => [role, use, why]),
    ]),
  );

/** Under these headings, a row that contradicts its roles is refused when it is read. */
const arePlainBars = ([{ header }]: readonly Layout[]) =>
  header?.every((heading) => /^(date|open|high|low|(adj.?)?close|volume)$/i.test(heading));

/** Roles rest on a sample of rows. Where the top of the batch holds all of it, the rest is not parsed. */
function firstLayouts(
  table: Table,
  batch: Batch,
  options: RoleOptions,
  before?: readonly Layout[],
): Layout[] {
  try {
    // After a file of plain bars, a few rows that bear out the same roles are enough.
    if (before && arePlainBars(before) && !options.priceColumn && !options.onColumns) {
      const few = topRows(batch, LATER_ROWS);
      const layouts = detectLayouts(table, few, options);
      if (
        rolesOf(layouts) === rolesOf(before) &&
        layouts[0].columns.every((column) => column.filled.length >= few.length - 1)
      )
        return layouts;
    }
    const layouts = detectLayouts(table, topRows(batch, TOP_ROWS), options);
    if (layouts[0].columns[0].cells.length === SAMPLE_ROWS) return layouts;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return detectLayouts(table, batch.rows, options);
}

/** A file in order of symbol shows only one in its first rows, so a column of one text is followed down. */
export async function layoutsOf(
  table: Table,
  options: RoleOptions,
  before?: readonly Layout[],
): Promise<Layout[]> {
  let first: readonly Row[] | undefined;
  let layouts: Layout[] = [];
  for await (const batch of table.batches()) {
    if (!first) layouts = firstLayouts(table, batch, options, before);
    const [{ columns, symbolColumn, start, width }] = layouts;
    const watched =
      symbolColumn === undefined && !options.layout ? columns.filter(isUniformText) : [];
    if (watched.length === 0) return layouts;
    const { rows } = batch;
    const from = first ? 0 : start;
    first ??= rows;
    const changes = (row: Row, r: number) =>
      r >= from &&
      row.length >= width &&
      watched.some(
        ({ index, cells, heading }) => ![cells[0], heading, ""].includes(clean(row[index])),
      );
    const at = rows.findIndex(changes);
    if (at < 0) continue;
    const later = rows.slice(at, at + LATER_ROWS).filter((row) => !isBlank(row));
    const symbol = watched.find(({ index, cells }) =>
      later.every((row) => clean(row[index] ?? "") !== cells[0]),
    );
    const again = detectLayouts(
      table,
      first,
      options,
      later.map((row) => row.map(clean)),
    );
    // Another name with other prices is another asset, also if their dates never meet.
    return again[0].symbolColumn === undefined && symbol && pricesOf(again[0]).length === 1
      ? detectLayouts(table, first, { ...options, symbolColumn: `${symbol.index + 1}` })
      : again;
  }
  return first ? layouts : detectLayouts(table, [], options);
}

/** Whether every row of data starts with a day, with no time, and all are written alike. */
function hasLikeDays({ unquoted: text, delimiter }: Batch, { time, start }: Layout): boolean {
  if (!text || time?.date !== 0 || time.clock !== undefined || time.parts) return false;
  return DAY_SHAPES.some((shape) => {
    for (let r = 0, at = 0; at < text.length; r++, at = text.indexOf("\n", at) + 1) {
      shape.lastIndex = at;
      if (r >= start && !(shape.test(text) && text[shape.lastIndex - 1] === delimiter))
        return false;
    }
    return true;
  });
}

/** The table, with its first batch read only once. Few surveys need a second. */
function withFirstBatchKept(table: Table): Table {
  let kept: Batch | undefined;
  async function* batches() {
    let skip = kept !== undefined;
    if (kept) yield kept;
    for await (const batch of table.batches()) {
      kept ??= batch;
      if (!skip) yield batch;
      skip = false;
    }
  }
  return Object.create(table, { batches: { value: batches } });
}

/** Reads only as far as it must: mostly a few rows, and the whole table if nothing is settled sooner. */
async function survey(table: Table, layout: Layout, options: DialectOptions) {
  const { time } = layout;
  const counts = time?.counts === "order" ? "epoch-ms" : time?.counts;
  const dates = new DateSurvey(options.dateFormat ?? counts);
  const numbers = new DecimalSurvey();
  const prices = pricesOf(layout);
  numbers.mark = options.decimal;
  let first = true;
  const isSettled = () => (!time || dates.settled) && numbers.mark !== undefined;
  for await (const batch of table.batches()) {
    // The first batch is read whole if its dates may be of mixed kinds.
    const whole = first && !hasLikeDays(batch, layout);
    const top = topRows(batch, layout.start + SURVEY_ROWS);
    for (let r = first ? layout.start : 0; whole || !isSettled(); r++) {
      const row = top[r] ?? batch.rows[r];
      if (!row) break;
      if (time && (first || !dates.settled)) dates.see(stampText(row, time));
      if (!numbers.mark)
        for (const { index } of prices)
          numbers.see(row[index]?.replace("%", "") ?? "", batch.delimiter);
    }
    first = false;
    if (isSettled()) break;
  }
  return { layout, dates, numbers };
}

/** What one file of a folder leaves open, the others settle if they agree. */
export async function settleDialects(
  tables: readonly Table[],
  options: DialectOptions,
): Promise<Dialect[]> {
  const surveys = [];
  let layouts: Layout[] | undefined;
  for (const table of tables) {
    const kept = withFirstBatchKept(table);
    layouts = await layoutsOf(kept, options, layouts);
    for (const layout of layouts) surveys.push({ table, ...(await survey(kept, layout, options)) });
  }
  const agreed = <Value>(values: (Value | undefined)[]) => {
    const [only, ...others] = new Set(values.filter((value) => value !== undefined));
    return others.length === 0 ? only : undefined;
  };
  const commonFormat = agreed(surveys.map(({ dates }) => dates.proven));
  const commonMark = agreed(surveys.map(({ numbers }) => numbers.mark));
  const readers = new Map<string, Dialect["timeAt"]>();
  return surveys.map(({ table, layout, dates, numbers }) => {
    const order = dates.decide(commonFormat);
    if ("ambiguous" in order) {
      throw ambiguousDate(table.name, order.ambiguous);
    }
    const decimal = numbers.mark ?? (numbers.ambiguous === undefined ? "." : commonMark);
    if (!decimal) throw ambiguousNumber(table.name, numbers.ambiguous);
    const { localDates, dayShiftMs } = dates;
    const kind = `${order.format} ${localDates}`;
    const timeAt = readers.get(kind) ?? timeReader(order.format, localDates);
    readers.set(kind, timeAt);
    return { table, layout, dateFormat: order.format, localDates, dayShiftMs, decimal, timeAt };
  });
}

export const ambiguousNumber = (name: string, cell: string | undefined) =>
  new InputError(
    `${name}: in ${cell}, the mark could set off thousands or decimals. Say which is the decimal mark with --decimal point or --decimal comma.`,
  );

export const ambiguousDate = (name: string, cell: string) =>
  new InputError(
    `${name}: dates such as ${cell} can be read in more than one order. Say which with --date-format dmy, mdy or ymd.`,
  );
