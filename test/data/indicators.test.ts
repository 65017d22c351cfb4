import { expect, it } from "vitest";
import { dayOf, randomWalk } from "../support/markets.js";
import { readBytes } from "../support/tables.js";

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const sma = (prices, n) =>
  prices.map((_, t) => (t + 1 < n ? Number.NaN : mean(prices.slice(t + 1 - n, t + 1))));
function ema(values, alpha) {
  let average = values[0];
  return values.map((value) => (average += alpha * (value - average)));
}
function rsi(prices) {
  const moves = prices.map((price, t) => (t === 0 ? 0.5 : price - prices[t - 1]));
  const [rises, all] = [(x) => Math.max(x, 0), Math.abs].map((f) => ema(moves.map(f), 1 / 14));
  return rises.map((rise, t) => (100 * rise) / all[t]);
}

const walks = (seed, rows = 80) => {
  const table = randomWalk(rows, 2, seed);
  return [0, 1].map((i) => table.map((row) => row[i]));
};
const csv = (columns) =>
  [
    ["Date", ...Object.keys(columns)],
    ...Object.values(columns)[0].map((_, t) => [
      dayOf(t),
      ...Object.values(columns).map((values) => (values[t] > 0 ? values[t].toFixed(3) : "")),
    ]),
  ].join("\n");
const SEEDS = Array.from({ length: 20 }, (_, k) => k + 1);

it.each([
  ["FAST", (prices) => sma(prices, 5)],
  ["SLOW", (prices) => sma(prices, 50)],
  ["TREND", (prices) => ema(prices, 0.1)],
  ["AAA_MA200", (prices) => prices.map((price, t) => (t > 75 ? price : Number.NaN))],
  ["RSI", rsi],
])("refuses to trade %s, which was worked out from a price", async (heading, derive) => {
  for (const seed of SEEDS) {
    const [AAA, BBB] = walks(seed);
    const text = csv({ AAA, BBB, [heading]: derive(AAA) });
    await expect(readBytes(text), `seed ${seed}`).rejects.toThrow(/--price-column/);
    expect((await readBytes(text, { priceColumn: "AAA,BBB" })).symbols).toEqual(["AAA", "BBB"]);
  }
});

it("still trades smooth assets, and shares named like indicators", async () => {
  for (const seed of SEEDS) {
    const [[MA, RSI], [SPY]] = [walks(seed), walks(seed + 100)];
    const BIL = SPY.map((_, t) => SPY[0] * (1 + 1e-4 * t + 1e-5 * t * t));
    const [SIN, COS] = [Math.sin, Math.cos].map((wave) => SPY.map((_, t) => 50 + wave(t / 5)));
    const columns = { MA, RSI, SPY, BIL, SIN, COS };
    expect((await readBytes(csv(columns))).symbols).toEqual(Object.keys(columns));
  }
});

it("trades tickers in small letters that only begin as indicators do", async () => {
  const [aaa, other] = [3, 4]
    .map((seed) => randomWalk(40, 1, seed, 0.004))
    .map((rows) => rows.map(([price]) => (100 * price) / rows[0][0]));
  for (const name of ["bby", "bbva", "atro", "smar"])
    expect((await readBytes(csv({ aaa, [name]: other }))).symbols).toEqual(["aaa", name]);
});
