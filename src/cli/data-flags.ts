import type { Command } from "commander";
import { DATASETS } from "../data/datasets.js";
import { LOAD_OPTIONS, type LoadOptions, readingOptions } from "../data/load-options.js";
import { loadAgainst } from "../engine/open-benchmark.js";
import { withUniverse } from "../engine/open-universe.js";
import type { RunOptions } from "../engine/settings.js";
import type { Market } from "../market/market.js";
import { marketLabel } from "../output/views/summary-table.js";
import { InputError } from "../support/errors.js";
import { addTypedFlags, splitPair } from "./flags.js";
import { note } from "./output.js";
import { requireTraded } from "./weights-file.js";

export const DATA_HELP = "a price file or folder, - for standard input, a data set's name, or demo";

export type DataFlags = LoadOptions & Pick<RunOptions, "benchmark" | "tradeBenchmark" | "start">;

export const addDataFlags = (command: Command) => addTypedFlags(command, LOAD_OPTIONS);

function addColumn(text: string, earlier: Record<string, string> = {}) {
  const [name, path] = splitPair(text, "--column");
  if (path === "")
    throw new InputError(`--column ${name} needs a file, as in ${name}=${name}.csv.`);
  if (Object.hasOwn(earlier, name))
    throw new InputError(`--column ${name} is given twice. Keep one.`);
  return { ...earlier, [name]: path };
}

export const addColumnFlag = (command: Command) =>
  command.option(
    "--column <name=file>",
    "join a table, for a strategy to read; repeats",
    addColumn,
  );

/** Loads a market with these columns, and says what was read. */
export async function openMarket(
  source: string,
  flags: DataFlags,
  columns: readonly string[] = [],
): Promise<Market> {
  const reading = Object.fromEntries(
    Object.entries(flags).filter(([name]) => Object.hasOwn(LOAD_OPTIONS, name)),
  );
  const prices = await loadAgainst(
    source,
    { ...reading, column: flags.column, columns },
    flags.benchmark,
  );
  const market = await withUniverse(prices, flags, readingOptions(reading, "loadMarket"));
  requireTraded(market, flags);
  const caveat = DATASETS.find(({ name }) => name === source)?.caveat;
  note(
    `${marketLabel({ data: market.name, synthetic: market.synthetic || undefined })}: ${market.description}${caveat ? `. ${caveat}` : ""}`,
  );
  return market;
}

export async function openMarkets(
  sources: readonly string[],
  flags: DataFlags,
  columns?: readonly string[],
): Promise<Market[]> {
  const twice = sources.find((source, k) => sources.indexOf(source) < k);
  if (twice !== undefined) throw new InputError(`${twice} is given twice. Name each market once.`);
  const markets: Market[] = [];
  for (const source of sources) markets.push(await openMarket(source, flags, columns));
  return markets;
}
