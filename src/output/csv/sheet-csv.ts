import { join } from "node:path";
import type { Drawdown, Sheet } from "../../engine/tear-sheet.js";
import { writeOutput } from "../output-file.js";
import { csvLine, timeCell } from "./csv.js";

/** Undated runs give periods for dates. */
const when = (at: Drawdown["recovery"]) => (at ? timeCell(at.time) || at.period : "");

export function writeSheet(folder: string, { yearly, monthly, drawdowns, profits }: Sheet): void {
  const write = (name: string, header: string, rows: readonly Parameters<typeof csvLine>[0][]) =>
    writeOutput(join(folder, `${name}.csv`), [`${header}\n`, ...rows.map(csvLine)]);
  write(
    "yearly",
    "year,return,marketReturn",
    yearly.map((row) => [row.year, row.return, row.marketReturn]),
  );
  write(
    "monthly",
    "year,month,return,marketReturn",
    monthly.map((row) => [row.year, row.month, row.return, row.marketReturn]),
  );
  write(
    "drawdowns",
    "depth,peak,trough,recovery",
    drawdowns.map((row) => [row.depth, when(row.peak), when(row.trough), when(row.recovery)]),
  );
  write("assets", "symbol,profit", profits);
}
