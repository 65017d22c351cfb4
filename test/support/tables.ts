import { loadMarket } from "trimtab";
import { memorySource } from "../../src/data/bytes/source.js";
import { readSources } from "../../src/data/prices/read-market.js";
import { rowsOf } from "../../src/market/market.js";
import { scratch } from "./files.js";

/** A market as plain values, with null for a missing price. */
export function tableOf(market) {
  const rows = Array.from(rowsOf(market), ({ time, prices }) => ({
    time,
    prices: Array.from(prices, (price) => price || null),
  }));
  return {
    symbols: market.symbols,
    times: market.dated ? rows.map((row) => row.time) : null,
    prices: rows.map((row) => row.prices),
  };
}

export const readBytes = (content, options = {}) =>
  readSources(
    "p.csv",
    { files: [memorySource("p.csv", Buffer.from(content))], skipped: [] },
    options,
  );
export const readFile = (content, options, name = "p.csv") =>
  loadMarket(`${scratch({ [name]: content })}/${name}`, options);
export const readFolder = (files, options) => loadMarket(scratch(files), options);
