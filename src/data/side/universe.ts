// A file of members: rows of symbol,start,end, or a row for each date with a list of symbols.
import type { Membership, Span } from "../../market/membership.js";
import { InputError } from "../../support/errors.js";
import { named } from "../roles/columns.js";
import { settleTimes } from "../roles/times.js";
import type { Row } from "../rows/csv-rows.js";
import { isDate } from "../rows/dates.js";
import { isMissing } from "../rows/numbers.js";
import { isDateWord, symbolColumn, wordOf } from "../rows/vocabulary.js";
import { type Hints, readLines, SideTable } from "./side-table.js";

const heading = (words: string) =>
  new RegExp(`^(date|mbr|member|valid|effective|index)?(${words})(date|dt|on|at|time)?$`);
const START = heading(
  "start|from|begin|since|first|add|added|firstadded|join|joined|entry|entered|in|included|inclusion",
);
const END = heading(
  "end|ending|to|until|till|thru|through|stop|last|remove|removed|removal|left|leave|exit|out|deleted|dropped|excluded|exclusion",
);
const LIST = /^(tickers|symbols|members?|constituents?|components?|assets|stocks)$/;
const CHANGE = /^(action|change|event|additions?|deletions?|removals)$|^(added|removed)/;
const NO_END = /^(present|current|now|today|ongoing|active)$|\b9999\b|^99991231$/i;
const FORMS = "Give rows of symbol,start,end, or a row for each date with a list of symbols.";

/** Also a date that does not exist, so that its row is reported and not taken for the headings. */
const isDated = (cell = "") => /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b/.test(cell) || isDate(cell);

export async function readUniverse(path: string, hints: Hints = {}): Promise<Membership> {
  const { name, lines, options } = await readLines(path, "members");
  const isHeader = (row: Row) =>
    !row.some(isDated) &&
    row.filter(Boolean).length > 1 &&
    (symbolColumn(row) >= 0 || row.some((cell) => isDateWord(cell) || LIST.test(wordOf(cell))));
  const firstDated = lines.findIndex(({ row }) => row.some(isDated));
  const above = firstDated < 0 ? lines : lines.slice(0, firstDated);
  const found = above.findIndex(({ row }) => isHeader(row));
  const at = found < 0 && firstDated > 0 ? 0 : found;
  const body = lines.slice(at + 1).filter(({ row }) => row.join() !== lines[at]?.row.join());
  if (body.length === 0) throw new InputError(`${name} has no rows of members. ${FORMS}`);
  // A list may take more cells than there are headings.
  const width = body.reduce((most, { row }) => Math.max(most, row.length), 0);
  const given = lines[at]?.row ?? [];
  const header = Array.from({ length: Math.max(width, given.length) }, (_, c) => given[c] ?? "");
  const words = header.map(wordOf);
  const tableOf = (rows = body) => new SideTable(name, header, rows, options, hints, [], 0);
  const table = tableOf();
  const chosen = (text: string | undefined, flag: string) =>
    text === undefined ? undefined : named(name, table.columns, text, flag)[0].index;
  const symbol =
    chosen(options.symbolColumn, "symbol-column") ??
    [words.findIndex((word) => LIST.test(word)), symbolColumn(header)].find((c) => c >= 0);
  const dated = [...header.keys()].filter(
    (c) => c !== symbol && body.some(({ row }) => isDated(row[c])),
  );
  const [start, end] = [START, END].map((known) => words.findIndex((word) => known.test(word)));
  const date = chosen(options.dateColumn, "date-column");

  if (symbol === undefined ? dated[0] === 1 && given[0] !== "" : start >= 0 || dated.length > 1) {
    const from = date ?? (start >= 0 ? start : dated.find((c) => c !== end));
    const ends = end >= 0 ? [end] : dated.filter((c) => c !== from);
    if (from === undefined || ends.length > 1)
      throw new InputError(`${name}: cannot tell the start from the end. ${FORMS}`);
    const [to] = ends;
    const open = body.map((line) =>
      NO_END.test(line.row[to] ?? "") ? { ...line, row: line.row.with(to, "") } : line,
    );
    return readSpans(tableOf(open), symbol ?? 0, from, to);
  }
  if (start >= 0 || end >= 0 || words.some((word) => CHANGE.test(word)))
    throw new InputError(`${name} seems to list changes, and not members. ${FORMS}`);
  const when = date ?? dated[0];
  if (when === undefined) throw new InputError(`${name} has no column of dates. ${FORMS}`);
  // Beside a column that is headed as the symbols, one with another heading holds something else.
  const holdsSymbols = (c: number) =>
    symbol === undefined ? c > when : c === symbol || (c > symbol && c !== when && !header[c]);
  return readLists(table, when, [...header.keys()].filter(holdsSymbols));
}

