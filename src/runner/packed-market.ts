// A market as it crosses to another thread or machine.
import { createHash } from "node:crypto";
import { type Block, type Market, type MarketFacts, wholeTable } from "../market/market.js";

export interface PackedMarket {
  readonly facts: MarketFacts;
  /** In memory that threads share. */
  readonly block: Block;
}

export function packMarket(market: Market): PackedMarket {
  const { name, symbols, synthetic, warnings, actions, chosen, benchmark } = market;
  return {
    facts: { name, symbols, synthetic, warnings, actions, chosen, benchmark },
    block: wholeTable(market),
  };
}

const bytesOf = (values: Float64Array) =>
  Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** A line of JSON, then the times, then the prices. */
export function encodeMarket({ facts, block }: PackedMarket): Buffer {
  const head = Buffer.from(`${JSON.stringify(facts)}\n`);
  return Buffer.concat([head, bytesOf(block.times), bytesOf(block.prices)]);
}

export function decodeMarket(bytes: Buffer): PackedMarket {
  const start = bytes.indexOf("\n") + 1;
  const facts: MarketFacts = JSON.parse(bytes.toString("utf8", 0, start));
  const values = new Float64Array(new SharedArrayBuffer(bytes.length - start));
  bytes.copy(bytesOf(values), 0, start);
  const rows = values.length / (1 + facts.symbols.length);
  return { facts, block: { times: values.subarray(0, rows), prices: values.subarray(rows) } };
}

export const contentHash = (content: Buffer | string) =>
  createHash("sha256").update(content).digest("hex");
