import fc from "fast-check";
import { backtest } from "trimtab";
import { eg, market, olmar2, tcie, ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { draws } from "../support/long.js";
import { expectClose, marketFrom, randomWalk, rebuild } from "../support/markets.js";

it("rounding and fixed fees never overdraw cash, at any capital", async () => {
  const options = fc.record({
    capital: fc.integer({ min: -20, max: 90 }).map((tenths) => 10 ** (tenths / 10)),
    fee: fc.constantFrom(0, 0.01, 1, 25),
    cost: fc.constantFrom(0, 0.001, 0.2),
    lot: fc.constantFrom(null, 0.1, 1, 100),
    minOrder: fc.constantFrom(0, 5, 500),
    costModel: fc.constantFrom("exact", "linear"),
    delay: fc.nat(1),
  });
  const property = fc.asyncProperty(
    options,
    fc.constantFrom(ucrp, olmar2, tcie, market, eg),
    fc.nat(),
    async (given, factory, seed) => {
      const prices = randomWalk(25, 4, seed, 0.1);
      const { orders, steps, summary } = await backtest(marketFrom(prices), factory(), {
        ...given,
        history: true,
      });
      const books = rebuild(orders, given.capital, (symbol) => prices.at(-1)[Number(symbol[1])]);
      expect(books.lowestCash).toBeGreaterThanOrEqual(-1e-12 * given.capital);
      expect(Math.min(...steps.map((step) => step.closed.cash))).toBeGreaterThanOrEqual(0);
      expectClose(books.wealth, summary.finalWealth, 0, 1e-10 * given.capital);
      for (const { quantity, value } of orders) {
        expect(value).toBeGreaterThanOrEqual(given.minOrder);
        if (given.lot) expectClose(quantity / given.lot, Math.round(quantity / given.lot), 1e-12);
      }
    },
  );
  await fc.assert(property, { seed: 2, numRuns: draws(1500) });
});

it("buys the whole shares that cash covers, and then stays put", async () => {
  const { orders, steps } = await backtest(marketFrom(Array(5).fill([30, 7])), ucrp(), {
    capital: 200,
    cost: 0,
    fee: 1,
    lot: 1,
    history: true,
  });
  expect(orders.map((order) => order.quantity)).toEqual([3, 14]);
  expect(steps.at(-1).closed.cash).toBe(10);
});
