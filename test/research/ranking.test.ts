import { readFileSync } from "node:fs";
import { join } from "node:path";
import { defineStrategy, param } from "trimtab";
import { compare, sweep, walkForward } from "trimtab/research";
import { fixed } from "trimtab/strategies";
import { expect, it } from "vitest";
import { chartSvg } from "../../src/output/figures/svg.js";
import { stressTest } from "../../src/research/stress.js";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { fixture, parseCsv, scratch } from "../support/files.js";
import { expectClose, marketFrom, randomWalk, wideCsv } from "../support/markets.js";

const rows = (count, row) => Array.from({ length: count }, (_, t) => row(t));

it.each([
  ["with weekends", rows(80, (t) => Date.UTC(2020, 0, 6 + t + 2 * Math.floor(t / 5)))],
  ["without dates", undefined],
])("half index and half cash has no alpha, %s", (_, times) => {
  const half = defineStrategy({
    name: "half",
    holdsCash: true,
    start: () => ({ decide: () => [0.5] }),
  });
  const market = marketFrom(randomWalk(80, 1), times);
  const { alpha, beta, tStatistic } = stressTest(market, half(), { cost: 0, cashRate: 0.04 });
  expectClose(alpha, 0, 0, 1e-14);
  expectClose(beta, 0.5, 1e-12);
  expect(tStatistic).toBeNull();
});

it("ranks the bankrupt portfolio last in a sweep, marks it, and shows its warning", async () => {
  const cwd = scratch({ "ruin.csv": readFileSync(fixture("cases/results/ruin.csv"), "utf8") });
  const line =
    "sweep ruin.csv -s fixed --withdraw 1000/year --cost 0 --grid weights=BOOM=100%,CALM=100%";
  const { stdout, stderr } = await cli(`${line} --top 2 --report r.html`, { cwd });
  expect(stdout).toMatch(
    /final wealth.*\n1 +weights=CALM=100% .*\n2 +weights=BOOM=100% \(ruined\)/,
  );
  expect(stderr).toMatch(/warning: weights=BOOM=100%: /);
  expect(readFileSync(join(cwd, "r.html"), "utf8")).toMatch(/"[\d.]+ \(ruined\)"/);
  const csv = parseCsv((await cli(`${line} --csv`, { cwd })).stdout);
  expect(csv.map(({ ruined }) => `${ruined}`)).toEqual(["false", "true"]);
});

const only = (symbol) => fixed({ weights: `${symbol}=100%` });

it("puts a later ruin before an earlier one, whatever their growth", async () => {
  // The second asset lasts longer, and then loses nearly everything.
  const prices = rows(13, (t) => [t === 0 ? 100 : 50, t < 5 ? 100 : 1]);
  const market = marketFrom(
    prices,
    rows(13, (t) => Date.UTC(2000 + t, 5)),
  );
  const [later, earlier] = await compare(market, [only("A0"), only("A1")], {
    cost: 0,
    withdraw: "2000/year",
  });
  expect([later.ruined, earlier.ruined]).toEqual([true, true]);
  expect(later.periods).toBeGreaterThan(earlier.periods);
  expect(later.growth).toBeLessThan(earlier.growth);
});

it("ranks by final wealth, which deposits can set apart from growth", async () => {
  const prices = rows(13, (t) => [t === 0 || t === 12 ? 100 : 20, 100 + t]);
  const market = marketFrom(
    prices,
    rows(13, (t) => Date.UTC(2000 + t, 5)),
  );
  const options = { cost: 0, deposit: "1000/year" };
  const both = [only("A0"), only("A1")];
  const first = async (rank) => (await compare(market, both, { ...options, rank }))[0].growth;
  expectClose(await first(undefined), 1.12, 1e-9);
  expectClose(await first("finalWealth"), 1, 1e-9);
  const grid = { weights: ["A1=100%", "A0=100%"] };
  const { best } = await sweep(market, fixed, grid, { ...options, rank: "finalWealth" });
  expectClose(best.growth, 1, 1e-9);
  expect((await cli("compare demo -s eg,ucrp --rank finalWealth")).stdout).toMatch(
    /strategy +final wealth[\s\S]*Ranked by final wealth/,
  );
  await expectRefusal("compare demo --table growth --rank sharpe", /no effect on --table/);
});

