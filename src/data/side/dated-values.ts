// A table of numbers by date and symbol, wide or long, and the bar at which each row counts.
import { align, type Stamping } from "../../market/alignment.js";
import { datesOf, type Market } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { type Column, matching, named, namesOf } from "../roles/columns.js";
import { isMissing } from "../rows/numbers.js";
import { symbolColumn } from "../rows/vocabulary.js";
import { splitFlags } from "./path-flags.js";
import { type Hints, readSideTable, type SideTable } from "./side-table.js";

export interface DatedValues extends Stamping {
  readonly name: string;
  readonly dated: boolean;
  /** Whether it has a column for each symbol. Without headings, the symbols are empty. */
  readonly wide: boolean;
  readonly symbols: readonly string[];
  /** Rising. In an undated table, the rows' numbers from 0. */
  readonly times: readonly number[];
  /** For each time, a value for each symbol. NaN or a hole is none. */
  readonly rows: readonly (readonly number[])[];
  readonly warnings: readonly string[];
}

const OWN_WEIGHTS = "period,decided,heldUntil";

/** When each line is, and the columns that are left once those that say so are taken out. */
function timesOf(table: SideTable) {
  const { columns, lines, header } = table;
  const written = header?.slice(0, 3).join() === OWN_WEIGHTS;
  if (written && lines.every(({ row }) => /^\d*$/.test(row[1]))) {
    const times = lines.map(({ row }) => Number.parseInt(row[1], 10));
    return { dated: false, times, rest: columns.slice(3) };
  }
  const time = written ? { date: 1 } : table.timeColumns();
  const rest = written ? columns.slice(3) : columns.filter(({ role }) => role !== "date");
  if (!time) {
    const counter = columns.find(({ role }) => role === "date");
    return { dated: false, times: undefined, counter, rest };
  }
  const { stamps, ...dates } = table.dates(time);
  const undated = lines[stamps.indexOf(undefined)];
  if (undated && !written) throw new InputError(`${undated.place()}: there is no date.`);
  return { dated: true, ...dates, rest };
}

/** Of a long table's columns, the one with the values. */
function valueColumn(table: SideTable, rest: readonly Column[], heading: string): Column {
  const numeric = rest.filter((column) => !column.isText);
  const headings = numeric.map((column) => column.heading);
  const found = numeric.length === 1 ? numeric[0] : numeric[matching(headings, heading)[0]];
  if (found) return found;
  throw new InputError(
    `${table.name} needs one column of numbers beside its symbols, and has ${namesOf(numeric) || "none"}. Put :value-column=HEADING after the file's name.`,
  );
}

/** `of` says what the table holds. Among several values in a long table, `heading` picks one. */
export async function readDatedValues(
  text: string,
  of: string,
  heading: string,
  hints: Hints = {},
): Promise<DatedValues> {
  const table = await readSideTable(text, of, hints, ["valueColumn"]);
  const { name, lines, options, warnings } = table;
  if (lines.length === 0) throw new InputError(`${name} has no rows of ${of}.`);
  const { rest, counter, times: given, ...dates } = { counter: undefined, ...timesOf(table) };
  const texts = rest.filter((column) => column.isText);
  const headed = rest[symbolColumn(rest.map((column) => column.heading))];
  // A ticker such as COIN or CODE heads a column of values, not of symbols.
  const isSymbols = headed && (headed.isText || headed.heading !== headed.heading.toUpperCase());
  const key = options.symbolColumn
    ? named(name, table.columns, options.symbolColumn, "symbol-column")[0]
    : isSymbols
      ? headed
      : rest.length > 1 && texts.length === 1 && new Set(texts[0].filled).size < lines.length
        ? texts[0]
        : undefined;
  const others = rest.filter(
    (column) =>
      column !== key &&
      (!table.header || column.heading || column.filled.length > 0) &&
      !(table.header && column.index === 0 && !column.heading),
  );
  const { valueColumn: wanted } = splitFlags(text).flags;
  const chosen = wanted && named(name, others, wanted, "value-column");
  const columns = chosen || (key ? [valueColumn(table, others, heading)] : others);
  if (columns.length === 0) throw new InputError(`${name} has no column of ${of}.`);
  if (key && !given && !counter)
    throw new InputError(`${name} has a row for each symbol, so it needs a column of dates.`);
  const counts = counter && lines.map(({ row }) => Number(row[counter.index]));
  const least = counts?.reduce((a, b) => Math.min(a, b)) ?? 0;
  const times = given ?? (key ? counts?.map((count) => count - least) : undefined);

  const mark = table.decimalMark(columns.map(({ index }) => index));
  const places = new Map<string, number>();
  const rows = new Map<number, number[]>();
  for (const [k, line] of lines.entries()) {
    const time = times?.[k] ?? line.number - table.firstNumber;
    // Under --delay, the first rows of a run's own weights come before any decision.
    if (Number.isNaN(time)) continue;
    const row = rows.get(time) ?? [];
    rows.set(time, row);
    const symbol = key && (line.row[key.index] ?? "");
    if (symbol === "") throw new InputError(`${line.place()}: there is no symbol.`);
    if (symbol && !places.has(symbol)) places.set(symbol, places.size);
    for (const [c, column] of columns.entries()) {
      if (isMissing(line.row[column.index] ?? "")) continue;
      const value = table.number(line, column.index, mark);
      const i = symbol ? (places.get(symbol) ?? c) : c;
      if ((row[i] ?? value) !== value)
        throw new InputError(
          `${line.place()}: ${symbol ?? column.name} has two different values for one date. Remove one of the rows.`,
        );
      row[i] = value;
    }
  }
  const sorted = [...rows].sort(([a], [b]) => a - b);
  return {
    name,
    ...dates,
    wide: !key,
    symbols: key ? [...places.keys()] : columns.map((column) => column.heading),
    times: sorted.map(([time]) => time),
    rows: sorted.map(([, row]) => row),
    warnings,
  };
}

/** For each row of the table, the market's row at which it counts, or −1 if there is none. */
export function barsOf(table: DatedValues, market: Market): number[] {
  if (!table.dated) {
    const numbers = Array.from(market.rowNumbers ?? Array(market.rows).keys());
    const rows = new Map(numbers.map((number, row) => [number, row]));
    return table.times.map((number) => rows.get(number) ?? -1);
  }
  if (!market.dated)
    throw new InputError(
      `${table.name} has dates and ${market.name} has none, so they cannot be lined up. To match rows by number, take its dates out.`,
    );
  const bars = datesOf(market);
  const { ofBar, ofRow } = align(bars, table);
  let bar = 0;
  return table.times.map((time) => {
    while (bar < market.rows && ofBar(bars.times[bar]) < ofRow(time)) bar++;
    return bar < market.rows ? bar : -1;
  });
}
