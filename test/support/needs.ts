// Outside things that some tests need. Where one is missing they skip, unless nothing may skip.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, it } from "vitest";
import { datasetPath } from "../../src/data/dataset-cache.node.js";
import { DATASETS } from "../../src/data/datasets.js";

export function needing(what, present) {
  return (name, body) => {
    const title = `${name} [needs ${what}]`;
    if (present) describe(title, body);
    else if (!process.env.TRIMTAB_TEST_ALL) describe.skip(title, body);
    else {
      it(title, () => {
        throw new Error(`Missing: ${what}`);
      });
    }
  };
}

const cached = (dated) =>
  DATASETS.every((dataset) => dataset.dated !== dated || existsSync(datasetPath(dataset)));

export const withDatasets = needing("the data sets: trimtab data fetch", cached(false));

export const withLaterDatasets = needing("the later data sets: trimtab data fetch", cached(true));

export const onPath = (program) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));

export const stockFile = (name) => join(process.env.TRIMTAB_STOCKS ?? "", name);

export const withStocks = needing(
  "the papers' stock files: set TRIMTAB_STOCKS to their folder",
  existsSync(stockFile("mvps-a.csv")),
);

/** Problems derived from the stock files lie beside them, and are no part of the repository either. */
export const derivedProblem = (name) => stockFile(`../problems/${name}.json`);
