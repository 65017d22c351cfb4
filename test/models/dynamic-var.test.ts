import { optimize } from "trimtab";
import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { seedCount } from "../support/long.js";
import { expectClose } from "../support/markets.js";
import { derivedProblem, slowIt, withStocks } from "../support/needs.js";
import {
  list,
  OPTIMA,
  randomCovariance,
  readJson,
  SEEDS,
  shuffled,
  total,
} from "../support/problems.js";

const QUANTILE_95 = 1.6448536269514722;

/** The objective, worked out apart from the model; infinite if the plan breaks a rule. */
function riskOf({ held, costRate, maxTrade, minFinalWealth, stages }, plan) {
  let before = held;
  let risk = 0;
  for (const [t, { returns, covariance }] of stages.entries()) {
    const x = plan[t];
    const trades = x.map((amount, i) => Math.abs(amount - before[i]));
    const broken =
      Math.abs(total(x) + costRate * total(trades) - total(before)) > 1e-9 ||
      Math.max(...trades) > maxTrade * total(before) + 1e-9;
    if (broken || Math.min(...x) < 0) return Infinity;
    risk +=
      QUANTILE_95 *
        Math.sqrt(
          total(covariance.flatMap((row, i) => row.map((value, j) => value * x[i] * x[j]))),
        ) -
      total(x.map((amount, i) => amount * returns[i]));
    before = x.map((amount, i) => amount * (1 + returns[i]));
  }
  return total(before) < minFinalWealth - 1e-8 ? Infinity : risk;
}

async function solved(problem, options) {
  const result = await optimize(problem, options);
  expectClose(
    result.objective,
    riskOf(
      problem,
      result.stages.map((stage) => stage.holdings),
    ),
    1e-9,
  );
  return result;
}

it("matches a grid over every plan of two assets and two stages, also where the relaxation burns money", async () => {
  for (let seed = 0; seed < seedCount(4, 16); seed++) {
    const random = seededRandom(seed);
    const stages = list(2, () => ({
      returns: [0.02 * random(), 0.1 + 0.1 * random()],
      covariance: randomCovariance(random, 2),
    }));
    const problem = {
      model: "dynamic-var",
      assets: ["A", "B"],
      held: [0.5, 0.5],
      confidence: 0.95,
      costRate: 0.02,
      maxTrade: 0.3,
      minFinalWealth: seed % 2 ? 1.1 : 0,
      stages,
    };
    const moved = ([a, b], share) => {
      const sold = share * 0.3 * (a + b);
      return share > 0
        ? [a - sold, b + (sold * 0.98) / 1.02]
        : [a - (sold * 0.98) / 1.02, b + sold];
    };
    const shares = list(161, (k) => k / 80 - 1);
    const grid = shares.flatMap((one) => {
      const first = moved(problem.held, one);
      return shares.map((two) =>
        riskOf(problem, [
          first,
          moved(
            first.map((amount, i) => amount * (1 + stages[0].returns[i])),
            two,
          ),
        ]),
      );
    });
    const least = grid.reduce((a, b) => Math.min(a, b));
    const exact = await solved(problem);
    expect(
      [exact.provenOptimal, exact.objective <= least + 1e-9, exact.objective > least - 2e-3],
      `seed ${seed}`,
    ).toEqual([true, true, true]);
  }
});

withStocks("the reference optimum", () => {
  slowIt(
    `is reached exactly, and by the bat algorithm within 2%, on ${SEEDS} seeds and in any order`,
    async () => {
      const { objective } = OPTIMA.find((row) => row.problem === "dynamic-var-5");
      for (let seed = 1; seed <= SEEDS; seed++) {
        const problem = shuffled(readJson(derivedProblem("dynamic-var-5")), seededRandom(seed));
        expect(await solved(problem)).toMatchObject({
          objective: expect.closeTo(objective, 6),
          provenOptimal: true,
        });
        expectClose((await solved(problem, { solver: "bat", seed })).objective, objective, 0.02);
      }
    },
  );
});
