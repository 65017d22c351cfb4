// Text to rows of cells.
import { InputError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { type Decoding, MAX_LINE_BYTES, textOf, tooLong } from "../bytes/decode.js";
import type { Source } from "../bytes/source.js";

const papa = lazy<typeof import("papaparse")>("papaparse");

// The comma comes late, because decimal commas also split a row evenly.
const DELIMITERS = ["\t", ";", "|", ",", " "];
// Spaces are a last resort, and not for 1 218: they also stand inside dates and amounts.
const SPACED = /^(?!\s*\d{1,3} \d{3}(\.\d+)?\s*$)\s*\S+( +([\d.]\S*|NaN|NA))+\s*$/;
const SAMPLE_CHARS = 1 << 15;

export type Row = string[];

export interface Batch {
  readonly rows: readonly Row[];
  /** The line of the first row, from 1. */
  readonly line: number;
  /** Empty for a workbook or a Parquet file. */
  readonly delimiter: string;
  /** The batch's text, if it has no quotes. Its rows are then parsed only when they are asked for. */
  readonly unquoted?: string;
}

/** The line of a row, allowing for line breaks inside the cells before it. */
export function lineOf({ rows, line }: Batch, index: number): number {
  return rows.slice(0, index).reduce((total, row) => total + 1 + countOf("\n", row.join("")), line);
}

function countOf(char: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0; at = text.indexOf(char, at + 1)) count++;
  return count;
}

const squeezeSpaces = (text: string) => text.replace(/^ +| +$/gm, "").replace(/ {2,}/g, " ");

/** The delimiter that splits the most lines into the same number of cells. */
function delimiterOf(sample: string): string {
  const declared = /^"?sep=(.)"?\n/i.exec(sample);
  if (declared) return declared[1];
  const unquoted = (
    sample.includes('"')
      ? sample.replace(/"[^"]*"/g, (quoted) => (/\d/.test(quoted) ? "0" : "q"))
      : sample
  )
    .split("\n", 60)
    .filter((line) => /\d/.test(line) && !line.startsWith("#"));
  // The top of a file may hold titles, so the lower lines say more.
  const lines = unquoted.slice(unquoted.length >> 1);
  let best = ",";
  let most = 0;
  for (const delimiter of DELIMITERS) {
    if (delimiter === " " && (most > 0 || !lines.every((line) => SPACED.test(line)))) break;
    if (!sample.includes(delimiter)) continue;
    const counts = lines.map((line) =>
      countOf(delimiter, delimiter === " " ? squeezeSpaces(line) : line),
    );
    const tally = new Map<number, number>();
    for (const count of counts) if (count > 0) tally.set(count, (tally.get(count) ?? 0) + 1);
    const agreeing = Math.max(0, ...tally.values());
    if (agreeing > most) [best, most] = [delimiter, agreeing];
  }
  return best;
}

interface Parsed {
  readonly data: Row[];
  readonly errors: readonly { readonly code: string; readonly row: number }[];
  readonly meta: { readonly cursor: number };
}

/** This stops before a row whose quotes are still open. */
const parseQuoted = (text: string, delimiter: string): Parsed =>
  new (papa().Parser)({ delimiter, newline: "\n" }).parse(text, 0, true);

const splitRows = (text: string, delimiter: string, count?: number): Row[] =>
  text
    .slice(0, -1)
    .split("\n", count)
    .map((line) => line.split(delimiter));

/** A batch's first rows, without the cost of parsing the rest. */
export const topRows = (batch: Batch, count: number): readonly Row[] =>
  batch.unquoted ? splitRows(batch.unquoted, batch.delimiter, count) : batch.rows.slice(0, count);

function unquotedBatch(text: string, line: number, delimiter: string): Batch {
  let rows: Row[] | undefined;
  return {
    line,
    delimiter,
    unquoted: text,
    get rows() {
      rows ??= splitRows(text, delimiter);
      return rows;
    },
  };
}

/** @internal */
export async function* csvBatches(source: Source, decoding: Decoding = {}): AsyncGenerator<Batch> {
  let delimiter: string | undefined;
  let pending = "";
  let line = 1;
  // Its lines are counted only if another batch is asked for.
  let uncounted = "";

  function parse(whole: string, last: boolean): Batch {
    delimiter ??= delimiterOf(whole);
    let text = delimiter === " " ? squeezeSpaces(whole) : whole;
    line += countOf("\n", uncounted);
    uncounted = "";
    const first = line;
    pending = "";
    if (!text.includes('"')) {
      uncounted = text;
      return unquotedBatch(text, first, delimiter);
    }
    if (text.includes(' "') && delimiter !== " ")
      text = text.replace(new RegExp(`(?<=^|[${delimiter}]) *("[^"]*")`, "gm"), "$1");
    const { data, errors, meta } = parseQuoted(text, delimiter);
    const batch = { rows: data, line: first, delimiter };
    pending = text.slice(meta.cursor);
    const fault =
      errors.find((error) => error.code === "InvalidQuotes")?.row ??
      (last && pending ? data.length : undefined);
    if (fault !== undefined) {
      throw new InputError(
        `${source.name}, line ${lineOf(batch, fault)}: a quotation mark is not closed, or has text after it.`,
      );
    }
    if (pending.length > MAX_LINE_BYTES) throw tooLong(source.name);
    line += countOf("\n", text.slice(0, meta.cursor));
    return batch;
  }

  for await (const text of textOf(source, decoding)) {
    pending += text;
    // The first batch has to hold the header and some rows, however wide they are.
    const enough = () =>
      pending.length > SAMPLE_CHARS &&
      (pending.split("\n", 22).length > 21 || pending.length > 4 * MAX_LINE_BYTES);
    if (delimiter !== undefined || enough()) yield parse(pending, false);
  }
  if (pending) yield parse(pending, true);
}
