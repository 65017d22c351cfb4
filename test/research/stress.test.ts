import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Matrix, solve } from "ml-matrix";
import { backtest, loadMarket } from "trimtab";
import { stress } from "trimtab/research";
import { aolnpm, bestStock, market as buyAndHold, olmar1, tco1 } from "trimtab/strategies";
import { expect, it } from "vitest";
import { breakEvenCost } from "../../src/research/break-even.js";
import { stressTest } from "../../src/research/stress.js";
import { colouredPixels, openPage, withChromium } from "../support/browser.js";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { expectClose, marketFrom, randomWalk, wideCsv } from "../support/markets.js";

const demo = await loadMarket("demo");

it.each([olmar1(), aolnpm(), tco1()])(
  "$name beats the market only below its break-even",
  async (strategy) => {
    const beats = async (cost) => {
      const { summary } = await backtest(demo, strategy, { cost });
      return summary.growth > summary.marketGrowth;
    };
    const cost = stressTest(demo, strategy, {}).breakEvenCost;
    expect(cost).toBeGreaterThan(0);
    expect(await beats(cost)).toBe(false);
    for (let lower = 0; lower < Math.min(cost, 0.01); lower += 1e-4)
      expect(await beats(lower), `at ${lower}`).toBe(true);
  },
);

it("finds the first dip of a lead that recovers, and the root of one that falls", () => {
  const dip = (cost) => (cost >= 0.00234 && cost < 0.0026 ? -1 : 0.02 - cost);
  expectClose(breakEvenCost(dip, false), 0.00234, 0, 1e-7);
  expectClose(
    breakEvenCost((cost) => Math.log(2 - 40 * cost), true),
    0.025,
    0,
    1e-7,
  );
  expect(breakEvenCost(() => 1, true)).toBeNull();
});

it("gives the market itself no margin, a beta of 1 and no t-statistic", () => {
  const stress = stressTest(demo, buyAndHold(), { cost: 0 });
  expect(stress).toMatchObject({ breakEvenCost: 0, tStatistic: null });
  expectClose(stress.beta, 1, 1e-12);
});

it.each([aolnpm(), bestStock()])(
  "$name: the late run and the halves equal backtests",
  async (strategy) => {
    const prices = randomWalk(102, 4);
    const options = { cost: 0.002, delay: 1 };
    const { late, halves } = stressTest(marketFrom(prices), strategy, options);
    const growth = async (rows, more) =>
      (await backtest(marketFrom(rows), strategy, { ...options, ...more })).summary.growth;
    expect(late).toMatchObject({ delay: 2, growth: await growth(prices, { delay: 2 }) });
    expect(halves).toMatchObject([
      { periods: 50, growth: await growth(prices.slice(0, 51)) },
      { periods: 51, growth: await growth(prices.slice(50)) },
    ]);
  },
);

it("agrees with a matrix least-squares fit on alpha, beta and t", async () => {
  const steps = (await backtest(demo, olmar1(), { history: true })).steps.slice(1);
  const x = new Matrix(steps.map(({ closed }) => [1, closed.marketReturn - 1]));
  const y = Matrix.columnVector(steps.map(({ closed }) => closed.periodReturn - 1));
  const fit = solve(x, y);
  const variance = Matrix.sub(y, x.mmul(fit)).norm() ** 2 / (steps.length - 2);
  const error = Math.sqrt(variance * solve(x.transpose().mmul(x), Matrix.eye(2)).get(0, 0));
  const stress = stressTest(demo, olmar1(), {});
  expectClose(stress.alpha, fit.get(0, 0), 1e-9);
  expectClose(stress.beta, fit.get(1, 0), 1e-9);
  expectClose(stress.tStatistic, fit.get(0, 0) / error, 1e-9);
});

it("is the same from backtest, and from compare on threads and in its CSV", async () => {
  const cwd = scratch();
  const single = await cliJson("backtest demo -s pamr --stress");
  const both = await cliJson("compare demo -s pamr,eg --stress --threads 2 --out out", { cwd });
  expect(both).toContainEqual(single);
  expect(readCsv(cwd, "out/summary.csv").find((row) => row.strategy === "pamr")).toMatchObject({
    breakEvenCost: single.stress.breakEvenCost,
    lateGrowth: single.stress.late.growth,
  });
});

it("says in one line when a backtest paid no costs", async () => {
  expect((await cli("backtest demo --cost 0")).stderr).toMatch(/^This run paid no costs.*$/m);
  expect((await cli("backtest demo --cost 0 --fee 1")).stderr).not.toMatch(/no costs/);
});

it("refuses a history too short to halve", async () => {
  const cwd = scratch({ "two.csv": wideCsv(randomWalk(2, 2)) });
  await expectRefusal("backtest two.csv --stress", /three rows/, { cwd });
});

withChromium("the report", () => {
  it("draws wealth against cost", async () => {
    const path = join(scratch(), "report.html");
    await cli(["compare", "demo", "-s", "pamr,eg", "--stress", "--report", path]);
    const { page, errors } = await openPage(pathToFileURL(path).href);
    const at = (await page.locator("section.chart h3").allTextContents()).indexOf(
      "Wealth against cost",
    );
    expect((await colouredPixels(page))[at]).toBeGreaterThan(500);
    expect(errors).toEqual([]);
  });
});

it("adds the run at the next open, only where the prices have opens", async () => {
  const days = ["02,A,99,100", "03,A,125,110", "04,A,111,120", "05,A,119,150"];
  const cwd = scratch({
    "p.csv": `date,symbol,open,close\n${days.map((day) => `2024-01-${day}\n`).join("")}`,
  });
  const line = "p.csv -s ucrp --cost 0 --stress";
  const found = [
    (await cliJson(`backtest ${line}`, { cwd })).stress,
    (await cliJson(`compare ${line}`, { cwd }))[0].stress,
    await stress(join(cwd, "p.csv"), buyAndHold(), { cost: 0 }),
  ];
  for (const { nextOpen } of found) expectClose(nextOpen.growth, 150 / 125, 1e-12);
  expect((await cli(`backtest ${line}`, { cwd })).stdout).toMatch(/at the next open +×1.200/);
  expect((await cli(`compare ${line}`, { cwd })).stdout).toMatch(/late +next open.*\n.* 1.200 /);
  expect(stressTest(demo, buyAndHold(), {})).not.toHaveProperty("nextOpen");
});
