// The columns of a Parquet file, in the order and the words in which pandas would write them as CSV.
import { tzOffset } from "@date-fns/tz";
import type { SchemaElement } from "hyparquet";
import { numberText } from "./cell-text.js";
import type { Row } from "./csv-rows.js";

interface PandasNotes {
  readonly index_columns?: readonly unknown[];
  readonly column_indexes?: readonly { readonly name?: string | null }[];
  readonly columns?: readonly {
    readonly field_name?: string;
    readonly metadata?: { readonly timezone?: string } | null;
  }[];
}

export interface Column {
  readonly name: string;
  readonly isIndex: boolean;
  text(cell: unknown): string;
}

function notesOf(json = "{}") {
  try {
    const notes: PandasNotes = JSON.parse(json);
    return {
      index: [...(notes.index_columns ?? [])],
      levels: (notes.column_indexes ?? []).map(({ name }) => `${name ?? ""}`),
      zones: new Map(notes.columns?.map((entry) => [entry.field_name, entry.metadata?.timezone])),
    };
  } catch {
    // The columns can be read without them.
    return { index: [], levels: [], zones: new Map<string, undefined>() };
  }
}

const UNNAMED_INDEX = /^__index_level_\d+__$/;

export function columnsOf(fields: readonly SchemaElement[], pandas: string | undefined) {
  const { index, levels, zones } = notesOf(pandas);
  const columns = fields.map(
    (field): Column => ({
      name: field.name,
      isIndex: index.includes(field.name) || UNNAMED_INDEX.test(field.name),
      text: writerOf(field, zones.get(field.name)),
    }),
  );
  return { columns: columns.sort((a, b) => +b.isIndex - +a.isIndex), levels };
}

/** Columns of several levels, named like "('Close', 'SPY')", get a row for each level. */
export function headerOf(columns: readonly Column[], levels: readonly string[]): Row[] {
  const names = columns.map(({ name }) => (UNNAMED_INDEX.test(name) ? "" : name));
  const parts = names.map((name) => /^\('(.*)', '(.*)'\)$/.exec(name)?.slice(1));
  if (!columns[0]?.isIndex || parts.length < 2 || !parts.slice(1).every(Boolean)) return [names];
  return [
    ...[0, 1].map((k) => parts.map((part, c) => (c === 0 ? (levels[k] ?? "") : (part?.[k] ?? "")))),
    names.map((name, c) => (c === 0 ? name : "")),
  ];
}

function writerOf(field: SchemaElement, zone: string | undefined): Column["text"] {
  const { type, converted_type: converted, logical_type: logical } = field;
  const number = (cell: number | bigint): string => {
    if (logical?.type === "TIME" || converted?.startsWith("TIME_")) {
      const unit = logical?.type === "TIME" ? logical.unit : converted?.slice(5);
      const perMs = unit === "NANOS" ? 1e6 : unit === "MICROS" ? 1e3 : 1;
      return timeText(new Date(Number(cell) / perMs)).slice(11, -1);
    }
    // The library scales only decimals that carry the older of the two marks.
    if (logical?.type === "DECIMAL" && !converted)
      return numberText(Number(cell) / 10 ** logical.scale);
    if (logical?.type === "DATE") return timeText(new Date(Number(cell) * 86_400_000)).slice(0, 10);
    if (typeof cell === "bigint") return `${cell}`;
    return numberText(type === "FLOAT" ? shortestSingle(cell) : cell);
  };
  const isDay = converted === "DATE" || logical?.type === "DATE";
  return (cell) => {
    if (typeof cell === "number" || typeof cell === "bigint") return number(cell);
    if (cell instanceof Date) return isDay ? timeText(cell).slice(0, 10) : timeText(cell, zone);
    if (cell === null || cell === undefined) return "";
    return typeof cell === "object" ? "(nested)" : String(cell);
  };
}

/** The number that was meant: 100.1, and not 100.09999847. */
function shortestSingle(single: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(single.toPrecision(digits));
    if (Math.fround(short) === single) return short;
  }
  return single;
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
