import fc from "fast-check";
import { backtest, defineStrategy, normalize } from "trimtab";
import { aolnpm, market, ucrp } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { expectClose, marketFrom, randomWalk } from "../support/markets.js";

const scripted = (decide, extra) =>
  defineStrategy({ name: "scripted", start: () => ({ decide }), ...extra })();
const run = (prices, strategy, options, times) =>
  backtest(marketFrom(prices, times), strategy, { history: true, ...options });
const periodsTraded = ({ orders }) => [...new Set(orders.map((order) => order.period))];

describe("costs", () => {
  it("the first purchase pays, in both models", async () => {
    const flat = [[5], [5]];
    expectClose(
      (await run(flat, ucrp(), { cost: 0.01 })).summary.finalWealth,
      10_000 / 1.01,
      1e-14,
    );
    expectClose(
      (await run(flat, ucrp(), { cost: 0.01, costModel: "linear" })).summary.finalWealth,
      9900,
      1e-14,
    );
    expectClose(
      (await run(flat, ucrp(), { cost: 0.01, fee: 7 })).summary.finalWealth,
      9993 / 1.01,
      1e-14,
    );
  });

  it("a trade lands on its target, pays each order's own fee, and sells first", async () => {
    const rate = fc.integer({ min: 0, max: 500 }).map((points) => points / 1e4);
    const weights = fc
      .array(fc.integer({ min: 0, max: 9 }), { minLength: 5, maxLength: 5 })
      .filter((row) => row.some(Boolean));
    const property = fc.asyncProperty(
      rate,
      rate,
      fc.nat(5),
      fc.array(weights, { minLength: 6, maxLength: 6 }),
      async (buyCost, sellCost, fee, rows) => {
        const targets = rows.map((row) => normalize(Float64Array.from(row)).slice(1));
        let turn = 0;
        const strategy = scripted(() => targets[turn++], { holdsCash: true });
        const { steps } = await run(randomWalk(6, 4), strategy, { buyCost, sellCost, fee });
        for (const [t, { opened }] of steps.entries()) {
          // A position whose order would not be worth its fee is left as it is.
          const traded = new Set(opened.orders.map(({ symbol }) => Number(symbol[1])));
          const gaps = opened.weights.map((weight, i) => Math.abs(weight - targets[t][i]));
          const skipped = gaps.filter((gap, i) => gap > 1e-11 && !traded.has(i));
          for (const gap of skipped) expect(gap * steps[t].closed.wealth).toBeLessThan(5 * fee);
          if (skipped.length === 0) expect(Math.max(...gaps)).toBeLessThanOrEqual(1e-11);
          expect(opened.cashWeight).toBeGreaterThanOrEqual(0);
          expect(opened.orders.map((order) => order.side).join()).not.toMatch(/buy,sell/);
          for (const order of opened.orders) {
            expectClose(
              order.fee,
              fee + order.value * (order.side === "buy" ? buyCost : sellCost),
              1e-10,
            );
          }
        }
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it.each(["exact", "linear"])(
    "an unchanged target at unchanged prices gives no order (%s)",
    async (costModel) => {
      expect(
        periodsTraded(await run(Array(9).fill([3, 7, 11]), ucrp(), { fee: 1, costModel })),
      ).toEqual([1]);
    },
  );

  it("does not trade after the last row", async () => {
    const result = await run(randomWalk(4, 2), ucrp());
    expect(periodsTraded(result)).toEqual([1, 2, 3]);
    expect(result.summary.orders).toBe(6);
  });
});

describe("timing", () => {
  it("inflows start with the second period and are no return", async () => {
    const { summary } = await run([[1], [2], [2], [4]], market(), {
      cost: 0,
      capital: 10,
      inflow: 5,
    });
    expect(summary).toMatchObject({ deposits: 10, finalWealth: 60, growth: 4 });
  });

  it("a delayed run holds cash, then fills at the later price", async () => {
    const { orders, summary } = await run([[1], [2], [4], [5]], ucrp(), { cost: 0, delay: 2 });
    expect(orders).toMatchObject([{ period: 3, price: 4, quantity: 2500 }]);
    expect(summary.finalWealth).toBe(12_500);
  });

  it("a delayed strategy sees the run as it would be without delay", async () => {
    const shown = [];
    const strategy = scripted((held) => {
      shown.push([...held]);
      return [0.25, 0.75];
    });
    await run(
      [
        [1, 1],
        [3, 1],
        [3, 1],
      ],
      strategy,
      { delay: 2, cost: 0 },
    );
    expect(shown).toEqual([
      [0, 0],
      [0.5, 0.5],
      [0.25, 0.75],
    ]);
  });

  it("buy-and-hold trades once, also when delayed", async () => {
    expect(periodsTraded(await run(randomWalk(20, 3), market(), { delay: 1 }))).toEqual([2]);
  });

  it.each([
    [3, [1, 4, 7]],
    ["week", [1, 3, 4, 6, 7]],
    ["month", [1, 3, 5, 6]],
    ["quarter", [1, 3, 6]],
  ])("every %s decides on the first bar of each", async (every, expected) => {
    const days = [
      "2023-12-29",
      "2023-12-31",
      "2024-01-01",
      "2024-01-31",
      "2024-02-01",
      "2024-04-01",
      "2024-04-08",
      "2024-04-09",
    ];
    expect(
      periodsTraded(await run(randomWalk(8, 2), ucrp(), { every }, days.map(Date.parse))),
    ).toEqual(expected);
  });
});

describe("metrics", () => {
  it("counts a loss in the first period as drawdown", async () => {
    const { summary } = await run([[100], [80], [88]], ucrp(), { cost: 0 });
    expectClose(summary.maxDrawdown, 0.2, 1e-14);
    expectClose(summary.sharpe, -0.05 / Math.sqrt(0.045), 1e-13);
  });

  it("takes the length of a year from the dates", async () => {
    const weeks = Array.from({ length: 53 }, (_, k) => k * 7 * 86_400_000);
    const { summary } = await run(randomWalk(53, 2), ucrp(), {}, weeks);
    expectClose(summary.periodsPerYear, 365.25 / 7, 1e-12);
    expectClose((1 + summary.annualReturn) ** (364 / 365.25), summary.growth, 1e-12);
  });

  it("gives null for what is undefined", async () => {
    const { summary } = await run(Array(5).fill([3, 7]), ucrp(), { cost: 0 });
    expect(summary).toMatchObject({
      sharpe: null,
      informationRatio: null,
      downsideRatio: null,
      calmar: null,
      periodsPerYear: 252,
    });
  });
});

describe("unsound decisions", () => {
  it.each([
    [[Number.NaN, 1]],
    [[-0.5, 1.5]],
    [[0.9, 0.9]],
    [[0.1, 0.1]],
    [[1]],
    [undefined],
    [[Infinity, 0]],
  ])("%j holds the portfolio and is reported", async (bad) => {
    let turn = 0;
    const result = await run(
      randomWalk(7, 2),
      scripted(() => (turn++ === 0 ? [0.5, 0.5] : turn > 4 ? "hold" : bad)),
    );
    expect(periodsTraded(result)).toEqual([1]);
    expect(result.summary.warnings).toEqual([
      expect.stringMatching(/was held \(3 times, first in period 2\)/),
    ]);
  });

  it("a risk limit that nothing meets does not stop the run", async () => {
    const { summary } = await run(randomWalk(40, 2), aolnpm({ maxRisk: 1e-6 }));
    expect(summary.periods).toBe(39);
    expect(summary.warnings).toEqual([expect.stringMatching(/least risky.*34 times/)]);
  });
});
