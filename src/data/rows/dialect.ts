// Settles each table's layout, date order and decimal mark before any row is taken in.
import { InputError } from "../../support/errors.js";
import type { RoleOptions } from "../roles/columns.js";
import { detectLayouts, type Layout, pricesOf } from "../roles/layout.js";
import { isUniformText } from "../roles/symbols.js";
import { clean, isBlank } from "./cells.js";
import type { Row } from "./csv-rows.js";
import { DateSurvey } from "./date-survey.js";
import { type DateFormat, joinDate } from "./dates.js";
import { type DecimalMark, DecimalSurvey } from "./numbers.js";
import type { Table } from "./table.js";

const LATER_ROWS = 30;

export interface DialectOptions extends RoleOptions {
  readonly dateFormat?: DateFormat;
  readonly decimal?: DecimalMark;
}

export interface Dialect {
  readonly table: Table;
  readonly layout: Layout;
  readonly dateFormat: DateFormat;
  readonly localDates: boolean;
  readonly decimal: DecimalMark;
}

/** A row's date, with its time of day where that has a column of its own. */
export function stampText(row: Row, { date, clock, parts }: NonNullable<Layout["time"]>): string {
  const day = parts ? joinDate([date, ...parts].map((c) => row[c] ?? "")) : (row[date] ?? "");
  return clock === undefined || !row[clock]?.trim()
    ? day
    : `${day.trim().replace("T00:00:00.000Z", "")} ${row[clock].trim()}`;
}

/** A file in order of symbol shows only one in its first rows, so a column of one text is followed down. */
export async function layoutsOf(table: Table, options: RoleOptions): Promise<Layout[]> {
  let first: readonly Row[] | undefined;
  let layouts: Layout[] = [];
  for await (const { rows } of table.batches()) {
    if (!first) layouts = detectLayouts(table, rows, options);
    const [{ columns, symbolColumn, start, width }] = layouts;
    const watched =
      symbolColumn === undefined && !options.layout ? columns.filter(isUniformText) : [];
    if (watched.length === 0) return layouts;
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

/** Reads only as far as it must: mostly a few rows, and the whole table if nothing is settled sooner. */
async function survey(table: Table, layout: Layout, options: DialectOptions) {
  const { time } = layout;
  const counts = time?.counts === "order" ? "epoch-ms" : time?.counts;
  const dates = new DateSurvey(options.dateFormat ?? counts);
  const numbers = new DecimalSurvey();
  const prices = pricesOf(layout);
  numbers.mark = options.decimal;
  let first = true;
  for await (const { rows, delimiter } of table.batches()) {
    for (let r = first ? layout.start : 0; r < rows.length; r++) {
      // The first batch is read whole, in case its dates are of mixed kinds.
      if (time && (first || !dates.settled)) dates.see(stampText(rows[r], time));
      if (!numbers.mark)
        for (const { index } of prices)
          numbers.see(rows[r][index]?.replace("%", "") ?? "", delimiter);
    }
    first = false;
    if ((!time || dates.settled) && numbers.mark) break;
  }
  return { table, layout, dates, numbers };
}

/** What one file of a folder leaves open, the others settle if they agree. */
export async function settleDialects(
  tables: readonly Table[],
  options: DialectOptions,
): Promise<Dialect[]> {
  const surveys = [];
  for (const table of tables)
    for (const layout of await layoutsOf(table, options))
      surveys.push(await survey(table, layout, options));
  const agreed = <Value>(values: (Value | undefined)[]) => {
    const [only, ...others] = new Set(values.filter((value) => value !== undefined));
    return others.length === 0 ? only : undefined;
  };
  const commonFormat = agreed(surveys.map(({ dates }) => dates.proven));
  const commonMark = agreed(surveys.map(({ numbers }) => numbers.mark));
  return surveys.map(({ table, layout, dates, numbers }) => {
    const order = dates.decide(commonFormat);
    if ("ambiguous" in order) {
      throw new InputError(
        `${table.name}: dates such as ${order.ambiguous} can be read in more than one order. Say which with --date-format dmy, mdy or ymd.`,
      );
    }
    const decimal = numbers.mark ?? (numbers.ambiguous === undefined ? "." : commonMark);
    if (!decimal) throw ambiguousNumber(table.name, numbers.ambiguous);
    return { table, layout, dateFormat: order.format, localDates: dates.localDates, decimal };
  });
}

export const ambiguousNumber = (name: string, cell: string | undefined) =>
  new InputError(
    `${name}: in ${cell}, the mark could set off thousands or decimals. Say which is the decimal mark with --decimal point or --decimal comma.`,
  );
