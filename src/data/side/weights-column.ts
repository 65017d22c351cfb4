// A column can be named after a table of weights, so that declaring it is enough to have it read.
const PREFIX = "weights:";

export const weightsColumn = (path: string) => PREFIX + path;

/** The table that a column is named after, with any reading flags. */
export const weightsPath = (column: string) =>
  column.startsWith(PREFIX) ? column.slice(PREFIX.length) : undefined;
