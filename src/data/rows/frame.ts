// A table of named and typed columns, as Parquet and Arrow store it, handed on as rows of text.
import type { Batch, Row } from "./csv-rows.js";
import { type Heading, headerOf } from "./frame-columns.js";

const BATCH_CELLS = 1 << 14;
// The first batch has to show the layout, however wide the rows are.
const MIN_BATCH_ROWS = 64;

export interface RowGroup {
  readonly count: number;
  row(index: number): Row;
}

export interface Frame {
  readonly columns: readonly Heading[];
  /** What pandas calls each level of the headings. */
  readonly levels: readonly string[];
  groups(): AsyncIterable<RowGroup> | Iterable<RowGroup>;
}

export async function* frameBatches(frame: Frame): AsyncGenerator<Batch> {
  const size = Math.max(MIN_BATCH_ROWS, Math.ceil(BATCH_CELLS / frame.columns.length));
  let rows: Row[] = headerOf(frame.columns, frame.levels);
  let line = 1;
  for await (const { count, row } of frame.groups()) {
    for (let r = 0; r < count; r++) {
      rows.push(row(r));
      if (rows.length < size) continue;
      yield { rows, line, delimiter: "" };
      [line, rows] = [line + rows.length, []];
    }
  }
  if (rows.length > 0) yield { rows, line, delimiter: "" };
}