const RISING = rows(41, (t) => [1.02 ** t, 1]);

it("never chooses a setting with invalid decisions over a sound one", async () => {
  const flaky = defineStrategy({
    name: "flaky",
    params: { bad: param.integer({ description: "whether it errs", default: 0 }) },
    start: (_, { bad }) => ({
      decide: (_holdings, { period }) =>
        bad ? (period % 5 === 0 ? [Number.NaN, 0] : [1, 0]) : [0.5, 0.5],
    }),
  });
  const result = await walkForward(marketFrom(RISING), flaky, { bad: [1, 0] }, { train: 10 });
  expect(result.runs.map(({ params }) => params.bad)).toEqual([0, 1]);
  expect(result.runs[1].growth).toBeGreaterThan(result.best.growth);
  expect(new Set(result.walkForward[0].folds.map(({ params }) => params.bad))).toEqual(
    new Set([0]),
  );
});

it.each([
  ["text", /ucrp +\[[\d.]+\].*\nflaky +[\d.]+ \(8 invalid\)/],
  ["markdown", /ucrp \| \*\*.*\n\| flaky \| [\d.]+ \(8 invalid\)/],
  ["latex", /ucrp & \{\\boldmath.*\nflaky & \$[\d.]+\$ \(8 invalid\)/],
  ["csv", /flaws\nucrp,[\d.]+,1,\nflaky,[\d.]+,2,8 invalid on up/],
])("marks a run with invalid decisions, and not as best, in %s", async (format, expected) => {
  const cwd = scratch({
    "up.csv": wideCsv(RISING),
    "flaky.mjs": `import { defineStrategy } from "trimtab";
      export default defineStrategy({ name: "flaky", start: () => ({
        decide: (_, { period }) => (period % 5 === 2 ? [NaN, 0] : [1, 0]) }) });`,
  });
  const line = `compare up.csv -s ./flaky.mjs,ucrp --format ${format}`;
  expect((await cli(line, { cwd })).stdout).toMatch(expected);
});

it("trades the benchmark when only a later choice names it", async () => {
  const prices = rows(31, (t) => [1.01 ** Math.min(t, 10), 1.02 ** Math.max(0, t - 10)]);
  const cwd = scratch({ "turn.csv": wideCsv(prices) });
  const { walkForward: walks } = await cliJson(
    "sweep turn.csv -s fixed --grid weights=A0=100%,A1=100% --benchmark A1 --cost 0 --walk-forward --train 10 --test 10",
    { cwd },
  );
  expectClose(walks[0].outOfSample.growth, 1.02 ** 10, 1e-9);
});

it.each([
  "backtest x.csv -s eg",
  "compare x.csv -s eg,ucrp",
  "compare x.csv -s eg --table annualReturn --format latex",
  "sweep x.csv -s olmar-1 --grid window=3,4",
])("%s says that 252 is assumed, only where it is", async (line) => {
  const prices = randomWalk(40, 2);
  const said = async (text, more = "") =>
    /assume\w* +252/.test((await cli(line + more, { cwd: scratch({ "x.csv": text }) })).stdout);
  const undated = ["A,B", ...prices.map((row) => row.join())].join("\n");
  expect(await said(undated)).toBe(true);
  expect(await said(undated, " --periods-per-year 252")).toBe(false);
  expect(await said(wideCsv(prices))).toBe(false);
});

it("writes no character that XML forbids into an SVG", () => {
  const text = "a\u0001\uFFFF\uD800<b";
  const x = { label: text, unit: "figure", values: [0, 1] };
  const svg = chartSvg({ x, unit: "figure", series: [{ label: text, values: [1, 2] }] }, text);
  expect(svg).toContain("a\\x01\uFFFD\uFFFD&lt;b");
  expect(svg.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cs}\uFFFF]/u);
});
