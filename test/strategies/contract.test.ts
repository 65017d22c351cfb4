// What every strategy must do. A strategy joins by being exported.

import { join } from "node:path";
import { lastValueFrom, toArray } from "rxjs";
import { backtest, replay, trade } from "trimtab";
import { describe, expect, it } from "vitest";
import momentum from "../../examples/momentum.js";
import { withJournal } from "../../src/journal/reader.js";
import { RunFiles } from "../../src/output/csv/run-files.js";
import { paperInProcess, served } from "../support/feeds.js";
import { readCsv, scratch } from "../support/files.js";
import {
  expectClose,
  FACTORIES,
  marketFrom,
  randomWalk,
  rebuild,
  symbolsFor,
} from "../support/markets.js";
import { slowIt } from "../support/needs.js";

const PRICES = randomWalk(150, 5);
// A0 halts, A1 is delisted and comes back, A3 lists late, and A4 never lists.
const ABSENT = [
  (t) => t > 30 && t < 35,
  (t) => t > 60 && t < 120,
  () => false,
  (t) => t < 50,
  () => true,
];
const GAPPY = PRICES.map((row, t) => row.map((price, i) => (ABSENT[i](t) ? null : price)));
const run = (strategy, prices, options) =>
  backtest(marketFrom(prices), strategy, { history: true, ...options });

// Every case below has at least this many rows, so a warm-up has to be over by then.
const WARM_BY = 70;
// The allocators wait for a year by default, and momentum's default would hold all five assets.
function quickToWarm(factory) {
  if (!(factory().lookback >= WARM_BY)) return factory();
  return factory({ window: 30, ...("top" in factory.about.params && { top: 2 }) });
}

// These have no warm-up, and need not trade to unequal weights after their first period.
const PASSIVE = ["market", "ucrp", "best-stock", "bcrp", "fixed"];
// Four paper runs each are too slow to give every strategy in plain `npm test`.
const ALWAYS_RESUMED = ["aolnpm", "hrp"];
const isTilt = ({ opened: { orders, weights } }) =>
  orders.length > 0 && Math.max(...weights) - Math.min(...weights) > 1e-6;

function expectValidWeights(strategy, { steps, summary }) {
  const credit = strategy.credit?.limit ?? 0;
  for (const { opened } of steps) {
    expect(Math.min(...opened.weights)).toBeGreaterThanOrEqual(0);
    expect(opened.cashWeight).toBeGreaterThanOrEqual(-credit * (1 + 1e-9));
    expectClose(
      opened.weights.reduce((total, weight) => total + weight, opened.cashWeight),
      1,
      1e-12,
    );
  }
  expect(summary.warnings.filter((warning) => /was held/.test(warning))).toEqual([]);
}

