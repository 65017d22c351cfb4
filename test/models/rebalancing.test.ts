import { solveQP } from "quadprog";
import { backtest, defineStrategy, optimize } from "trimtab";
import { tabuRebalance } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { readProblem } from "../../src/models/problem-file.js";
import { valueRebalancing } from "../../src/models/rebalancing/problem.js";
import { seedCount } from "../support/long.js";
import { expectClose, marketFrom, randomWalk, rebuild } from "../support/markets.js";
import { slow, slowIt } from "../support/needs.js";
import {
  list,
  OPTIMA,
  randomCovariance,
  readJson,
  SEEDS,
  shipped,
  shuffled,
  total,
} from "../support/problems.js";

it("values the thesis's printed five-asset portfolio as the thesis does", () => {
  const { problem } = readProblem(readJson(shipped("single-synthetic-5")), "");
  const { objective, stages } = valueRebalancing(problem, [
    Float64Array.of(1872.91, 2242.98, 1995.78, 0, 2253.61),
  ]);
  expectClose(objective, 12_439.84, 0, 0.2);
  expectClose(stages[0].cash, 1469.23, 0, 0.02);
});

const reachEach = (rows) =>
  it.each(rows)(`$problem, on ${SEEDS} seeds and in any order`, async (row) => {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const problem = shuffled(readJson(shipped(row.problem)), seededRandom(seed));
      const [exact, tabu] = [
        await optimize(problem),
        await optimize(problem, { solver: "tabu", seed }),
      ];
      expect(exact.provenOptimal).toBe(true);
      expect(exact.objective).toBeGreaterThan(row.objective * (1 - 1e-4));
      if (row.proven_optimal) expectClose(exact.objective, row.objective, 1e-4);
      expect(tabu.objective).toBeGreaterThan(0.99 * Math.min(row.published, row.objective));
      expectClose(tabu.gap, 1 - tabu.objective / exact.objective, 0, 1e-8);
    }
  });

const PUBLISHED = OPTIMA.filter((row) => row.published);
reachEach(PUBLISHED.slice(0, 2));
slow("the other published problems", () => reachEach(PUBLISHED.slice(2)));

/**
 * The best objective over every pattern of keeping, buying, selling some and selling all, each by
 * quadprog. An amount is a linear form: a coefficient for each variable, and then a constant.
 */
function enumerate({ assets, wealth, held, creditLimit, costs, riskWeight, riskOn, stages }) {
  const size = assets.length * stages.length;
  const form = (constant, variable) =>
    list(size + 1, (j) => (j === size ? constant : Number(j === variable)));
  const mix = (...pairs) =>
    list(size + 1, (j) => total(pairs.map(([scale, part]) => scale * part[j])));
  let best = -Infinity;
  for (let pattern = 0; pattern < 4 ** size; pattern++) {
    let amounts = held.map((amount) => form(amount));
    let cash = form(wealth - total(held));
    const constraints = [];
    // Unused variables need some curvature too.
    const hessian = list(size + 1, (a) => list(size + 1, (b) => (a === b && a < size ? 1e-13 : 0)));
    for (const [t, { returns, covariance, riskFree }] of stages.entries()) {
      const before = mix([1, cash], ...amounts.map((amount) => [1, amount]));
      amounts = amounts.map((amount, i) => {
        const variable = t * assets.length + i;
        const action = (pattern >> (2 * variable)) & 3;
        if (action === 0) return amount;
        const next = form(0, action === 3 ? -1 : variable);
        const [sign, rate, fee] =
          action === 1 ? [1, costs.buyRate, costs.buyFee] : [-1, costs.sellRate, costs.sellFee];
        const trade = mix([1, next], [-1, amount]);
        constraints.push(mix([sign, trade]), next);
        cash = mix([1, cash], [-1 - sign * rate, trade], [-1, form(fee)]);
        return next;
      });
      constraints.push(mix([1, cash], [creditLimit, before]));
      const grown = amounts.map((amount, i) => mix([1 + returns[i], amount]));
      const exposed = riskOn === "end" ? grown : amounts;
      for (const [a, row] of hessian.entries()) {
        for (const b of row.keys())
          row[b] +=
            2 *
            riskWeight *
            total(
              covariance.flatMap((line, i) =>
                line.map((value, j) => value * exposed[i][a] * exposed[j][b]),
              ),
            );
      }
      [amounts, cash] = [grown, mix([1 + riskFree, cash])];
    }
    const final = mix(
      [1, cash],
      ...amounts
        .filter((amount) => amount.some(Boolean))
        .flatMap((amount) => [
          [1 - costs.sellRate, amount],
          [-1, form(costs.sellFee)],
        ]),
    );
    const fromOne = (length, make) => [undefined, ...list(length, make)];
    const { solution, message } = solveQP(
      fromOne(size, (a) => fromOne(size, (b) => hessian[a][b])),
      fromOne(size, (a) => final[a] - hessian[a][size]),
      fromOne(size, (a) => fromOne(constraints.length, (c) => constraints[c][a])),
      fromOne(constraints.length, (c) => -constraints[c][size]),
    );
    const x = [...(solution ?? []).slice(1), 1];
    const at = (part) => total(part.map((value, j) => value * x[j]));
    if (message || !constraints.every((part) => at(part) > -1e-6)) continue;
    best = Math.max(best, at(final) - at(hessian.map(at)) / 2);
  }
  return best;
}

