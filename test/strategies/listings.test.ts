// A change of assets costs a strategy nothing that it has learnt about the others.
import {
  aolma,
  backtest,
  defineStrategy,
  ema,
  keep,
  l1Median,
  momentEstimator,
  sma,
} from "trimtab";
import { anticor1, corn, eg, ensemble, market, olmar1, ons, pamr, tco1 } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { expectClose, FACTORIES, marketFrom, randomWalk } from "../support/markets.js";

const PRICES = randomWalk(330, 4);
const without = (rows, asset, absent) =>
  rows.map((row, t) => row.with(asset, absent(t) ? null : row[asset]));
const run = (strategy, prices, options) =>
  backtest(marketFrom(prices), strategy, { history: true, cost: 0, ...options });

it.each(FACTORIES.map((factory) => [factory.about.name, factory]))(
  "%s is shown each period once, and is not restarted",
  async (_, factory) => {
    let observed = 0;
    const count = (strategy) => ({
      ...strategy,
      start(context) {
        const trader = strategy.start(context);
        const observe = (...shown) => {
          observed++;
          trader.observe?.(...shown);
        };
        return { ...trader, observe };
      },
    });
    const strategy = factory();
    const counted = strategy.hindsight
      ? { ...strategy, plan: (history) => count(strategy.plan(history)) }
      : count(strategy);
    const prices = without(
      without(PRICES.slice(0, 90), 3, (t) => t < 20),
      0,
      (t) => t > 65,
    );
    const { summary } = await run(counted, prices);
    expect(observed).toBe(89);
    expect(summary.warnings.join()).not.toMatch(/afresh/);
  },
);

it.each([eg, pamr, olmar1, ons, market].map((factory) => [factory.about.name, factory]))(
  "%s gives a newcomer an equal share, and the others their proportions",
  async (_, factory) => {
    const late = await run(
      factory(),
      without(PRICES, 1, (t) => t < 300),
    );
    const never = await run(
      factory(),
      without(PRICES, 1, () => true),
    );
    const expected = never.steps[300].opened.weights.map((weight) => 0.75 * weight).with(1, 0.25);
    for (const [i, weight] of late.steps[300].opened.weights.entries())
      expectClose(weight, expected[i], 0, 1e-12);
  },
);

it("ons does not take a newcomer for free of risk", async () => {
  const calm = randomWalk(330, 4, 1, 0.005);
  const { steps } = await run(
    ons(),
    without(calm, 1, (t) => t < 300),
  );
  expectClose(steps[302].opened.weights[1], 0.25, 0, 0.1);
});

it("corn matches as if a leaver had never been, and a newcomer had not moved", async () => {
  const rows = PRICES.slice(0, 120);
  const changed = without(
    without(rows, 0, (t) => t > 50),
    2,
    (t) => t < 70,
  );
  const plain = without(rows, 0, () => true).map((row, t) => row.with(2, rows[Math.max(t, 70)][2]));
  const [ours, theirs] = [await run(corn(), changed), await run(corn(), plain)];
  for (let t = 70; t < 120; t++)
    for (const [i, weight] of ours.steps[t].opened.weights.entries())
      expectClose(weight, theirs.steps[t].opened.weights[i], 0, 1e-4);
});

it("anticor loses nothing when an asset that never moved leaves", async () => {
  const rows = PRICES.slice(0, 60).map((row) => row.with(1, 5));
  const ours = await run(
    anticor1({ window: 2 }),
    without(rows, 1, (t) => t > 20),
  );
  const theirs = await run(
    anticor1({ window: 2 }),
    without(rows, 1, () => true),
  );
  for (const [i, weight] of ours.steps[59].opened.weights.entries())
    expectClose(weight, theirs.steps[59].opened.weights[i], 0, 1e-9);
});

describe("what is kept", () => {
  /** What `read` gives at the last decision, for state that `make` builds. */
  async function lastOf(prices, make, read, lookback = 0) {
    let last = [];
    const start = (context) => {
      const { state, observe } = make(context);
      const decide = () => {
        last = read(state);
        return Array(context.assets).fill(1 / context.assets);
      };
      return { keeps: [state], observe, decide };
    };
    await run(defineStrategy({ name: "probe", lookback: () => lookback, start })(), prices);
    return last;
  }
  const rows = PRICES.slice(0, 42);
  const changed = without(
    without(rows, 0, (t) => t > 29),
    2,
    (t) => t < 32,
  );

  it.each([aolma, ema, sma, l1Median])(
    "a forecast of the assets that stay: %o",
    async (forecast) => {
      const make = ({ assets }) => {
        const state = forecast(assets);
        return { state, observe: (relatives) => state.update(relatives) };
      };
      const read = ({ next }) => [...next];
      // The median joins the assets, so it is compared with one that leaves alone.
      const joined = forecast === l1Median;
      const ours = await lastOf(joined ? without(rows, 0, (t) => t > 29) : changed, make, read);
      const theirs = await lastOf(
        without(rows, 0, () => true),
        make,
        read,
      );
      for (const k of [0, 2]) expectClose(ours[k], theirs[k], 1e-12);
    },
  );

  it.each(["prices", "returns"])("moments of %s, with a newcomer's own window", async (moments) => {
    const make = ({ assets, prices }) => {
      const state = momentEstimator(assets, { window: 8, moments });
      state.push(prices);
      return { state, observe: (_, latest) => state.push(latest) };
    };
    const read = (state) => [...(state.estimate()?.covariance ?? [])];
    const ours = await lastOf(changed, make, read, 7);
    const theirs = await lastOf(
      without(rows, 0, () => true),
      make,
      read,
      7,
    );
    expect(ours).toHaveLength(9);
    for (const [k, value] of ours.entries()) expectClose(value, theirs[k], 1e-9);
  });

  it("must be the same at every start", async () => {
    const start = ({ assets }) => ({
      keeps: Array.from({ length: assets }, () => keep.whole({})),
      decide: () => Array(assets).fill(1 / assets),
    });
    await expect(run(defineStrategy({ name: "odd", start })(), changed)).rejects.toThrow(/"keeps"/);
  });
});

it("restarts a strategy without keeps on 250 periods, with one warning", async () => {
  let observed = 0;
  const start = ({ assets }) => ({
    observe: () => observed++,
    decide: () => Array(assets).fill(1 / assets),
  });
  const prices = without(
    without(PRICES, 1, (t) => t < 300),
    2,
    (t) => t < 310,
  );
  const { summary } = await run(defineStrategy({ name: "old", start })(), prices);
  expect(observed).toBe(327 + 2 * 250);
  expect(summary.warnings).toEqual([
    expect.stringMatching(/^old lists no "keeps".*\(period 301\)/),
  ]);
});

it("a restarted mixture still weights its members", async () => {
  const mixture = ensemble({ of: [tco1(), eg()] });
  const old = { ...mixture, start: (context) => ({ ...mixture.start(context), keeps: undefined }) };
  const { steps, summary } = await run(
    old,
    without(PRICES.slice(0, 60), 1, (t) => t < 30),
  );
  expect(summary.warnings).toHaveLength(1);
  expect(steps.at(-1).opened.weights[1]).toBeGreaterThan(0.05);
});
