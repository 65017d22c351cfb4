// A position that is listed both whole and by its lots counts once.
import { InputError } from "../../support/errors.js";
import { isMissing } from "../rows/numbers.js";
import type { Line } from "../rows/small-table.js";
import { isDate, near } from "./cells.js";
import type { Columns } from "./columns.js";
import { numberAt } from "./rows.js";
import { isLotLabel, isSummaryLabel, saysCash, saysTotal } from "./words.js";

/** The rows of each symbol in each account. A row with no symbol belongs to the one above. */
function rowsBySymbol(lines: readonly Line[], columns: Columns, accountOf: (line: Line) => string) {
  const groups = new Map<string, Line[]>();
  let group: Line[] = [];
  for (const line of lines) {
    if (!numberAt(line, columns.quantity, columns)) continue;
    const symbol = line.row[columns.symbol] ?? "";
    const isLot = isDate(symbol) || line.row.some(isLotLabel);
    if (isOwnSymbol(symbol)) {
      const key = `${accountOf(line)}\n${symbol.toLowerCase()}`;
      group = groups.get(key) ?? [];
      if (!saysCash(symbol)) groups.set(key, group);
    } else if (!isLot && (line.afterGap || line.row.some((c) => saysCash(c) || saysTotal(c))))
      continue;
    group.push(line);
  }
  return [...groups.values()].filter((rows) => rows.length > 1);
}

const isOwnSymbol = (cell = "") => !isMissing(cell) && !isDate(cell) && !isLotLabel(cell);

/** Whether some column has what `test` looks for in each of `some`, and in none of `others`. */
const setsApart = (test: (cell: string) => boolean, some: Line[], others: Line[]) =>
  [...some[0].row.keys()].some(
    (c) =>
      some.every(({ row }) => test(row[c] ?? "")) && !others.some(({ row }) => test(row[c] ?? "")),
  );

/** The rows that only split another row. Their sum has to agree, and a label or a date mark them. */
export function lotsOf(
  lines: readonly Line[],
  columns: Columns,
  accountOf: (line: Line) => string,
): Set<Line> {
  const sum = (rows: Line[]) =>
    rows.reduce((total, line) => total + numberAt(line, columns.quantity, columns), 0);
  const groups = rowsBySymbol(lines, columns, accountOf);
  const grouped = new Set(groups.flat());
  const hasLoneLot = lines.some(
    (line) => !grouped.has(line) && line.row.some(isDate) && sum([line]) > 0,
  );
  const inDoubt = ({ place, row }: Line) =>
    new InputError(
      `${place()}: this row of ${row[columns.symbol]} equals the sum of its other rows, so it could be their summary or one more lot. Give one row for each symbol.`,
    );
  const lots = new Set<Line>();
  const doubtful: Line[][] = [];
  for (const rows of groups) {
    const splits = [
      rows.filter(({ row }) => !row.some(isLotLabel) && !isDate(row[columns.symbol])),
      rows.filter(({ row }) => row.some(isSummaryLabel)),
      rows.filter(({ row }) => !row.some(isDate)),
      rows.slice(0, 1),
      rows.slice(-1),
    ]
      .map((whole) => ({ whole, parts: rows.filter((line) => !whole.includes(line)) }))
      .filter(({ whole, parts }) => whole.length > 0 && parts.length > 0)
      .filter(({ whole }) => whole.every(({ row }) => isOwnSymbol(row[columns.symbol])));
    const isLabelled = ({ whole, parts }: (typeof splits)[number]) =>
      setsApart(isLotLabel, parts, whole) ||
      setsApart(isSummaryLabel, whole, parts) ||
      parts.every(({ row }) => isDate(row[columns.symbol]));
    const adding = splits.filter(({ whole, parts }) => near(sum(parts), sum(whole), 1e-4));
    const sure = adding.find((s) => isLabelled(s) || setsApart(isDate, s.parts, s.whole));
    // Where other lots have no summary, one of two equal lots may simply lack its date.
    if (sure && !isLabelled(sure) && rows.length === 2 && hasLoneLot) throw inDoubt(sure.whole[0]);
    const faulty = splits.find(isLabelled);
    if (sure) for (const line of sure.parts) lots.add(line);
    else if (faulty)
      throw new InputError(
        `${faulty.whole[0].place()}: the position is ${sum(faulty.whole)}, but its lots add up to ${sum(faulty.parts)}. Export the positions without their lots.`,
      );
    else if (adding.length > 0) doubtful.push([...adding[0].whole, ...adding[0].parts]);
  }
  // Two equal rows, or dated purchases of 10, 10 and 20, are chance unless every symbol is so.
  const suspect = doubtful.find(
    (rows) =>
      (doubtful.length > 1 && doubtful.length === groups.length) ||
      (rows.length > 2 && !rows.every(({ row }) => row.some(isDate))),
  );
  if (suspect) throw inDoubt(suspect[0]);
  return lots;
}
