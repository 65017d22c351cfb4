// `-s weights.csv` is the strategy "weights", reading a column that is named after the file.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { splitFlags } from "../data/side/path-flags.js";
import { weightsColumn } from "../data/side/weights-column.js";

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
