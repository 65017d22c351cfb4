// `npm run mutate` loads these tests once for each mutant, so they import the engine and no more.
import assert from "node:assert/strict";
import { Tally } from "../../../src/engine/account/ledger.js";
import { Portfolio } from "../../../src/engine/account/portfolio.js";
import { Target } from "../../../src/engine/account/target.js";
import { Listings } from "../../../src/engine/listings.js";
import { openRun } from "../../../src/engine/open-run.js";
import { resolveSettings } from "../../../src/engine/settings.js";
import { defineStrategy } from "../../../src/engine/strategy/define.js";
import { HOLD } from "../../../src/engine/strategy/strategy.js";
import { barReader } from "../../../src/engine/streams/bar-reader.js";

export const DAY = 86_400_000;
export const sum = (values) => values.reduce((a, b) => a + b, 0);

/** Compares the numbers that `expected` has, at any depth, to 1e-8 of their size or of 1. */
export function near(actual, expected, path = "") {
  if (typeof expected === "number" && typeof actual === "number") {
    if (!(Math.abs(actual - expected) <= 1e-8 * Math.max(1, Math.abs(expected))))
      assert.fail(`${path}: ${actual} against ${expected}`);
  } else if (typeof expected === "object" && expected !== null) {
    if (Array.isArray(expected)) assert.equal(actual.length, expected.length, `${path}: length`);
    for (const key of Object.keys(expected)) near(actual[key], expected[key], `${path}.${key}`);
  } else assert.equal(actual, expected, `${path}: ${actual} against ${expected}`);
}

/** Runs bars through a strategy whose decisions are `decide(row, listed symbols)`, or to hold. */
export function run(bars, decide, options = {}, terms = {}) {
  const shown = [];
  const start = ({ symbols }) => ({
    keeps: [],
    decide(holdings, { period, cash }) {
      shown[period - 1] = Object.fromEntries(symbols.map((symbol, k) => [symbol, holdings[k]]));
      shown[period - 1].cash = cash;
      return decide(period - 1, symbols) ?? HOLD;
    },
  });
  const strategy = defineStrategy({ name: "scripted", start, ...terms })();
  const opened = openRun({ name: "stream", symbols: [], growing: true }, strategy, options, {});
  const read = barReader(opened);
  const describe = opened.recordSteps();
  const steps = bars.flatMap((bar) => (opened.step(read(bar), bar.missed) ? [describe()] : []));
  return { steps, shown, summary: opened.summary() };
}

/**
 * Brings an account with `held` shares and `cash` to `weights`, once. Prices are 100 unless given,
 * and the assets in `closed` have none. Trading a value q has an impact of `coefficient`·q^1.5.
 */
export function rebalance({ weights, held = [], cash = 0, prices = [], closed = [], ...rest }) {
  const { symbols = ["A", "B", "C", "D"], limit = 0, coefficient, bids, asks, ...options } = rest;
  const vector = (values, usual) => Float64Array.from(weights, (_, i) => values[i] ?? usual);
  const costs = { buyCost: options.cost ?? 0, sellCost: options.cost ?? 0 };
  const settings = resolveSettings({ ...costs, ...options, cost: undefined });
  const listings = new Listings(symbols.slice(0, weights.length), settings);
  const bar = { time: Number.NaN, prices: vector(prices, 100) };
  listings.read(bar);
  for (const i of closed) bar.prices[i] = Number.NaN;
  const quotes = (bids || asks) && { bids: vector(bids ?? [], 0), asks: vector(asks ?? [], 0) };
  listings.read({ ...bar, quotes });
  const notices = [];
  const log = { add: (kind, message) => notices.push(`${kind}: ${message}`) };
  const impact = coefficient && { coefficient: () => coefficient };
  const portfolio = new Portfolio({ credit: { limit } }, settings, listings, log, impact);
  const { ledger } = portfolio;
  ledger.adopt({ quantities: vector(held, 0), cash, tally: new Tally() });
  ledger.revalue();
  const orders = [];
  const traded = weights.map(() => 0);
  ledger.onEntry = (asset, side, quantity, price, fee) => {
    orders.push({ asset, side, quantity, price, fee });
    traded[asset] += side === "buy" ? quantity : -quantity;
  };
  const target = new Target(weights.length).copy({ weights, cash: 1 - sum(weights) });
  target.reset("weights");
  portfolio.fill(target);
  return { orders, traded, notices, cash: ledger.cash, quantities: [...ledger.quantities] };
}

/** The root of a function that falls from `low` to `high`. */
export function bisect(falling, low, high) {
  for (let step = 0; step < 56; step++) {
    const middle = (low + high) / 2;
    if (falling(middle) > 0) low = middle;
    else high = middle;
  }
  return high;
}