/** The dates in one column, read in the order of day and month that fits the `other` too. */
function datesIn(table: SideTable, column: number, other = column) {
  const [own, others] = [column, other].map((date) => {
    const chosen = [table.columns[date]];
    return (chosen[0].filled.length > 0 && settleTimes(chosen, true, chosen)) || { date };
  });
  return table.dates(own, [others]);
}

function readSpans(table: SideTable, symbol: number, from: number, to?: number): Membership {
  const { stamps: _, times: starts, ...stamping } = datesIn(table, from, to);
  const ends = to === undefined ? [] : datesIn(table, to, from).times;
  const or = (time: number | undefined, none: number) =>
    time === undefined || Number.isNaN(time) ? none : time;
  const spans = table.lines.map(({ row, place }, k) => {
    const span = {
      symbol: row[symbol],
      start: or(starts[k], -Infinity),
      end: or(ends[k], Infinity),
    };
    if (!span.symbol) throw new InputError(`${place()}: there is no symbol.`);
    if (span.end < span.start)
      throw new InputError(
        `${place()}: ${span.symbol} ends on ${row[to ?? from]}, before it starts on ${row[from]}. Correct one of the dates.`,
      );
    return span;
  });
  return { name: table.name, ...stamping, spans };
}

/** Each list is in force until the next. Rows with the same date make one list. */
function readLists(table: SideTable, date: number, columns: readonly number[]): Membership {
  const { stamps: _, times, ...stamping } = datesIn(table, date);
  const cells = table.lines.map(({ row }) => columns.flatMap((c) => row[c] || []));
  // A space is part of a symbol, as in BRK B, unless nothing else separates them.
  const bySpaces =
    new Set(times).size === times.length &&
    cells.every((row) => row.length < 2 && !/[,;|]/.test(row.join()));
  const lists = new Map<number, string[]>();
  for (const [k, { place }] of table.lines.entries()) {
    if (Number.isNaN(times[k])) throw new InputError(`${place()}: there is no date.`);
    const symbols = cells[k]
      .flatMap((cell) => cell.split(bySpaces ? /\s+/ : /[,;|]/))
      .map((symbol) => symbol.replace(/^[\s[{'"]+|[\s\]}'"]+$/g, ""))
      // NA and NAN are tickers.
      .filter((symbol) => /^[A-Z]+$/.test(symbol) || !isMissing(symbol));
    if (!lists.has(times[k])) lists.set(times[k], []);
    lists.get(times[k])?.push(...symbols);
  }
  const spans: Span[] = [];
  const since = new Map<string, number>();
  for (const [time, list] of [...[...lists].sort(([a], [b]) => a - b), [Infinity, []] as const]) {
    const members = new Set<string>(list);
    for (const [symbol, start] of since)
      if (!members.has(symbol)) {
        spans.push({ symbol, start, end: time });
        since.delete(symbol);
      }
    for (const symbol of members) if (!since.has(symbol)) since.set(symbol, time);
  }
  if (spans.length === 0) throw new InputError(`${table.name} names no symbols. ${FORMS}`);
  return { name: table.name, ...stamping, spans };
}
