import type { Command } from "commander";
import { DATASETS } from "../data/datasets.js";
import { LOAD_OPTIONS, type LoadOptions } from "../data/load-options.js";
import { loadAgainst } from "../engine/open-benchmark.js";
import type { RunOptions } from "../engine/settings.js";
import type { Market } from "../market/market.js";
import { marketLabel } from "../output/views/summary-table.js";
import { InputError } from "../support/errors.js";
import { addTypedFlags } from "./flags.js";
import { note } from "./output.js";

export const DATA_HELP = "a price file or folder, - for standard input, a data set's name, or demo";

export type DataFlags = LoadOptions & Pick<RunOptions, "benchmark">;

export const addDataFlags = (command: Command) => addTypedFlags(command, LOAD_OPTIONS);

/** Loads a market and says what was read. */
export async function openMarket(source: string, flags: DataFlags): Promise<Market> {
  const market = await loadAgainst(
    source,
    Object.fromEntries(Object.entries(flags).filter(([name]) => Object.hasOwn(LOAD_OPTIONS, name))),
    flags.benchmark,
  );
  const caveat = DATASETS.find(({ name }) => name === source)?.caveat;
  note(
    `${marketLabel({ data: market.name, synthetic: market.synthetic || undefined })}: ${market.description}${caveat ? `. ${caveat}` : ""}`,
  );
  return market;
}

export async function openMarkets(sources: readonly string[], flags: DataFlags): Promise<Market[]> {
  const twice = sources.find((source, k) => sources.indexOf(source) < k);
  if (twice !== undefined) throw new InputError(`${twice} is given twice. Name each market once.`);
  const markets: Market[] = [];
  for (const source of sources) markets.push(await openMarket(source, flags));
  return markets;
}
