import { existsSync } from "node:fs";
import type { Command } from "commander";
import { datasetBytes, datasetPath } from "../../data/dataset-cache.node.js";
import { DATASETS, type Dataset } from "../../data/datasets.js";
import { table } from "../../output/terminal/table.js";
import { InputError, OperationError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { addJsonFlag } from "../flags.js";
import { examples, type JsonFlag, note, print, warn } from "../output.js";
import { registerDownload } from "./data-download.js";
import { registerInspect } from "./data-inspect.js";

export function register(command: Command): void {
  command.addHelpText("after", examples("data list"));
  addJsonFlag(command.command("list").description("List the data sets and say which are cached"))
    .addHelpText("after", examples("data list"))
    .action((flags: JsonFlag) => list(DATASETS, flags));
  registerInspect(command.command("inspect").description("Show how a price file is read, and why"));
  addJsonFlag(command.command("fetch").description("Download and verify data sets"))
    .argument("[names...]", "default: all of them")
    .addHelpText("after", examples("data fetch msci tse"))
    .action(async (names: string[], flags: JsonFlag) => {
      const datasets = names.length > 0 ? names.map(find) : DATASETS;
      for (const dataset of datasets) {
        await datasetBytes(dataset, (url) => note(`Downloading ${url}`)).catch((error) => {
          // Offline, a cache of the classic sets is enough unless a later one was asked for.
          if (names.length > 0 || !dataset.dated || !(error instanceof OperationError)) throw error;
          warn([error.message]);
        });
      }
      list(datasets, flags);
    });
  registerDownload(command);
}

function find(name: string): Dataset {
  const dataset = DATASETS.find((candidate) => candidate.name === name);
  if (dataset) return dataset;
  const names = DATASETS.map((candidate) => candidate.name);
  throw new InputError(
    `There is no data set "${name}".${suggest(name, names)} There are ${names.join(", ")}.`,
  );
}

function list(datasets: readonly Dataset[], flags: JsonFlag): void {
  const rows = datasets.map((dataset) => {
    const path = datasetPath(dataset);
    return { ...dataset, path, cached: existsSync(path) };
  });
  const cells = rows.map((row) => [
    row.name,
    `${row.periods}`,
    `${row.assets}`,
    row.span,
    row.cached ? row.path : "not downloaded",
  ]);
  print(flags, rows, () =>
    [
      table([["name", "periods", "assets", "span", "file"], ...cells], [0, 3, 4]),
      ...credits(datasets),
    ].join("\n\n"),
  );
}

function credits(datasets: readonly Dataset[]): string[] {
  return [...new Set(datasets.map(({ credit }) => credit))].map((credit) => {
    const group = datasets.filter((dataset) => dataset.credit === credit);
    const names = group.map(({ name }) => name).join(", ");
    return [`${names}:`, credit, group[0].caveat].filter(Boolean).join("\n  ");
  });
}
