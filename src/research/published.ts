// Published tables, kept as data in replays/published/, and the shape of their recomputation.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { RunOptions } from "../engine/settings.js";
import { packageFile } from "../support/package-file.node.js";

/** What a row or a column says about how to compute its cells. A cell takes from both. */
export interface CellRecipe {
  readonly label: string;
  readonly data?: string;
  readonly strategy?: string;
  readonly params?: Readonly<Record<string, unknown>>;
  readonly options?: RunOptions;
  readonly forecast?: "sma" | "ema" | "aolma";
  readonly asset?: number;
  /** A file in replays/problems/, with the column's number of assets for its "N". */
  readonly problem?: string;
  readonly assets?: number;
  readonly solver?: string;
}

export interface PublishedTable {
  readonly id: string;
  readonly title: string;
  readonly source: string;
  readonly note: string;
  /** A key of the summary, or one of the other things that `reproduce` can measure. */
  readonly measure: string;
  readonly difference: "absolute" | "relative";
  readonly options?: RunOptions;
  readonly columns: readonly CellRecipe[];
  /** Figures are kept as printed, one for each column; null where there is none. */
  readonly rows: readonly (CellRecipe & { readonly printed: readonly (string | null)[] })[];
}

export interface ReproducedCell {
  readonly row: string;
  readonly column: string;
  readonly printed: number | null;
  readonly ours: number | null;
  /** Ours less theirs; for a relative table, as a share of theirs. */
  readonly difference: number | null;
}

export function publishedTables(): PublishedTable[] {
  const folder = packageFile("replays/published");
  return readdirSync(folder)
    .sort()
    .flatMap((file) => {
      const { source, tables } = JSON.parse(readFileSync(join(folder, file), "utf8")) as {
        source: string;
        tables: Omit<PublishedTable, "source">[];
      };
      return tables.map((table) => ({ ...table, source }));
    });
}

/** Each cell's recipe, row after row. */
export function recipesOf(table: PublishedTable): CellRecipe[] {
  return table.rows.flatMap((row) =>
    table.columns.map((column) => ({
      ...row,
      ...column,
      options: { ...table.options, ...row.options, ...column.options },
    })),
  );
}

/** Sets our figures, in the order of the recipes, beside the printed ones. */
export function compareCells(
  table: PublishedTable,
  figures: readonly (number | null)[],
): ReproducedCell[] {
  return table.rows.flatMap((row, r) =>
    table.columns.map((column, c) => {
      const printed = row.printed[c] === null ? null : Number(row.printed[c]);
      const ours = figures[r * table.columns.length + c];
      const scale = table.difference === "relative" ? printed : 1;
      const difference =
        ours === null || printed === null || !scale ? null : (ours - printed) / scale;
      return { row: row.label, column: column.label, printed, ours, difference };
    }),
  );
}
