// A column can be named after a table of weights, so that declaring it is enough to have it read.
const PREFIX = "weights:";

export const weightsColumn = (path: string) => PREFIX + path;

/** The table that a column is named after, with any reading flags. */
export const weightsPath = (column: string) =>
  column.startsWith(PREFIX) ? column.slice(PREFIX.length) : undefined;

export const holdsWeights = (column: string) => column === "weight" || column.startsWith(PREFIX);

/** Some rows of a column of weights. The first of them gets the row that is in force by then. */
export function sliceWeights(values: Float64Array, width: number, first: number, last: number) {
  const rows = values.slice(first * width, (last + 1) * width);
  const latest = values.subarray(0, (first + 1) * width).findLastIndex((w) => !Number.isNaN(w));
  const start = latest - (latest % width);
  if (latest >= 0) rows.set(values.subarray(start, start + width));
  return rows;
}
