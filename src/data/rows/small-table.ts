// Files that are short enough to read whole, as tolerantly as prices are.
import { InputError } from "../../support/errors.js";
import { withSources } from "../bytes/files.node.js";
import { clean, isBlank, isComment } from "./cells.js";
import { lineOf, type Row } from "./csv-rows.js";
import { ambiguousNumber } from "./dialect.js";
import { type DecimalMark, DecimalSurvey } from "./numbers.js";
import { type Table, type TableOptions, tablesOf } from "./table.js";

const MAX_ROWS = 1_000_000;

export interface Line {
  readonly row: Row;
  readonly delimiter: string;
  /** An empty row stands above it. */
  readonly afterGap: boolean;
  /** Its place among the rows, in which a row of empty cells counts. */
  readonly number: number;
  place(): string;
}

export interface SmallTable {
  readonly name: string;
  /** The name of the file that it is in. */
  readonly file: string;
  readonly lines: readonly Line[];
}

/** The rows that hold anything, of each table at `path`. */
export function readSmallTables(
  path: string,
  of: string,
  options?: TableOptions & { readonly sheet?: string },
): Promise<SmallTable[]> {
  return withSources(path, async ({ files }) => {
    const read = [];
    for (const file of files)
      for (const table of await tablesOf(file, options?.sheet, options))
        read.push({ name: table.name, file: file.name, lines: await linesOf(table, of) });
    return read;
  });
}

async function linesOf(table: Table, of: string): Promise<Line[]> {
  const { name } = table;
  const lines: Line[] = [];
  let afterGap = false;
  let number = 0;
  for await (const batch of table.batches()) {
    for (const [r, row] of batch.rows.entries()) {
      const place = () => `${name}, line ${lineOf(batch, r)}`;
      if (!isBlank(row) && !isComment(row))
        lines.push({ row: row.map(clean), place, delimiter: batch.delimiter, afterGap, number });
      // In a table of one column, an empty line is an empty cell.
      if (!isComment(row) && (!isBlank(row) || row.length > 1 || lines.at(-1)?.row.length === 1))
        number++;
      afterGap = isBlank(row);
    }
    if (lines.length > MAX_ROWS)
      throw new InputError(`${name} has over ${MAX_ROWS} rows. It is not a file of ${of}.`);
  }
  return lines;
}

/** `hint` settles the mark only where the columns themselves do not. */
export function decimalMarkOf(
  name: string,
  lines: readonly Line[],
  columns: readonly number[],
  hint: DecimalMark | undefined,
): DecimalMark {
  const survey = new DecimalSurvey();
  for (const { row, delimiter } of lines)
    for (const column of columns) survey.see(row[column] ?? "", delimiter);
  const mark = survey.mark ?? hint ?? (survey.ambiguous === undefined ? "." : undefined);
  if (!mark) throw ambiguousNumber(name, survey.ambiguous);
  return mark;
}
