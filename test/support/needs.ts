// Outside things that some tests need. Where one is missing they skip, unless nothing may skip.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, it } from "vitest";
import { datasetPath } from "../../src/data/dataset-cache.node.js";
import { DATASETS } from "../../src/data/datasets.js";
import { RUNS_SLOW } from "./long.js";

export function needing(what, present) {
  return (name, body) => {
    const title = `${name} [needs ${what}]`;
    if (present) describe(name, body);
    else if (!process.env.TRIMTAB_TEST_ALL) describe.skip(title, body);
    else {
      it(title, () => {
        throw new Error(`Missing: ${what}`);
      });
    }
  };
}

/** A slow suite. `suite` may be one that needs something. */
export function slow(name, body, suite = describe) {
  (RUNS_SLOW ? suite : describe.skip)(`${name} [slow]`, body);
}

/** A slow test, with the arguments of `it`. */
export const slowIt = (name, ...rest) => it.runIf(RUNS_SLOW)(`${name} [slow]`, ...rest);
slowIt.each =
  (cases) =>
  (name, ...rest) =>
    it.runIf(RUNS_SLOW).each(cases)(`${name} [slow]`, ...rest);

const cached = (dated) =>
  DATASETS.every((dataset) => dataset.dated !== dated || existsSync(datasetPath(dataset)));

export const withDatasets = needing("the data sets: trimtab data fetch", cached(false));

/** Calls `test` with the rows on the two small sets, and as a slow suite with the others. */
export function onDatasets(name, rows, test) {
  const isSmall = ({ data }) => data === "djia" || data === "msci";
  withDatasets(name, () => test(rows.filter(isSmall)));
  slow(
    `${name}, on the larger sets`,
    () => test(rows.filter((row) => !isSmall(row))),
    withDatasets,
  );
}

export const withLaterDatasets = needing("the later data sets: trimtab data fetch", cached(true));

export const onPath = (program) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));

export const withPython = needing("Python: put python3 on PATH", onPath("python3"));

export const stockFile = (name) => join(process.env.TRIMTAB_STOCKS ?? "", name);

export const withStocks = needing(
  "the papers' stock files: set TRIMTAB_STOCKS to their folder",
  existsSync(stockFile("mvps-a.csv")),
);

/** Problems derived from the stock files lie beside them, and are no part of the repository either. */
export const derivedProblem = (name) => stockFile(`../problems/${name}.json`);

export const indexFile = (name) => stockFile(`../index/${name}`);

export const withIndex = needing(
  "the S&P 500's members and prices, in ../index from TRIMTAB_STOCKS",
  existsSync(indexFile("sp500-membership.csv")),
);
