import { createMarket } from "trimtab";
import * as strategies from "trimtab/strategies";
import { expect } from "vitest";
import { gaussian, seededRandom } from "../../src/math/random.js";

/** Those that run on prices alone. */
export const FACTORIES = Object.values(strategies).filter((factory) => !factory().columns);
export const named = (name) => FACTORIES.find((factory) => factory.about.name === name);

/** Rows of driftless random-walk prices. */
export function randomWalk(rows, assets, seed = 1, volatility = 0.02) {
  const random = seededRandom(seed);
  let prices = Array.from({ length: assets }, () => 10 + 90 * random());
  return Array.from({ length: rows }, () => {
    prices = prices.map(
      (price) => price * Math.exp(volatility * gaussian(random) - volatility ** 2 / 2),
    );
    return prices;
  });
}

export const symbolsFor = (assets) => Array.from({ length: assets }, (_, i) => `A${i}`);

export const marketFrom = (prices, times) =>
  createMarket({ symbols: symbolsFor(prices[0].length), prices, times });

export function expectClose(actual, expected, relative, absolute = 0, label = "") {
  const allowed = relative * Math.abs(expected) + absolute;
  expect(Math.abs(actual - expected), `${label} ${actual} against ${expected}`).toBeLessThanOrEqual(
    allowed,
  );
}

/** Replays orders on paper, knowing nothing of the engine. */
export function rebuild(orders, money, lastPrice) {
  const positions = new Map();
  let cash = money;
  let lowestCash = cash;
  for (const { symbol, side, quantity, price, fee } of orders) {
    if (side === "dividend") {
      expectClose(quantity, positions.get(symbol), 1e-9);
      cash += quantity * price;
      continue;
    }
    const signed = side === "sell" ? -quantity : quantity;
    if (quantity !== 0) positions.set(symbol, (positions.get(symbol) ?? 0) + signed);
    cash -= signed * price + fee;
    lowestCash = Math.min(lowestCash, cash);
  }
  let wealth = cash;
  for (const [symbol, quantity] of positions) wealth += quantity * lastPrice(symbol);
  return { wealth, cash, lowestCash, positions };
}

export const dayOf = (row) => new Date(Date.UTC(2020, 0, 1 + row)).toISOString().slice(0, 10);

/** A clean file with a row for each day. */
export function wideCsv(prices, symbols = symbolsFor(prices[0].length)) {
  return `${[["Date", ...symbols], ...prices.map((row, r) => [dayOf(r), ...row])].join("\n")}\n`;
}
