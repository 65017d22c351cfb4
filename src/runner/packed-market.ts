// A market as it crosses to another thread or machine.

import { createHash } from "node:crypto";
import { type Columns, mapColumns } from "../market/bar.js";
import {
  type Block,
  columnsOf,
  type Market,
  type MarketFacts,
  marketOf,
  wholeTable,
} from "../market/market.js";

export interface PackedMarket {
  readonly facts: MarketFacts;
  /** In memory that threads share. */
  readonly block: Block;
  readonly columns: Columns<Float64Array>;
}

export function packMarket(market: Market): PackedMarket {
  const {
    name,
    symbols,
    synthetic,
    warnings,
    notices,
    actions,
    chosen,
    benchmark,
    universe,
    unreadColumns,
  } = market;
  const rowNumbers = market.rowNumbers && Array.from(market.rowNumbers);
  return {
    facts: {
      name,
      symbols,
      synthetic,
      warnings,
      notices,
      actions,
      chosen,
      benchmark,
      universe,
      unreadColumns,
      rowNumbers,
    },
    block: wholeTable(market),
    columns: mapColumns(columnsOf(market), (read) => read()),
  };
}

const bytesOf = (values: Float64Array) =>
  Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** A line of JSON, then the times, the prices and each column. */
export function encodeMarket({ facts, block, columns }: PackedMarket): Buffer {
  const head = Buffer.from(`${JSON.stringify({ ...facts, names: Object.keys(columns) })}\n`);
  const tables = [block.times, block.prices, ...Object.values(columns)];
  return Buffer.concat([head, ...tables.map(bytesOf)]);
}

export function decodeMarket(bytes: Buffer): PackedMarket {
  const start = bytes.indexOf("\n") + 1;
  const { names, ...facts }: MarketFacts & { names: string[] } = JSON.parse(
    bytes.toString("utf8", 0, start),
  );
  const values = new Float64Array(new SharedArrayBuffer(bytes.length - start));
  bytes.copy(bytesOf(values), 0, start);
  const width = facts.symbols.length;
  const rows = values.length / (1 + (1 + names.length) * width);
  const table = (k: number) =>
    values.subarray(rows * (1 + k * width), rows * (1 + (k + 1) * width));
  return {
    facts,
    block: { times: values.subarray(0, rows), prices: table(0) },
    columns: Object.fromEntries(names.map((name, k) => [name, table(k + 1)])),
  };
}

export const unpackMarket = ({ facts, block, columns }: PackedMarket) =>
  marketOf({ ...facts, columns: mapColumns(columns, (values) => () => values) }, block);

export const contentHash = (content: Buffer | string) =>
  createHash("sha256").update(content).digest("hex");