slowIt(
  "the exact solver equals enumeration on small seeded problems, and tabu search never beats it",
  async () => {
    for (let seed = 0; seed < seedCount(7, 48); seed++) {
      const random = seededRandom(seed);
      const [size, stages] = [
        [4, 1],
        [2, 2],
        [1, 4],
        [1, 3],
        [2, 2],
        [3, 1],
        [2, 2],
        seed < 16 ? [2, 3] : [1, 2],
      ][seed % 8];
      const problem = {
        model: "rebalancing",
        assets: list(size, String),
        wealth: 1000,
        held: list(size, () => (seed % 3 && random() < 0.7 ? (1100 / size) * random() : 0)),
        creditLimit: [0.2, 0.5, 0.1][seed % 3],
        costs: {
          buyRate: 0.02 * random(),
          sellRate: 0.02 * random(),
          buyFee: 20 * random(),
          sellFee: 20 * random(),
        },
        riskWeight: 0.002,
        riskOn: seed % 2 ? "start" : "end",
        stages: list(stages, () => ({
          riskFree: 0.06 * random() - 0.02,
          returns: list(size, () => 0.4 * random() - 0.1),
          covariance: randomCovariance(random, size),
        })),
      };
      const exact = await optimize(problem);
      expectClose(exact.objective, enumerate(problem), 1e-7, 0, `seed ${seed}`);
      expect(exact.provenOptimal).toBe(true);
      expect((await optimize(problem, { solver: "tabu" })).objective).toBeLessThan(
        exact.objective + 1e-5,
      );
    }
  },
);

describe("debt", () => {
  const levered = (weight) =>
    defineStrategy({
      name: "levered",
      credit: () => ({ limit: 1, rate: 0.01 }),
      start: () => ({ decide: () => [weight] }),
    })();
  const run = (prices, strategy, options) =>
    backtest(marketFrom(prices.map((price) => [price])), strategy, {
      cost: 0,
      capital: 100,
      history: true,
      ...options,
    });

  it("bears interest, which is a cost in the ledger", async () => {
    const { summary, orders } = await run([10, 11], levered(2));
    expect(summary).toMatchObject({ finalWealth: 119, interest: 1, totalCosts: 1 });
    expect(orders[1]).toMatchObject({ side: "interest", symbol: "CASH", fee: 1 });
  });

  it("is brought back within its limit, also between decisions", async () => {
    const { steps } = await run([10, 8, 8], levered(2), { every: 100 });
    expectClose(steps[1].opened.cashWeight, -1, 1e-12);
  });

  it("cannot be asked for beyond its limit", async () => {
    await expect(run([10, 11], levered(2.1))).rejects.toThrow(/sum to more than 2/);
  });

  it("stops the run, and says so, when wealth reaches zero", async () => {
    const { summary } = await run([10, 4, 20, 30], levered(2));
    expect(summary).toMatchObject({
      periods: 1,
      stopped: "ruin",
      growth: 0,
      maxDrawdown: 1,
      warnings: [
        expect.stringMatching(/credit rate of 1%/),
        expect.stringMatching(/Wealth reached zero/),
      ],
    });
  });

  it.each(["exact", "tabu"])(
    "tabu-rebalance borrows within its limit, and its books balance (%s)",
    async (solver) => {
      const prices = randomWalk(80, 4).map((row, t) => row.map((price) => price * 1.01 ** t));
      const strategy = tabuRebalance({ window: 20, creditLimit: 0.5, solver });
      const { summary, steps, orders } = await backtest(marketFrom(prices), strategy, {
        fee: 2,
        history: true,
      });
      expect(summary.interest).toBeGreaterThan(0);
      expect(summary.warnings).toEqual([]);
      expect(Math.min(...steps.map((step) => step.opened.cashWeight))).toBeGreaterThan(-0.51);
      expectClose(
        rebuild(orders, 10_000, (symbol) => prices.at(-1)[symbol[1]]).wealth,
        summary.finalWealth,
        1e-10,
      );
    },
  );
});
