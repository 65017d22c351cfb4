// Finds where a table's data begin, among titles, notes and headers of one or more rows.

import { clean, isBlank, isComment } from "./cells.js";
import type { Row } from "./csv-rows.js";
import { isDate } from "./dates.js";
import { isMissing, isNumber, readNumber } from "./numbers.js";
import { datePartColumns, isDateWord, priceColumn, symbolColumn } from "./vocabulary.js";

export const SAMPLE_ROWS = 120;
// A very wide table gets fewer, down to this.
const LEAST_ROWS = 20;
const SAMPLE_CELLS = 20_000;

export interface Head {
  /** The rows above the data that could be headings, cleaned. */
  readonly above: readonly Row[];
  /** The best single row of headings. */
  readonly header: Row | undefined;
  /** The index of the first row of data, and some rows from there on. */
  readonly start: number;
  readonly sample: readonly Row[];
}

const filled = (row: Row) => row.reduce((count, cell) => (cell === "" ? count : count + 1), 0);
const isWhole = (cell: string) => /^\d+$/.test(cell);
/** Also a date that does not exist, so that its row is reported and not taken for a title. */
const isDateShaped = (cell: string) =>
  /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b/.test(cell) || (isDate(cell) && !/^\d{6}$/.test(cell));

function isData(row: Row, above: readonly Row[]): boolean {
  if (row.some(isDateWord) && !row.some(isDateShaped)) return false;
  const numbers = row.filter(isNumber).length;
  const dates = row.filter((cell) => !isNumber(cell) && isDateShaped(cell)).length;
  const words = row.filter((cell) => !isNumber(cell) && !isDateShaped(cell) && !isMissing(cell));
  const headed = above.some(
    (other) =>
      filled(other) > 1 &&
      other.length >= row.length - 1 &&
      (other.some(isDateWord) ||
        datePartColumns(other)
          .slice(0, 2)
          .every((k) => k >= 0) ||
        (symbolColumn(other) >= 0 && priceColumn(other) >= 0)),
  );
  if (headed) return numbers > 0 || isDateShaped(row[0]);
  if (dates > 0)
    return (
      numbers > 0 ||
      (dates === 1 &&
        isDateShaped(row[0]) &&
        above.some((other) => filled(other) >= Math.max(2, row.length - 1)))
    );
  // A title such as "Rows, 20" has a number in it; a heading never has a fraction.
  return (
    numbers > 0 &&
    (words.length === 0 ||
      isDateShaped(row[0]) ||
      (isNumber(row[0]) && row.some((cell) => isNumber(cell) && !isWhole(cell))))
  );
}

/** Symbols can be numbers, as in Tokyo or from pandas: 7203, 6758 or 0, 1, 2. */
function isNumberedHeader(row: Row, next: Row | undefined): boolean {
  const names = row.filter((cell) => cell !== "");
  if (!next || !names.every(isWhole) || isDateShaped(row[0]) || new Set(names).size < names.length)
    return false;
  if (row[0] === "" && isDateShaped(next[0])) return true;
  if (names.length > 1 && names.every((name, k) => Number(name) === k)) return true;
  const far = row.filter(
    (cell, c) => Math.abs(Math.log(Number(cell) / readNumber(next[c] ?? "", "."))) > Math.log(3),
  );
  return names.every((name) => name.length >= 4) && far.length > names.length / 2;
}

export function findHead(rows: readonly Row[]): Head | undefined {
  const above: Row[] = [];
  const kept = [...rows.keys()].filter((r) => r < 2000 && !isBlank(rows[r]) && !isComment(rows[r]));
  for (const [k, r] of kept.entries()) {
    const row = rows[r].map(clean);
    const numbered =
      isData(row, above) &&
      !above.some((other) => filled(other) >= filled(row)) &&
      isNumberedHeader(row, rows[kept[k + 1]]?.map(clean));
    if (numbered || !isData(row, above)) {
      above.push(row);
      continue;
    }
    const count = Math.max(LEAST_ROWS, Math.min(SAMPLE_ROWS, SAMPLE_CELLS / row.length));
    const next = kept.slice(k, k + count).map((at) => rows[at].map(clean));
    // A footnote, or the title of a second table, says nothing about the first one's columns.
    const end = next.findIndex(
      (other, n) =>
        n > 1 &&
        !other.some((cell) => isNumber(cell) || isDateShaped(cell)) &&
        other.some((cell) => !isMissing(cell)),
    );
    const sample = end < 0 ? next : next.slice(0, end);
    const widest = Math.max(...sample.map(filled));
    const wide = above.filter(
      (other) =>
        filled(other) >= Math.min(widest, Math.max(2, widest - 1)) ||
        (other[0] === "" && filled(other) === widest - 1),
    );
    const dated = above.filter((other) => filled(other) > 1 && other.some(isDateWord));
    const header =
      wide.findLast((other) => other.some(isDateWord)) ??
      wide.at(-1) ??
      dated.at(-1) ??
      above.findLast((other) => filled(other) > 1);
    // Rows between the header and here that hold figures are data too, if faulty.
    const after = header ? above.indexOf(header) + 1 : k;
    const faulty = above.findIndex(
      (other, at) =>
        at >= after &&
        other.some((cell) => isNumber(cell) || isDateShaped(cell)) &&
        !other.some(isDateWord),
    );
    return { above, header, start: faulty < 0 ? r : kept[faulty], sample };
  }
  return undefined;
}
