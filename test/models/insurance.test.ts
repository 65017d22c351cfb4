import { backtest, optimize } from "trimtab";
import { insurance } from "trimtab/strategies";
import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { seedCount } from "../support/long.js";
import { expectClose, marketFrom, randomWalk, rebuild } from "../support/markets.js";
import { derivedProblem, withStocks } from "../support/needs.js";
import { linear, solveWithHighs } from "../support/oracles.js";
import { list, OPTIMA, readJson, shuffled, total } from "../support/problems.js";

function randomProblem(seed) {
  const random = seededRandom(seed);
  const size = 1 + (seed % 8);
  const prices = list(size, () => 5 + 95 * random());
  const held = list(size, (i) => (i === 0 || random() < 0.7 ? 5 * random() : 0));
  const worth = total(prices.map((price, i) => price * held[i]));
  const costs = {
    buyRate: 0.06 * random(),
    sellRate: 0.06 * random(),
    buyFee: 4 * random(),
    sellFee: 4 * random(),
  };
  return {
    model: "insurance",
    assets: list(size, String),
    prices,
    held,
    premiums: list(size, () => 5 * random()),
    required: worth * Math.min(size, 0.5 + 1.5 * random()),
    costs,
  };
}

function expectFeasible({ prices, held, required }, { holdings }) {
  const worth = (shares) => shares.map((count, i) => count * prices[i]);
  expect(total(worth(holdings))).toBeGreaterThanOrEqual(required * (1 - 1e-12));
  expect(Math.min(...holdings)).toBeGreaterThanOrEqual(0);
  expect(Math.max(...worth(holdings))).toBeLessThanOrEqual(total(worth(held)) * (1 + 1e-12));
}

it("the exact solver equals HiGHS's mixed-integer optimum, and the beetle is feasible and no better", async () => {
  for (let seed = 0; seed < seedCount(20, 120); seed++) {
    const problem = randomProblem(seed);
    const { prices, held, premiums, required, costs } = problem;
    const worth = total(prices.map((price, i) => price * held[i]));
    const each = (make) => prices.flatMap((_, i) => make(i));
    const best = solveWithHighs({
      minimize: linear(
        each((i) => [
          [premiums[i] / prices[i], `x${i}`],
          [costs.buyRate, `u${i}`],
          [costs.sellRate, `v${i}`],
          [costs.buyFee, `b${i}`],
          [costs.sellFee, `s${i}`],
        ]),
      ),
      rows: [
        `${linear(each((i) => [[1, `x${i}`]]))} >= ${required}`,
        ...each((i) => [
          `x${i} - u${i} + v${i} = ${held[i] * prices[i]}`,
          `u${i} - ${worth} b${i} <= 0`,
          `v${i} - ${worth} s${i} <= 0`,
          `x${i} <= ${worth}`,
        ]),
      ],
      binary: each((i) => [`b${i}`, `s${i}`]),
    });
    const [exact, beetle] = [
      await optimize(problem),
      await optimize(problem, { solver: "bas", seed }),
    ];
    expectClose(exact.objective, best.ObjectiveValue, 1e-6, 0, `seed ${seed}`);
    expect(exact.provenOptimal).toBe(true);
    expectClose(beetle.gap, 1 - exact.objective / beetle.objective, 0, 1e-8);
    for (const result of [exact, beetle]) expectFeasible(problem, result);
  }
});

withStocks("the reference optima", () => {
  it.each(OPTIMA.filter((row) => row.problem.startsWith("insurance")))(
    "$problem, on ten seeds and in any order",
    async (row) => {
      for (let seed = 1; seed <= 10; seed++) {
        const problem = shuffled(readJson(derivedProblem(row.problem)), seededRandom(seed));
        expectClose((await optimize(problem)).objective, row.objective, 1e-4);
        const beetle = await optimize(problem, { solver: "bas", seed });
        expectFeasible(problem, beetle);
        const { prices, held, premiums, required } = problem;
        if (total(held.map((count, i) => count * prices[i])) >= required) {
          expect(beetle.objective).toBeLessThanOrEqual(
            total(held.map((count, i) => count * premiums[i])),
          );
        }
      }
    },
  );
});

it.each(["exact", "bas"])(
  "the strategy books premiums as costs and top-ups as deposits, never as returns (%s)",
  async (solver) => {
    const prices = randomWalk(60, 3).map((row, t) => row.map((price) => price * 0.98 ** t));
    const strategy = insurance({ window: 5, floor: "90%", zeta: 0.01, theta: 10, solver });
    const { summary, steps, orders } = await backtest(marketFrom(prices), strategy, {
      fee: 0.5,
      history: true,
    });
    expect(summary.growth).toBeLessThan(0.5);
    expect(summary.deposits).toBeGreaterThan(5000);
    expectClose(
      summary.premiums,
      total(orders.filter((order) => order.side === "premium").map((order) => order.fee)),
      1e-12,
    );
    expectClose(
      rebuild(orders, 10_000 + summary.deposits, (symbol) => prices.at(-1)[symbol[1]]).wealth,
      summary.finalWealth,
      1e-10,
    );
    for (let t = 5; t < 60; t++) {
      const { deposit, costs } = steps[t].closed;
      const insured = steps[t - 1].closed.wealth + deposit - costs;
      expect(insured).toBeGreaterThan(9000 - 1e-6);
      if (deposit > 0) expect(insured).toBeLessThan(9000 + 1e-6);
    }
  },
);

it("a floor out of the model's reach does not stop a run", async () => {
  const { summary } = await backtest(
    marketFrom(randomWalk(20, 2)),
    insurance({ window: 5, floor: 1e6 }),
  );
  expect(summary).toMatchObject({
    periods: 19,
    warnings: expect.arrayContaining([expect.stringMatching(/floor was out of/)]),
  });
});
