// `-s weights.csv` is the strategy "weights", reading a column that is named after the file.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { splitFlags } from "../data/side/path-flags.js";
import type { RunOptions } from "../engine/settings.js";
import { columnsOf, type Market } from "../market/market.js";
import { weightsColumn, weightsPath } from "../market/weights-column.js";
import { InputError } from "../support/errors.js";

const TABLE = /\.(csv|tsv|tab|txt|dat|xlsx|xlsm|parquet|pq|feather|arrow|ipc|mat|zip|gz)$/i;

/** Undefined if the text names no table. */
export function weightsVariant(text: string) {
  const { path } = splitFlags(text);
  const isFolder = () =>
    /[\\/]/.test(path) && statSync(path, { throwIfNoEntry: false })?.isDirectory();
  if (text.startsWith("exec:") || /^[\w-]+:\w+=/.test(text) || !(TABLE.test(path) || isFolder()))
    return undefined;
  const column = weightsColumn(resolve(path) + text.slice(path.length));
  return { name: "weights", params: { column } };
}

/** Refuses a weight on a benchmark that the run would leave out. */
export function requireTraded(market: Market, { tradeBenchmark }: RunOptions): void {
  const { symbols, benchmark } = market;
  const place = symbols.indexOf(benchmark?.untraded ?? "");
  if (place < 0 || tradeBenchmark === "yes") return;
  for (const [name, read] of Object.entries(columnsOf(market)))
    if (weightsPath(name) && read().some((weight, k) => weight && k % symbols.length === place))
      throw new InputError(
        `${weightsPath(name)} gives a weight to ${symbols[place]}, which is the benchmark and is not traded. Give --trade-benchmark.`,
      );
}
