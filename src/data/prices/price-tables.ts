// The tables of a source that hold prices, with a row for each date.

import { InputError } from "../../support/errors.js";
import type { Source } from "../bytes/source.js";
import type { RoleOptions } from "../roles/columns.js";
import type { Row } from "../rows/csv-rows.js";
import { isDate } from "../rows/dates.js";
import { isNumber } from "../rows/numbers.js";
import { type Table, tablesOf } from "../rows/table.js";

async function rowsOf(table: Table): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of table.batches()) for (const row of batch.rows) rows.push(row);
  return rows;
}

/** Notes may have figures in them, but not row upon row. */
async function isNotes(table: Table): Promise<boolean> {
  const rows = await rowsOf(table);
  const isFigure = (cell: string) => isNumber(cell) || isDate(cell);
  const filled = rows
    .map((row) => row.filter((cell) => cell.trim()))
    .filter((row) => row.length > 0);
  const figures = filled.filter((row) => row.filter(isFigure).length >= Math.min(2, row.length));
  return figures.length < Math.max(2, filled.length / 2);
}

async function transposed(table: Table): Promise<Table> {
  const all = await rowsOf(table);
  const top = Math.max(
    0,
    all.findIndex((row) => row.filter(isDate).length > 1),
  );
  const rows = all.slice(top).filter((row) => row.filter((cell) => cell.trim()).length > 1);
  const first = Math.max(1, rows[0]?.findIndex(isDate) ?? 1);
  // Of the columns before the dates, the first has the symbols.
  const columns = [...(rows[0]?.keys() ?? [])].filter((c) => c === 0 || c >= first);
  const turned = columns.map((c) => rows.map((row, r) => (c + r === 0 ? "Date" : (row[c] ?? ""))));
  let delimiter = "";
  for await (const batch of table.batches()) delimiter = batch.delimiter;
  return {
    ...table,
    name: `${table.name}, transposed`,
    batches: () => [{ rows: turned, line: 1, delimiter }],
  };
}

export async function priceTables(
  files: readonly Source[],
  {
    sheet,
    layout,
    encoding,
  }: Pick<RoleOptions, "layout"> & { readonly sheet?: string; readonly encoding?: string },
): Promise<{ tables: Table[]; notes: string[] }> {
  if (encoding !== undefined && files.every((file) => file.workbook || file.parquet || file.format))
    throw new InputError(
      "--encoding has no effect on a workbook or a Parquet, Arrow or MATLAB file.",
    );
  const tables: Table[] = [];
  const notes: string[] = [];
  for (const file of files) {
    const sheets = await tablesOf(file, sheet, { encoding });
    const prose = sheets.length > 1 ? await Promise.all(sheets.map(isNotes)) : [];
    for (const [k, table] of sheets.entries()) {
      if (prose[k] && !prose.every(Boolean))
        notes.push(`${table.name} holds notes, and was left out.`);
      else tables.push(layout === "transposed" ? await transposed(table) : table);
    }
  }
  return { tables, notes };
}
