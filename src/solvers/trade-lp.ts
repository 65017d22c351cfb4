// What the trading LPs share: variable i buys asset i, and variable m + i sells it.
import { normalize } from "../math/vector.js";
import type { LpRow } from "./lp.js";

// The library rounds its answers, which would leave crumbs of a position that it sold whole.
const CRUMB = 1e-10;

/** The terms `buy(i)·u_i + sell(i)·v_i`, for every asset. */
export function tradeTerms(
  assets: number,
  buy: (asset: number) => number,
  sell: (asset: number) => number,
): [number, number][] {
  const terms: [number, number][] = [];
  for (let i = 0; i < assets; i++) terms.push([i, buy(i)]);
  for (let i = 0; i < assets; i++) terms.push([assets + i, sell(i)]);
  return terms;
}

export function noShortSales(held: Float64Array): LpRow[] {
  const rows: LpRow[] = [];
  for (let i = 0; i < held.length; i++)
    rows.push({ terms: [[held.length + i, 1]], relation: "max", bound: held[i] });
  return rows;
}

/** Writes the weights that follow from the LP's trades. */
export function applyTrades(held: Float64Array, trades: Float64Array, out: Float64Array): void {
  for (let i = 0; i < held.length; i++) {
    const weight = held[i] + trades[i] - trades[held.length + i];
    out[i] = weight < CRUMB ? 0 : weight;
  }
  normalize(out);
}