describe.each([...FACTORIES, momentum].map((factory) => [factory.about.name, factory]))(
  "%s",
  (name, factory) => {
    const strategy = quickToWarm(factory);
    // A hindsight benchmark reads the whole history, so these cases have no meaning for it.
    const itOnline = strategy.hindsight ? () => {} : it;

    if (!PASSIVE.includes(name)) {
      it("is past its warm-up in these cases", async () => {
        const { steps } = await run(strategy, PRICES.slice(0, WARM_BY), { cost: 0 });
        expect(steps.slice(1).some(isTilt)).toBe(true);
      });
    }

    if (factory().lookback >= WARM_BY) {
      it("holds valid weights after the whole of its default warm-up", async () => {
        const usual = factory();
        const result = await run(usual, randomWalk(usual.lookback + 10, 7));
        expectValidWeights(usual, result);
        expect(result.steps.some(isTilt)).toBe(true);
      });
    }

    itOnline("dropping later rows changes no earlier order", async () => {
      for (const [prices, options] of [
        [PRICES, {}],
        [GAPPY, { delay: 2, inflow: 5 }],
      ]) {
        const whole = await run(strategy, prices, options);
        const part = await run(strategy, prices.slice(0, 101), options);
        expect(part.orders.length).toBeGreaterThan(0);
        expect(part.orders).toEqual(whole.orders.filter((order) => order.period <= 100));
      }
    });

    itOnline("trades a stream as it trades a backtest", async () => {
      const events = await lastValueFrom(
        replay(marketFrom(PRICES)).pipe(trade(strategy), toArray()),
      );
      const { steps, summary } = await run(strategy, PRICES);
      expect(events.map(({ closed, opened }) => ({ closed, opened }))).toEqual(steps);
      expect(events.at(-1).summary).toEqual(summary);
    });

    const itResumes = strategy.hindsight || ALWAYS_RESUMED.includes(name) ? itOnline : slowIt;
    itResumes("resumes a paper run to the same result", async () => {
      const options = { delay: 1, inflow: 3, seed: 5 };
      const url = await served(marketFrom(GAPPY));
      const db = join(scratch(), "paper.db");
      for (const stopAfter of [0, 1, 70, Infinity]) {
        expect(await paperInProcess({ url, db, strategy, options, stopAfter })).not.toMatch(
          /decides otherwise/,
        );
      }
      const { orders, summary } = await run(strategy, GAPPY, options);
      await withJournal(db, (journal) => {
        expect([...journal.orders(1, summary.periods)]).toEqual(orders);
        expect(journal.state().summary).toEqual({ ...summary, data: url });
      });
    });

    it("holds valid weights", async () => {
      expectValidWeights(strategy, await run(strategy, PRICES));
      expectValidWeights(strategy, await run(strategy, randomWalk(150, 3, 2, 0.3), { cost: 0 }));
    });

    itOnline("trades as if an asset that has not listed yet were absent", async () => {
      const late = await run(
        strategy,
        PRICES.map((row, t) => row.with(4, t < 100 ? null : row[4])),
      );
      const absent = await run(
        strategy,
        PRICES.slice(0, 101).map((row) => row.slice(0, 4)),
      );
      expect(late.orders.filter((order) => order.period <= 100)).toEqual(absent.orders);
    });

    it("trades nothing without a price, but sells a delisted holding at its last one", async () => {
      const result = await run(strategy, GAPPY);
      expectValidWeights(strategy, result);
      const priceAt = (row, symbol) => GAPPY.at(row)[Number(symbol[1])];
      const blind = result.orders.filter(
        (order) => order.quantity > 0 && priceAt(order.period - 1, order.symbol) === null,
      );
      const held = result.steps[69].opened.weights[1] > 0;
      expect(blind).toMatchObject(
        held ? [{ symbol: "A1", side: "sell", period: 71, price: PRICES[60][1] }] : [],
      );
      expect(
        result.summary.warnings.some((text) => /A1 had no price for 10 periods/.test(text)),
      ).toBe(held);
      expect(result.steps[100].opened.weights[1]).toBe(0);
      expectClose(
        rebuild(result.orders, 10_000 + result.summary.deposits, (symbol) => priceAt(-1, symbol))
          .wealth,
        result.summary.finalWealth,
        1e-10,
      );
    });

    it("repeats a run from the same seed", async () => {
      expect(await run(strategy, PRICES, { seed: 7 })).toEqual(
        await run(strategy, PRICES, { seed: 7 }),
      );
    });

    it("neither gains nor loses on flat prices, costs apart", async () => {
      const result = await run(strategy, Array(80).fill([10, 0.3, 7]));
      expectValidWeights(strategy, result);
      const { finalWealth, totalCosts, deposits } = result.summary;
      expectClose(finalWealth + totalCosts - deposits, 10_000, 1e-12);
    });

    it("works on one asset", async () => {
      expectValidWeights(
        strategy,
        await run(
          strategy,
          PRICES.map((row) => row.slice(0, 1)),
        ),
      );
    });

    it("works on duplicate columns", async () => {
      expectValidWeights(
        strategy,
        await run(
          strategy,
          PRICES.map(([a, b]) => [a, a, b, b]),
        ),
      );
    });

    it.each([
      { cost: 0.0025 },
      { costModel: "linear", inflow: 25 },
      { lot: 1, minOrder: 20, fee: 1 },
      { buyCost: 0.002, sellCost: 0.0005, fee: 0.5, inflow: 10, delay: 1, every: 3 },
    ])("balances its books with %o", async (options) => {
      const folder = scratch();
      const symbols = symbolsFor(5);
      const files = new RunFiles(folder, symbols);
      const { summary } = await run(strategy, PRICES, {
        ...options,
        onStep: (step) => files.add(step),
      });
      files.commit({ yearly: [], monthly: [], drawdowns: [], profits: [] });
      const orders = readCsv(folder, "orders.csv");
      const priceAt = (row, symbol) => PRICES.at(row)[symbols.indexOf(symbol)];
      for (const order of orders) expect(order.price).toBe(priceAt(order.period - 1, order.symbol));
      const { wealth } = rebuild(orders, 10_000 + summary.deposits, (symbol) =>
        priceAt(-1, symbol),
      );
      expectClose(wealth, summary.finalWealth, 1e-10);
      expectClose(
        orders.reduce((total, order) => total + order.fee, 0),
        summary.totalCosts,
        1e-10,
      );
      expect(new Set(orders.map((order) => order.id)).size).toBe(orders.length);
    });
  },
);
