// What the reference rows do not reach: other parameters, ties and listings.
import { backtest, maximizeLogGrowth, peak, worstReturnSolver } from "trimtab";
import { describe, expect, it } from "vitest";
import { expectClose, marketFrom, named, randomWalk } from "../support/markets.js";

const PRICES = randomWalk(90, 4);
const without = (rows, asset, absent) =>
  rows.map((row, t) => row.with(asset, absent(t) ? null : row[asset]));
const relativesOf = (rows) =>
  rows.slice(1).map((row, t) => Float64Array.from(row, (price, i) => price / rows[t][i]));
const dot = (left, right) => left.reduce((total, value, i) => total + value * right[i], 0);

async function targets(name, params, prices = PRICES, options = {}) {
  const settings = { history: true, cost: 0, ...options };
  const { steps } = await backtest(marketFrom(prices), named(name)(params), settings);
  return steps.slice(0, prices.length - 1).map((step) => [...step.opened.weights]);
}

function expectSame(ours, theirs, tolerance) {
  expect(ours).toHaveLength(theirs.length);
  for (const [t, row] of theirs.entries())
    for (const [i, weight] of row.entries()) expectClose(ours[t][i], weight, 0, tolerance);
}

function logOptimal(samples, assets) {
  const weights = new Float64Array(assets);
  if (samples.length === 0) return weights.fill(1 / assets);
  expect(maximizeLogGrowth(samples, weights)).toBe(true);
  return weights;
}

it.each([
  ["egm", { momentum: 0, eta: 2 }, "eg", { eta: 2 }],
  ["soft-bayes", { eta: 1 }, "market", {}],
  ["sp", { gamma: 0 }, "market", {}],
  ["sp", { gamma: 0.75 }, "ucrp", {}],
  ["wmamr", { window: 1 }, "pamr", {}],
  ["ftl", { window: 1 }, "best-so-far", { window: 1 }],
  ["corn-u", { window: 1, rho: 0.3 }, "corn", { window: 1, rho: 0.3 }],
  ["corn-k", { levels: 1 }, "corn-u", { rho: 0 }],
])("%s %o is %s %o", async (name, params, other, otherParams) => {
  expectSame(await targets(name, params), await targets(other, otherParams), 1e-6);
});

it("best-so-far and ftl look back over their window alone", async () => {
  const [leaders, mixes] = [
    await targets("best-so-far", { window: 7 }),
    await targets("ftl", { window: 7 }),
  ];
  for (let n = 1; n < leaders.length; n++) {
    const from = Math.max(0, n - 7);
    const growth = PRICES[n].map((price, i) => price / PRICES[from][i]);
    expectClose(leaders[n][growth.indexOf(Math.max(...growth))], 1, 1e-12);
    expectSame([mixes[n]], [logOptimal(relativesOf(PRICES.slice(from, n + 1)), 4)], 1e-6);
  }
});

it("the peak is the window's highest price over the last", () => {
  const forecast = peak(4, 6);
  for (const [t, relatives] of relativesOf(PRICES).entries()) {
    forecast.update(relatives);
    const highest = (i) => Math.max(...PRICES.slice(t - 4, t + 2).map((row) => row[i]));
    const expected = relatives.map((x, i) => (t < 6 ? x : highest(i) / PRICES[t + 1][i]));
    expectSame([forecast.next], [expected], 1e-14);
  }
});

describe("prices that differ only by rounding", () => {
  const alike = PRICES.map(([price]) => [price, 3 * price, price / 7]);

  it.each(["wmamr", "rprt", "gwr", "ppt", "aictr"])("give %s no direction", async (name) => {
    for (const row of await targets(name, {}, alike))
      expectSame([row], [Array(3).fill(1 / 3)], 1e-12);
  });

  it("leave the first asset the best", async () => {
    for (const row of (await targets("best-so-far", {}, alike)).slice(1))
      expectClose(row[0], 1, 1e-12);
    expectClose((await targets("m0", {}, alike))[80][0], 80.5 / 81.5, 1e-12);
  });
});

