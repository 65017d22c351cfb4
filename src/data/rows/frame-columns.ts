// The columns of a Parquet or Arrow file, in the order and the words in which pandas would write them as CSV.
import { tzOffset } from "@date-fns/tz";
import { numberText, shortestSingle } from "./cell-text.js";
import type { Row } from "./csv-rows.js";
import { periodWriter } from "./periods.js";

interface PandasNotes {
  readonly index_columns?: readonly unknown[];
  readonly column_indexes?: readonly { readonly name?: string | null }[];
  readonly columns?: readonly {
    readonly field_name?: string;
    readonly numpy_type?: string;
    readonly metadata?: { readonly timezone?: string } | null;
  }[];
}

/** What a file declares about a column. */
export interface Field {
  readonly name: string;
  readonly zone?: string;
  readonly isDay?: boolean;
  readonly isSingle?: boolean;
  /** Of a time of day: how many of its units make a millisecond. */
  readonly clockPerMs?: number;
  /** Of a decimal that is stored as a whole number: its decimal places. */
  readonly scale?: number;
}

export interface Heading {
  readonly name: string;
  readonly isIndex: boolean;
}

interface Column extends Heading {
  /** Among the file's fields. */
  readonly position: number;
  text(cell: unknown): string;
}

function notesOf(json = "{}") {
  try {
    const notes: PandasNotes = JSON.parse(json);
    return {
      index: [...(notes.index_columns ?? [])],
      levels: (notes.column_indexes ?? []).map(({ name }) => `${name ?? ""}`),
      types: new Map(notes.columns?.map((entry) => [entry.field_name, entry])),
    };
  } catch {
    // The columns can be read without them.
    return { index: [] as unknown[], levels: [], types: new Map<string, undefined>() };
  }
}

const UNNAMED_INDEX = /^__index_level_\d+__$/;

export function columnsOf(file: string, fields: readonly Field[], pandas: string | undefined) {
  const { index, levels, types } = notesOf(pandas);
  const columns = fields.map((field, position): Column => {
    const { name } = field;
    const noted = types.get(name);
    const frequency = /^period\[(.*)\]$/.exec(noted?.numpy_type ?? "")?.[1];
    return {
      name,
      position,
      isIndex: index.includes(name) || UNNAMED_INDEX.test(name),
      text: writerOf(
        { ...field, zone: field.zone ?? noted?.metadata?.timezone },
        frequency ? periodWriter(frequency, `${file}: ${name}`) : undefined,
      ),
    };
  });
  return { columns: columns.sort((a, b) => +b.isIndex - +a.isIndex), levels };
}

/** Columns of several levels, named like "('Close', 'SPY')", get a row for each level. */
export function headerOf(columns: readonly Heading[], levels: readonly string[]): Row[] {
  const names = columns.map(({ name }) => (UNNAMED_INDEX.test(name) ? "" : name));
  const parts = names.map((name) => /^\('(.*)', '(.*)'\)$/.exec(name)?.slice(1));
  if (!columns[0]?.isIndex || parts.length < 2 || !parts.slice(1).every(Boolean)) return [names];
  return [
    ...[0, 1].map((k) => parts.map((part, c) => (c === 0 ? (levels[k] ?? "") : (part?.[k] ?? "")))),
    names.map((name, c) => (c === 0 ? name : "")),
  ];
}

function writerOf(field: Field, period?: (ordinal: number) => string): Column["text"] {
  const { zone, isDay, isSingle, clockPerMs, scale } = field;
  const number = (cell: number | bigint): string => {
    if (period) return period(Number(cell));
    if (clockPerMs) return timeText(new Date(Number(cell) / clockPerMs)).slice(11, -1);
    if (scale !== undefined) return numberText(Number(cell) / 10 ** scale);
    if (isDay) return timeText(new Date(Number(cell) * 86_400_000)).slice(0, 10);
    if (typeof cell === "bigint") return `${cell}`;
    return numberText(isSingle ? shortestSingle(cell) : cell);
  };
  return (cell) => {
    if (typeof cell === "number" || typeof cell === "bigint") return number(cell);
    if (cell instanceof Date) return isDay ? timeText(cell).slice(0, 10) : timeText(cell, zone);
    if (cell === null || cell === undefined) return "";
    return typeof cell === "object" ? "(nested)" : String(cell);
  };
}

/** In its own zone, since midnight in Tokyo is on the day before in UTC. */
function timeText(time: Date, zone?: string): string {
  if (Number.isNaN(time.getTime())) return "";
  const minutes = zone && zone !== "UTC" ? Math.round(tzOffset(zone, time)) : 0;
  if (!minutes) return time.toISOString();
  const wall = new Date(time.getTime() + minutes * 60_000).toISOString().slice(0, -1);
  const offset = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  return `${wall}${minutes < 0 ? "-" : "+"}${offset}`;
}
