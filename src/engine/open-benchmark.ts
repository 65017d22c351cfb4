// Finds what --benchmark names: a symbol first, and then a file or a named set.

import { DATASETS } from "../data/datasets.js";
import { loadMarket } from "../data/load.js";
import type { LoadOptions } from "../data/load-options.js";
import { splitFlags } from "../data/side/path-flags.js";
import type { Market } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { fileExists } from "../support/host.node.js";
import { findSymbol } from "./benchmark/benchmark.js";
import { against } from "./benchmark/line-up.js";

function isSource(text: string): boolean {
  const { path } = splitFlags(text);
  return path === "demo" || DATASETS.some((set) => set.name === path) || fileExists(path);
}

/** Reads the benchmark's prices, if it is a file or a named set and not one of these symbols. */
export function loadBenchmark(
  name: string | null,
  symbols: readonly string[],
  conversion?: Market["conversion"],
) {
  if (!name || findSymbol(symbols, name) >= 0 || !isSource(name)) return undefined;
  const { path, flags } = splitFlags(name);
  if (!conversion || flags.currency) return loadMarket(path, flags);
  const { currencies, ...reading } = flags;
  return loadMarket(path, reading).then((other) => conversion.ofBenchmark(other, currencies));
}

export async function withBenchmark(market: Market, name?: string | null): Promise<Market> {
  if (!name || typeof market?.blocks !== "function" || market.benchmark?.name === name)
    return market;
  return against(market, name, await loadBenchmark(name, market.symbols, market.conversion));
}

/** Also reads the benchmark's symbol where `assets` leaves it out. */
export async function loadAgainst(source: string, options: LoadOptions, name?: string | null) {
  const assets = `${options.assets ?? ""}`.split(",").map((symbol) => symbol.trim());
  if (
    name &&
    options.assets &&
    findSymbol(assets, name) < 0 &&
    !(source === "-" && isSource(name))
  ) {
    try {
      const market = await loadMarket(source, { ...options, assets: [...assets, name] });
      const { benchmark, ...rest } = against({ ...market, chosen: false }, name);
      return { ...rest, benchmark: benchmark && { ...benchmark, leftOut: true } };
    } catch (error) {
      if (!(error instanceof InputError && isSource(name))) throw error;
    }
  }
  return withBenchmark(await loadMarket(source, options), name);
}