it("bnn takes the earlier of periods at the same distance", async () => {
  // So few kinds of period that most distances tie.
  const kinds = [
    [1.031, 0.98],
    [0.97, 1.022],
    [1.004, 0.991],
  ];
  const prices = [[1, 1]];
  for (const row of PRICES.slice(1)) {
    const kind = kinds[Math.floor(row[0] * 1000) % 3];
    prices.push(prices.at(-1).map((price, i) => price * kind[i]));
  }
  const past = relativesOf(prices);
  const wealth = [1, 1, 1];
  const expected = past.map((next, n) => {
    const distance = (t) =>
      Math.round(1e9 * Math.hypot(...past[t - 1].map((x, i) => x - past[n - 1][i])));
    const order = [...Array(n).keys()].slice(1).sort((a, b) => distance(a) - distance(b) || a - b);
    const nearest = (percent) =>
      (n > 2 ? order.slice(0, Math.floor((n * percent) / 100)) : []).map((t) => past[t]);
    const experts = [nearest(2), nearest(52), n > 1 ? past.slice(0, n) : []].map((samples) =>
      logOptimal(samples, 2),
    );
    const total = dot(wealth, [1, 1, 1]);
    const mix = [0, 1].map(
      (i) =>
        dot(
          wealth,
          experts.map((expert) => expert[i]),
        ) / total,
    );
    for (const [k, expert] of experts.entries()) wealth[k] *= dot(expert, next);
    return mix;
  });
  expectSame(await targets("bnn", { window: 1, levels: 2 }, prices), expected, 1e-6);
});

it("experts keep their wealth between decisions", async () => {
  const fifth = (rows) => rows.filter((_, t) => t % 5 === 0);
  expectSame(
    fifth(await targets("bnn", {}, PRICES, { every: 5 })),
    fifth(await targets("bnn", {})),
    1e-12,
  );
});

it("no point of a grid beats the worst-return solver", () => {
  const solve = worstReturnSolver();
  const past = relativesOf(randomWalk(60, 3));
  for (let t = 0; t < 50; t++) {
    const samples = past.slice(t, t + 2 + (t % 6));
    const exposures = past[t + 8].map((x) => (t % 3) * x * 0.4);
    const objective = (b) => dot(exposures, b) ** 2 - Math.min(...samples.map((x) => dot(x, b)));
    const weights = new Float64Array(3);
    expect(solve(samples, exposures, weights)).toBe(true);
    let lowest = Infinity;
    for (let a = 0; a <= 40; a++)
      for (let b = 0; a + b <= 40; b++)
        lowest = Math.min(lowest, objective([a / 40, b / 40, (40 - a - b) / 40]));
    expect(objective(weights)).toBeLessThanOrEqual(lowest + 1e-12);
  }
});

describe("listings", () => {
  it.each(["egm", "soft-bayes", "wmamr", "rprt", "gwr", "ppt", "aictr", "sspo", "spolc"])(
    "%s gives a newcomer an equal share, and the others their proportions",
    async (name) => {
      const late = await targets(
        name,
        {},
        without(PRICES, 1, (t) => t < 70),
      );
      const never = await targets(
        name,
        {},
        without(PRICES, 1, () => true),
      );
      expectSame([late[70]], [never[70].map((weight) => 0.75 * weight).with(1, 0.25)], 1e-12);
    },
  );

  it("egm does not drain a newcomer for its short record", async () => {
    const late = await targets(
      "egm",
      { eta: 0.5 },
      without(PRICES, 1, (t) => t < 60),
    );
    expectClose(late.at(-1)[1], 0.25, 0, 0.02);
  });

  it.each([
    ["best-so-far", { window: 30 }],
    ["ftl", {}],
    ["corn-u", { window: 1 }],
  ])(
    "%s decides as if a leaver had never been, and a newcomer had not moved",
    async (name, params) => {
      const changed = without(
        without(PRICES, 0, (t) => t > 40),
        2,
        (t) => t < 60,
      );
      const plain = without(PRICES, 0, () => true).map((row, t) =>
        row.with(2, PRICES[Math.max(t, 60)][2]),
      );
      const [ours, theirs] = [
        await targets(name, params, changed),
        await targets(name, params, plain),
      ];
      expectSame(ours.slice(60), theirs.slice(60), 1e-6);
    },
  );

  it("experts keep their wealth and history when an asset that was never wanted leaves", async () => {
    const sinking = PRICES.map((row, t) => row.with(3, 0.8 ** t));
    const params = { window: 2, levels: 2 };
    const stays = await targets("bnn", params, sinking);
    const leaves = await targets(
      "bnn",
      params,
      without(sinking, 3, (t) => t > 70),
      { delistAfter: 1 },
    );
    expectSame(leaves.slice(72), stays.slice(72), 1e-6);
  });
});
