import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { backtest, defineStrategy } from "trimtab";
import { compare } from "trimtab/research";
import { eg, olmar1, ucrp } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { studentCritical, studentTail } from "../../src/math/student.js";
import { checkStrategy } from "../../src/research/check.js";
import { holm, testDifference } from "../../src/research/significance.js";
import { openPage, withChromium } from "../support/browser.js";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { parseCsv, scratch } from "../support/files.js";
import { expectClose, marketFrom, randomWalk, wideCsv } from "../support/markets.js";
import { slowIt } from "../support/needs.js";

const mine = (weights) => `import { defineStrategy } from "trimtab";
  export default defineStrategy({ name: "mine", start: () => ({ keeps: [], decide: () => ${weights} }) });`;
const FILES = {
  "A_1&B.csv": wideCsv(randomWalk(200, 2, 1)),
  "b.csv": wideCsv(randomWalk(200, 2, 2)),
  "one.js": mine("[1, 0]"),
  "two.js": mine("[0, 1]"),
};
const BOTH =
  "compare A_1&B.csv b.csv -s ./one.js,./two.js,olmar-1:window=3,olmar-1:window=9:epsilon=5,bcrp";

it("prints strategies by markets, each run under its own label", async () => {
  const cwd = scratch(FILES);
  const runs = await cliJson(BOTH, { cwd });
  const labels = ["./one.js", "./two.js", "bcrp", "olmar-1:window=3", "olmar-1:window=9:epsilon=5"];
  expect([...new Set(runs.map(({ label }) => label))].sort()).toEqual(labels);
  const rows = parseCsv((await cli(`${BOTH} --format csv`, { cwd })).stdout);
  for (const row of rows) {
    const own = runs.flatMap((run, k) =>
      run.label === row.strategy ? { ...run, rank: (k % 5) + 1 } : [],
    );
    expect(own.map(({ data }) => row[data])).toEqual(own.map(({ growth }) => growth));
    expect(Math.abs(row.meanRank - (own[0].rank + own[1].rank) / 2)).toBeLessThanOrEqual(0.5);
  }
  const { stdout } = await cli(`${BOTH} --table growth,maxDrawdown --format latex`, { cwd });
  expect(stdout).toMatch(/\\toprule\nstrategy & A\\_1\\&B/);
  expect(stdout).not.toMatch(/^bcrp.*boldmath/m);
  expect((await cli(BOTH, { cwd })).stdout).toMatch(/^growth\nstrategy .* mean rank\n/);
  await expectRefusal("compare demo --table growht", /no figure "growht".*"growth"/);
  const named = await compare(marketFrom(randomWalk(9, 2)), [
    olmar1({ window: 3 }),
    olmar1(),
    eg(),
    eg(),
  ]);
  expect(named.map(({ label }) => label).sort()).toEqual([
    "eg",
    "eg-2",
    "olmar-1:window=3",
    "olmar-1:window=5",
  ]);
});

describe("significance", () => {
  it("has Student's tables, and Holm's steps", () => {
    for (const [freedom, critical] of [
      [1, 12.7062],
      [2, 4.30265],
      [7, 2.36462],
      [120, 1.97993],
    ])
      expectClose(studentCritical(0.05, freedom), critical, 1e-5);
    expectClose(studentTail(1, 1), 0.5, 1e-14);
    expect(holm([0.04, null, 0.01, 0.03])).toEqual([0.06, null, 0.03, 0.06]);
  });

  slowIt.each([0, 0.5])(
    "finds a difference in about 5%% of equal pairs, at an autocorrelation of %f",
    (memory) => {
      const random = seededRandom(11);
      const normal = () =>
        Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
      const clustered = () => {
        let [variance, shock, gain] = [1e-4, 0, 0];
        return Array.from({ length: 500 }, () => {
          variance = 2e-6 + 0.1 * shock ** 2 + 0.88 * variance;
          shock = Math.sqrt(variance) * normal();
          gain = memory * gain + shock;
          return Math.exp(gain);
        });
      };
      const found = Array.from(
        { length: 2000 },
        () => testDifference(clustered(), clustered()).pValue < 0.05,
      );
      // Three standard errors of the share, either way.
      expect(Math.abs(found.filter(Boolean).length / 2000 - 0.05)).toBeLessThan(0.015);
    },
  );

  it("is given for each other run", async () => {
    const runs = await cliJson("compare demo -s olmar-1,eg --against ucrp --cost 1%");
    const [base, other] = ["ucrp", "olmar-1"].map((name) =>
      runs.find(({ label }) => label === name),
    );
    expect(base.significance).toBeUndefined();
    expectClose(
      other.significance.difference,
      Math.log(other.growth / base.growth) / base.periods,
      1e-9,
    );
    expect(other.significance.adjustedPValue).toBe(2 * other.significance.pValue);
    expect(other.significance.confidenceInterval[1]).toBeLessThan(0);
  });
});

