// Series side by side, each with a column of dates of its own. Joined by row, they could be weeks apart.
import type { Head } from "../rows/header.js";
import { isDateWord, isField, isLevel, isTickerLike, symbolColumn } from "../rows/vocabulary.js";
import { type Column, doubt, type RoleOptions } from "./columns.js";
import { CLOCK, holdsDates, holdsSerials } from "./times.js";

/** The columns, in a group for each series; one group if the table has one calendar. */
export function datedGroups(
  table: string,
  columns: readonly Column[],
  headed: boolean,
  chosen: readonly Column[] | null | undefined,
  { layout, symbolColumn: symbols }: RoleOptions,
): (readonly Column[])[] {
  const forced = layout === "pairs";
  if (!forced && (chosen !== undefined || layout || symbols)) return [columns];
  const dates =
    chosen ?? columns.filter((column) => holdsDates(column, headed) || holdsSerials(column));
  if (dates.length < 2) {
    if (forced)
      throw doubt(
        table,
        "--layout pairs needs a column of dates for each series",
        "--date-column, with commas between them",
      );
    return [columns];
  }
  const isNumbers = (column: Column) => !column.role && !dates.includes(column) && !column.isText;
  // The dates stand before their prices, unless the first prices have none before them.
  const after =
    columns.slice(0, dates[0].index).some((column) => isNumbers(column) && column.heading !== "") &&
    !columns.slice(dates[dates.length - 1].index).some(isNumbers);
  const groups: Column[][] = [[]];
  for (const column of after ? columns.toReversed() : columns) {
    const last = groups[groups.length - 1];
    if (
      dates.includes(column) &&
      last.some(isNumbers) &&
      last.some((other) => dates.includes(other))
    )
      groups.push([column]);
    else last.push(column);
  }
  const series = after ? groups.reverse().map((group) => group.reverse()) : groups;
  if (forced) return series;
  const isPrice = (column: Column) =>
    isNumbers(column) &&
    (!isField(column.heading) || isLevel(column.heading) || isTickerLike(column.heading));
  const long = columns.some(
    (column) =>
      column.isText &&
      !dates.includes(column) &&
      !column.mostly((cell) => CLOCK.test(cell)) &&
      (symbolColumn([column.heading]) === 0 || !headed),
  );
  // A bar's closing time, or the date of a dividend, begins no series.
  const closing = dates
    .slice(1)
    .some(
      (column) =>
        column.mostly((cell) => /999(\D{0,6})$/.test(cell)) || /close|end/i.test(column.heading),
    );
  if (long || closing || series.filter((group) => group.some(isPrice)).length < 2) return [columns];
  const kept: Column[][] = [];
  for (const group of series) {
    if (kept.length === 0 || group.some(isPrice)) kept.push(group);
    else kept[kept.length - 1].push(...group);
  }
  return kept;
}

/** The name of a series whose own headings are only fields: it stands above them. */
export function titleOf(columns: readonly Column[], { above, header }: Head): string | undefined {
  const isName = (cell: string | undefined) => cell && !isField(cell) && !isDateWord(cell);
  const titles = above.filter((row) => row.filter(isName).length > 1);
  const own = columns.filter(({ role }) => role !== "date");
  const named = titles
    .filter((row) => row !== header)
    .flatMap((row) => columns.map(({ index }) => row[index]).filter(isName));
  return (
    named.at(-1) ??
    own.map(({ heading }) => heading).find((heading) => isName(heading) || isTickerLike(heading))
  );
}
