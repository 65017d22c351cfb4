// Files that are short enough to read whole, as tolerantly as prices are.
import { InputError } from "../../support/errors.js";
import { withSources } from "../bytes/source.js";
import { clean, isBlank, isComment } from "./cells.js";
import { lineOf, type Row } from "./csv-rows.js";
import { ambiguousNumber } from "./dialect.js";
import { type DecimalMark, DecimalSurvey } from "./numbers.js";
import { tablesOf } from "./table.js";

const MAX_ROWS = 1_000_000;

export interface Line {
  readonly row: Row;
  readonly delimiter: string;
  place(): string;
}

/** The rows that hold anything, of each table at `path`. */
export function readSmallTables(
  path: string,
  of: string,
): Promise<{ name: string; lines: Line[] }[]> {
  return withSources(path, async ({ files }) => {
    const tables = (await Promise.all(files.map((file) => tablesOf(file)))).flat();
    const read = [];
    for (const table of tables) {
      const { name } = table;
      const lines: Line[] = [];
      for await (const batch of table.batches()) {
        for (const [r, row] of batch.rows.entries()) {
          if (isBlank(row) || isComment(row)) continue;
          const place = () => `${name}, line ${lineOf(batch, r)}`;
          lines.push({ row: row.map(clean), place, delimiter: batch.delimiter });
        }
        if (lines.length > MAX_ROWS)
          throw new InputError(`${name} has over ${MAX_ROWS} rows. It is not a file of ${of}.`);
      }
      read.push({ name, lines });
    }
    return read;
  });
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
