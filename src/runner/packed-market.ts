// A market as it crosses to another thread or machine.
import { createHash } from "node:crypto";
import {
  type Block,
  type Market,
  type MarketFacts,
  marketOf,
  wholeTable,
} from "../market/market.js";

export interface PackedMarket {
  readonly facts: MarketFacts;
  /** In memory that threads share. */
  readonly block: Block;
  readonly volumes?: Float64Array;
}

export function packMarket(market: Market): PackedMarket {
  const { name, symbols, synthetic, warnings, actions, chosen, benchmark } = market;
  return {
    facts: { name, symbols, synthetic, warnings, actions, chosen, benchmark },
    block: wholeTable(market),
    volumes: market.volumes?.(),
  };
}

const bytesOf = (values: Float64Array) =>
  Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** A line of JSON, then the times, then the prices and any volumes. */
export function encodeMarket({ facts, block, volumes }: PackedMarket): Buffer {
  const head = Buffer.from(`${JSON.stringify({ ...facts, hasVolumes: volumes && true })}\n`);
  return Buffer.concat([
    head,
    bytesOf(block.times),
    bytesOf(block.prices),
    ...(volumes ? [bytesOf(volumes)] : []),
  ]);
}

export function decodeMarket(bytes: Buffer): PackedMarket {
  const start = bytes.indexOf("\n") + 1;
  const { hasVolumes, ...facts }: MarketFacts & { hasVolumes?: true } = JSON.parse(
    bytes.toString("utf8", 0, start),
  );
  const values = new Float64Array(new SharedArrayBuffer(bytes.length - start));
  bytes.copy(bytesOf(values), 0, start);
  const width = facts.symbols.length;
  const rows = values.length / (1 + (hasVolumes ? 2 : 1) * width);
  const block = {
    times: values.subarray(0, rows),
    prices: values.subarray(rows, rows * (1 + width)),
  };
  return { facts, block, volumes: hasVolumes && values.subarray(rows * (1 + width)) };
}

export const unpackMarket = ({ facts, block, volumes }: PackedMarket) =>
  marketOf({ ...facts, ...(volumes && { volumes: () => volumes }) }, block);

export const contentHash = (content: Buffer | string) =>
  createHash("sha256").update(content).digest("hex");
