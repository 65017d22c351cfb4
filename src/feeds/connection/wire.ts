// Narrowing of untrusted JSON. These run for every tick, so they are plain checks, not schemas.
import { isPrice } from "../../market/market.js";
import { DAY_MS } from "../../support/time.js";

export class MalformedError extends Error {}

export type Fields = Readonly<Record<string, unknown>>;

// One tick stamped in microseconds would otherwise make every later tick late.
const FURTHEST_AHEAD_MS = 3650 * DAY_MS;
// Kept, to save every tick a look at the clock.
let horizon = -Infinity;

export function malformed(what: string): never {
  throw new MalformedError(`expected ${what}`);
}

export const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const fields = (value: unknown): Fields =>
  isFields(value) ? value : malformed("an object");

export const list = (value: unknown): readonly unknown[] =>
  Array.isArray(value) ? value : malformed("an array");

export const text = (value: unknown): string =>
  typeof value === "string" ? value : malformed("text");

export const counter = (value: unknown): number =>
  typeof value === "number" && Number.isSafeInteger(value) && value >= 0
    ? value
    : malformed("a counter");

/** Venues send prices as numbers or as text. */
export function price(value: unknown): number {
  const number = typeof value === "string" ? Number(value) : value;
  return typeof number === "number" && isPrice(number) ? number : malformed("a price");
}

/** A volume: NaN if there is none, since a price is worth having without it. */
export function size(value: unknown): number {
  const number = typeof value === "string" ? Number.parseFloat(value) : value;
  return typeof number === "number" && number >= 0 && number < Infinity ? number : Number.NaN;
}

/** The rest of a candle. Its close is worth having without these, so a missing one is NaN. */
export const ohlv = (open: unknown, high: unknown, low: unknown, volume: unknown) => ({
  open: size(open) || Number.NaN,
  high: size(high) || Number.NaN,
  low: size(low) || Number.NaN,
  volume: size(volume),
});

/** One side of a quote: NaN if that side is empty. */
export const side = (value: unknown): number =>
  value === undefined || value === null || Number(value) === 0 ? Number.NaN : price(value);

/** Epoch milliseconds, from a number or from ISO 8601. */
export function time(value: unknown): number {
  const ms =
    typeof value === "string" && /(Z|[+-]\d\d:\d\d)$/.test(value) ? Date.parse(value) : value;
  if (typeof ms !== "number" || !(ms > -8e15)) malformed("a time");
  if (ms >= horizon) horizon = Date.now() + FURTHEST_AHEAD_MS;
  return ms < horizon ? ms : malformed("a time");
}

/** Looks up the column of a message's symbol. */
export function columnsOf(symbols: readonly string[]): (symbol: unknown) => number {
  const columns = new Map<unknown, number>(symbols.map((symbol, i) => [symbol, i]));
  return (symbol) => columns.get(symbol) ?? malformed("a subscribed symbol");
}
