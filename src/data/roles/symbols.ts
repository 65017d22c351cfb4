// Whether a table has a row for each date and symbol, and which column then names the symbol.
import { isField, priceColumn, symbolColumn } from "../rows/vocabulary.js";
import { type Column, doubt, namesOf } from "./columns.js";
import { isConstant, isWhole, stepsOf, stride } from "./motion.js";

const distinct = (cells: readonly unknown[]) => new Set(cells).size;
const pairs = (a: readonly unknown[], b: readonly unknown[]) =>
  distinct(a.map((cell, r) => `${cell}\0${b[r]}`));

/** Text, or whole numbers such as 7203, in every row. */
const couldName = (column: Column) =>
  column.cells.every(Boolean) && (column.isText || column.mostly((cell) => /^\d+$/.test(cell), 1));

/** A column of one text so far. If it changes further down, it may be the symbol. */
export const isUniformText = (column: Column) =>
  column.isText && couldName(column) && !isField(column.heading) && distinct(column.cells) === 1;

/** Whether some column's prices run far more smoothly within each of this one's groups. */
function separates(
  candidate: Column,
  others: readonly Column[],
  times?: readonly number[],
): boolean {
  const rows = candidate.cells.length;
  const [mixed, apart] = [stepsOf(rows, times), stepsOf(rows, times, candidate.cells)];
  return others.some(
    (column) => !column.isText && stride(column, apart) < stride(column, mixed) / 3,
  );
}

/** `forced` is for --layout long. */
export function findSymbols(
  table: string,
  columns: readonly Column[],
  times: readonly number[] | undefined,
  forced: boolean,
): Column | undefined {
  const rows = columns[0].cells.length;
  const repeats = times !== undefined && distinct(times) < 0.9 * rows;
  const priced = priceColumn(columns.map(({ heading }) => heading)) >= 0;
  // COIN and STOCK are tickers too: under them, numbers are codes only in a table of that shape.
  const headed = columns.filter(
    (column) =>
      symbolColumn([column.heading]) === 0 &&
      (column.isText ||
        (isWhole(column) &&
          column.filled.length > 0 &&
          (repeats ||
            /symbol|ticker/i.test(column.heading) ||
            (priced && isConstant(column, stepsOf(rows)))))),
  );
  const full = headed.filter(couldName);
  const choice = full.length > 0 ? full : headed;
  const known = choice[symbolColumn(choice.map(({ heading }) => heading))];
  if (known && columns.length > 1) return known.assign("symbol", "its heading says so");

  const candidates =
    columns.length < 2
      ? []
      : columns.filter((column) => couldName(column) && !isField(column.heading));
  const others = (candidate: Column) => columns.filter((column) => column !== candidate);
  const varied = candidates.filter(({ cells }) => distinct(cells) > 1 || forced);
  const keys =
    times && repeats
      ? varied.filter(
          ({ cells, isText }) =>
            pairs(cells, times) > 0.9 * rows && (isText || distinct(cells) <= 0.6 * rows),
        )
      : [];
  const found =
    keys.length > 0
      ? keys
      : varied.filter(
          (column) => column.isText && (forced || separates(column, others(column), times)),
        );
  if (found.length === 0) {
    // Two columns, of names and of numbers, need no more proof.
    const lone = candidates.find(
      (column) =>
        column.isText &&
        columns.length === 2 &&
        rows > 1 &&
        (column === columns[0] || !column.heading),
    );
    const days = lone?.mostly(
      (cell) =>
        /^(mon|tue|wed|thu|fri|sat|sun)(day|sday|nesday|rsday|urday)?$|^(buy|sell|bid|ask)$/i.test(
          cell,
        ),
      1,
    );
    if (lone && !days) return lone.assign("symbol", "it holds the names beside the prices");
    if (forced) throw doubt(table, "no column names the symbols", "--symbol-column");
    return undefined;
  }
  const fewest = Math.min(...found.map(({ cells }) => distinct(cells)));
  const tightest = found.filter(({ cells }) => distinct(cells) === fewest);
  if (tightest.some(({ cells }) => pairs(cells, tightest[0].cells) > fewest))
    throw doubt(table, `any of ${namesOf(tightest)} could name the symbols`, "--symbol-column");
  const length = ({ cells, isText }: Column) => cells[0].length + (isText ? 0 : 100);
  return tightest
    .sort((a, b) => length(a) - length(b))[0]
    .assign("symbol", "each date has one row for each of its names");
}

/** Rows without dates, each with a name of its own, are one day's list and no history. */
export const isListOfNames = (column: Column) =>
  column.isText &&
  column.cells.length > 2 &&
  couldName(column) &&
  distinct(column.cells) > 0.9 * column.cells.length;
