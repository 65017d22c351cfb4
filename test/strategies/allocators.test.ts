import { backtest, cvarSolver, equalizeRisk, recentReturns } from "trimtab";
import { fixed, momentum } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { expectClose, marketFrom, named, randomWalk } from "../support/markets.js";
import { linear, solveWithHighs } from "../support/oracles.js";

const run = (strategy, prices, options) =>
  backtest(marketFrom(prices), strategy, { history: true, cost: 0, ...options });
const lastWeights = ({ steps }) => steps.at(-1).opened.weights;
const returnsOf = (prices) =>
  prices.slice(1).map((row, t) => Float64Array.from(row, (price, i) => price / prices[t][i] - 1));
const dot = (left, right) => left.reduce((total, value, i) => total + value * right[i], 0);

function covarianceOf(rows) {
  const columns = [...rows[0].keys()].map((i) => {
    const mean = rows.reduce((total, row) => total + row[i], 0) / rows.length;
    return rows.map((row) => row[i] - mean);
  });
  return columns.map((left) => columns.map((right) => dot(left, right) / (rows.length - 1)));
}

it.each([0.95, 0.7])("the least CVaR at %d is that of HiGHS, cold or warm", (confidence) => {
  const solve = cvarSolver(confidence);
  for (const seed of [1, 2, 3]) {
    const rows = returnsOf(randomWalk(48, 6, seed));
    const cap = 1 / ((1 - confidence) * rows.length);
    const held = (row) => [...row].map((value, i) => [value, `b${i}`]);
    const { Columns } = solveWithHighs({
      minimize: linear([[1, "a"], ...rows.map((_, j) => [cap, `u${j}`])]),
      rows: [
        ...rows.map((row, j) => `${linear(held(row))} + a + u${j} >= 0`),
        `${linear(held(Array(6).fill(1)))} = 1`,
      ],
      bounds: ["a free"],
    });
    for (const [i, b] of solve(rows).entries()) expectClose(b, Columns[`b${i}`].Primal, 0, 1e-6);
  }
});

it("risks are equal even where assets nearly hedge each other, and cannot be if they do", () => {
  const hedged = (slip) =>
    covarianceOf(returnsOf(randomWalk(30, 4)).map(([a, b, c, d]) => [a, slip * b - a, c, d]));
  const solve = (matrix) => equalizeRisk(Float64Array.from(matrix.flat()), new Float64Array(4));
  for (const matrix of [hedged(5), hedged(0.02)]) {
    const weights = solve(matrix);
    const risks = matrix.map((row, i) => weights[i] * dot(row, weights));
    for (const risk of risks) expectClose(risk, risks[0], 1e-10);
  }
  expect(solve(hedged(0))).toBeUndefined();
});

it("no asset would lower the variance of min-variance", async () => {
  const prices = randomWalk(40, 8);
  const strategy = named("min-variance")({ window: 10, shrinkage: "none" });
  const weights = lastWeights(await run(strategy, prices));
  const slopes = covarianceOf(returnsOf(prices).slice(-10)).map((row) => dot(row, weights));
  expectClose(Math.min(...slopes), dot(slopes, weights), 1e-9);
});

it("a wild return leaves no trace in the covariance once it has passed", () => {
  const rows = returnsOf(randomWalk(16, 2));
  rows[4][0] = 1e6;
  const window = recentReturns(2, 10);
  let rolled = [];
  for (const row of rows) {
    window.push(row.map((value) => 1 + value));
    rolled = window.sample()?.covariance();
  }
  for (const [k, value] of covarianceOf(rows.slice(-10)).flat().entries())
    expectClose(rolled[k], value, 1e-10);
});

describe.each(["inverse-volatility", "min-variance", "risk-parity", "hrp", "min-cvar"])(
  "%s",
  (name) => {
    it.each([2, 3, 12])(
      "copes with flat and duplicate assets in a window of %d",
      async (window) => {
        const prices = randomWalk(60, 6).map((row, t) => [...row, row[0], 5, 1.01 ** t]);
        const result = await run(named(name)({ window }), prices);
        expect(result.summary.warnings).toEqual([]);
        expect([...lastWeights(result)].slice(-2)).toEqual([0, 0]);
      },
    );

    it("after listings, holds what it would on the last window alone", async () => {
      const prices = randomWalk(49, 5);
      const gappy = prices.map((row, t) =>
        row.with(0, t > 20 ? null : row[0]).with(2, t < 34 ? null : row[2]),
      );
      const strategy = named(name)({ window: 12 });
      const ours = lastWeights(await run(strategy, gappy, { every: 4 }));
      const plain = lastWeights(
        await run(
          strategy,
          prices.slice(-13).map((row) => row.slice(1)),
        ),
      );
      for (const [i, weight] of plain.entries()) expectClose(ours[i + 1], weight, 0, 1e-9);
    });
  },
);

it("momentum refuses to skip its whole window", () => {
  expect(() => momentum({ window: 21 })).toThrow(/skip must be below window/);
});

describe("fixed", () => {
  const prices = [
    [100, 50],
    [110, 50],
    [150, 50],
    [150, 50],
  ];

  it.each(["A0:60%,A1:30%", "a0=0.6+a1=0.3", "A0:60%; A1:0.3", { A0: 0.6, A1: 0.3 }])(
    "keeps %o, with the rest in cash",
    async (weights) => {
      const { summary } = await run(fixed({ weights }), prices);
      expectClose(summary.growth, 1.06 * (0.4 + (0.6 * 150) / 110), 1e-12);
      expect(JSON.parse(JSON.stringify(summary.params)).weights).toEqual(weights);
    },
  );

  it("trades at first, and then only outside its band", async () => {
    const { orders } = await run(fixed({ weights: "A0:60%,A1:40%", band: 0.05 }), prices);
    expect(orders.map((order) => order.period)).toEqual([1, 1, 3, 3]);
  });

  it("leaves an unlisted symbol's weight in cash, with one warning", async () => {
    const late = prices.map((row, t) => row.with(1, t < 2 ? null : row[1]));
    const { steps, summary } = await run(fixed({ weights: "A0:60%,A1:40%" }), late);
    expectClose(steps[1].opened.cashWeight, 0.4, 1e-12);
    expectClose(steps[2].opened.weights[1], 0.4, 1e-12);
    expect(summary.warnings).toEqual([expect.stringMatching(/^A1 has not listed/)]);
  });

  it("reads symbols that hold its separators", () => {
    expect(fixed({ weights: "X:BTC:10%+GC=F=0.2" }).requires).toEqual(["X:BTC", "GC=F"]);
  });

  it.each([
    ["A0:60,A1:40", /sums to 10000%/],
    ["A0:-10%", /0 or more/],
    ["A0:10%,a0:10%", /twice/],
    ["A0:10%,A1", /must be symbols with weights/],
    ["A00:10%", /A00, which is not among/],
  ])("refuses %s", async (weights, message) => {
    await expect(async () => run(fixed({ weights }), prices)).rejects.toThrow(message);
  });
});