withChromium("figures and pages", () => {
  it("are well-formed, open with the table, and show the user's own strategy", async () => {
    const cwd = scratch(FILES);
    await cli(`${BOTH},follow-the-winner --stress --figures f --report`, { cwd });
    const names = readdirSync(join(cwd, "f"));
    expect(names).toHaveLength(6);
    const { page, errors } = await openPage(`file://${join(cwd, "report.html")}`);
    for (const name of names) {
      const text = await page.evaluate(
        (svg) =>
          new DOMParser()
            .parseFromString(svg, "image/svg+xml")
            .querySelector(":root:not(:has(parsererror))").textContent,
        readFileSync(join(cwd, "f", name), "utf8"),
      );
      expect(text).toMatch(/(?=[\s\S]*one\.js)(?=[\s\S]*two\.js)/);
    }
    expect(await page.locator("h3").first().textContent()).toBe("Growth of 1");
    expect(await page.locator("nav a").count()).toBe(2);
    expect((await page.locator(".u-off").allTextContents()).join()).not.toMatch(/\.js/);
    expect((await page.locator("h3").allTextContents()).join()).not.toMatch(/Weights of bcrp/);
    expect(errors).toEqual([]);
  });
});

describe("mistakes", () => {
  const market = marketFrom(
    randomWalk(9, 2),
    [...Array(9).keys()].map((r) => Date.UTC(2024, 0, 1 + r)),
  );
  const made = (trader, more) => defineStrategy({ name: "x", start: () => trader, ...more })();
  const decide = () => [0.5, 0.5];

  it("are named", async () => {
    const { summary } = await backtest(
      market,
      made({ decide, obsreve() {}, total: 0 }, { holdCash: true }),
    );
    expect(summary.warnings).toEqual([
      'x: "holdCash" is ignored. Did you mean "holdsCash"?',
      'x: "obsreve" is ignored. Did you mean "observe"?',
    ]);
    await expect(backtest(market, made({ decide: async () => [1, 0] }))).rejects.toThrow(
      /decide\(\) returned a Promise/,
    );
    await expect(backtest(market, made({ decide: () => [1, 1] }))).rejects.toThrow(
      /no valid decision.*more than 1/,
    );
    const observe = (_, __, time) => (time > Date.UTC(2024, 0, 3) ? null.field : 0);
    await expect(backtest(market, made({ decide, observe }))).rejects.toThrow(
      /in period 4, at 2024-01-04/,
    );
  });

  it("are found by check", async () => {
    const failing = async (make) =>
      (await checkStrategy(make)).flatMap(({ name, passed }) => (passed ? [] : name));
    const of = (start) => () => defineStrategy({ name: "x", start })();
    const shared = { count: 0 };
    const oneHot = (assets, k) =>
      Array.from({ length: assets }, (_, i) => Number(i === k % assets));
    expect(await failing(ucrp)).toEqual([]);
    expect(await failing(of(() => ({ decide: () => Array(5).fill(0.2) })))).toEqual(["listings"]);
    expect(
      await failing(of(({ assets }) => ({ decide: () => oneHot(assets, shared.count++) }))),
    ).toEqual(["causality", "repeatability", "resume"]);
  });

  it.each([
    [252, "declared"],
    [252, "not declared"],
    [1000, "not declared"],
  ])("are found by check after a warm-up of %i periods that is %s", async (warmUp, told) => {
    const failing = async (decide) => {
      const late = defineStrategy({
        name: "late",
        lookback: () => (told === "declared" ? warmUp : 0),
        start({ assets }) {
          let seen = 0;
          return {
            observe: () => void seen++,
            decide: () => (seen < warmUp ? Array(assets).fill(1 / assets) : decide(assets)),
          };
        },
      });
      return (await checkStrategy(late)).flatMap(({ name, passed }) => (passed ? [] : name));
    };
    const only = (assets, k) => Array.from({ length: assets }, (_, i) => Number(i === k));
    let calls = 0;
    expect(await failing((assets) => only(assets, 0))).toEqual([]);
    expect(await failing((assets) => Array(assets).fill(NaN))).toContain("valid weights");
    expect(
      await failing((assets) => only(assets, Math.floor(Math.sqrt(calls++)) % assets)),
    ).toEqual(["causality", "repeatability", "resume"]);
  });
});
