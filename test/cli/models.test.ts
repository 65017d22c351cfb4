import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { timeline } from "../../src/models/tracking/timeline.js";
import { colouredPixels, openPage, withChromium } from "../support/browser.js";
import { cli, cliJson, expectRefusal, start, until } from "../support/cli.js";
import { fixture, scratch } from "../support/files.js";
import { expectClose, randomWalk, wideCsv } from "../support/markets.js";
import { list, randomCovariance, readJson, shipped } from "../support/problems.js";

function edit(problem, change) {
  change(problem.stages[0]);
  return problem;
}

/** Too many assets, and too much alike, for the exact solver to finish. */
function hardProblem() {
  const random = seededRandom(1);
  const stages = list(3, () => ({
    riskFree: 0.02,
    returns: list(40, () => 0.15 + 0.02 * random()),
    covariance: randomCovariance(random, 40, 80),
  }));
  return JSON.stringify({
    ...readJson(shipped("two-stage-synthetic-5")),
    assets: list(40, String),
    stages,
  });
}

it("--time-limit gives the best plan so far and a bound", async () => {
  const result = await cliJson("optimize - --time-limit 1", { input: hardProblem() });
  expect(result).toMatchObject({ stopped: "time-limit", provenOptimal: false });
  expect(result.bound).toBeGreaterThan(result.objective);
});

it("Ctrl-C prints the best plan so far", async () => {
  const cwd = scratch({ "hard.json": hardProblem() });
  const run = start("optimize hard.json --json --report".split(" "), { cwd });
  // The report's file is claimed just before the search starts.
  await until(() => readdirSync(cwd).length > 1);
  setTimeout(() => run.child.kill("SIGINT"), 500);
  const { status, stdout } = await run.done;
  expect([status, JSON.parse(stdout).stopped, JSON.parse(stdout).stages.length]).toEqual([
    0,
    "interrupted",
    3,
  ]);
});

it("clips a slightly indefinite covariance, with a warning", async () => {
  expect((await cliJson(["optimize", shipped("two-stage-us-5")])).warnings.join()).toMatch(
    /clipped to zero/,
  );
});

it("reproduces the thesis's single-period table", async () => {
  const [{ cells }] = await cliJson("reproduce rebalancing-single");
  expect(cells.find((cell) => cell.row === "exact")).toMatchObject({
    printed: 12_439.84,
    ours: expect.closeTo(12_439.9501, 3),
  });
});

it("t runs through calendar periods of unequal length", () => {
  const days = ["01-31", "02-01", "02-15", "03-01", "03-05", "03-10", "03-20", "04-01"].map((day) =>
    Date.parse(`2024-${day}`),
  );
  expect(timeline(days, "month", 2).map(({ t, position }) => [t, position])).toEqual([
    [0, 0],
    [0.5, 1],
    [1, 2],
    [1.5, 4.5],
    [2, 7],
  ]);
});

it("track gives a point for each full window, and a calendar's path passes through them", async () => {
  const cwd = scratch({ "p.csv": wideCsv(randomWalk(16, 12)) });
  const { path } = await cliJson("track p.csv --model mvps -p window=6", { cwd });
  expect([path.length, path[0].date, path.at(-1).date]).toEqual([11, "2020-01-06", "2020-01-16"]);
  for (const method of ["step", "linear", "spline", "pchip"]) {
    const fine = await cliJson(
      `track p.csv --model mvps -p window=6 --calendar 2 --steps 20 --interpolation ${method}`,
      { cwd },
    );
    for (const [k, point] of path.entries())
      expectClose(fine.path[4 * k].variance, point.variance, 1e-7, 1e-12);
  }
});

it("track carries the required payoff from step to step", async () => {
  const { path, warnings } = await cliJson(
    "track demo --to 2021-04 --model insurance -p zeta=2 -p floor=100%+0.1%t --fee 1",
  );
  expect(warnings).toEqual([]);
  for (const { t, payoff, floor, required } of path) {
    expectClose(floor, path[0].floor * (1 + t / 1000), 1e-12);
    expect([required >= floor, payoff >= required * (1 - 1e-12)]).toEqual([true, true]);
  }
  expect(
    (await cliJson("track demo --to 2021-03 --model insurance -p floor=1e9")).warnings.join(),
  ).toMatch(/floor was out of reach/);
});

it.each([
  ["track demo --model mvps -p window=900", /window of 900 rows is longer than demo/],
  ["track demo --model mvps --steps 5", /no effect without --calendar/],
  ["track demo --model mvps --cost 1%", /--cost has no effect/],
  ["track demo --model mvps -p target=high", /target must be mean, min, or a line/],
  ["track demo --model insurance -p held=1,2", /2 entries for 8 assets/],
])("%s exits 2", (line, message) => expectRefusal(line, message));

it.each([
  ["insurance", () => "{", /not valid JSON/],
  ["insurance", () => [], /"model" must be one of/],
  ["insurance", ({ required, ...rest }) => rest, /required is missing/],
  [
    "insurance",
    (problem) => ({ ...problem, premium: 1 }),
    /unknown field "premium". Did you mean "premiums"/,
  ],
  [
    "insurance",
    (problem) => ({ ...problem, prices: problem.prices.with(2, -1) }),
    /prices\[2\] must be a number above 0; got -1/,
  ],
  ["insurance", (problem) => ({ ...problem, held: [1] }), /held has 1 entries for 6 assets/],
  [
    "insurance",
    (problem) => ({ ...problem, required: 1e9 }),
    /required payoff of 1000000000 is out of reach/,
  ],
  [
    "two-stage-us-15",
    () => readJson(fixture("bad-indefinite-us-15.json")),
    /no covariance matrix.*eigenvalue of -0\.0146/,
  ],
  [
    "single-synthetic-5",
    (problem) => edit(problem, ({ covariance }) => covariance[0].splice(1, 1, 0.01)),
    /not symmetric: A1 with A2 is 0\.01/,
  ],
  [
    "single-synthetic-5",
    (problem) => edit(problem, ({ covariance }) => covariance.pop()),
    /covariance has 4 entries for 5 assets/,
  ],
  [
    "dynamic-var",
    (problem) => edit(problem, ({ returns }) => returns.push(0)),
    /stages\[0\]\.returns has 4 entries for 3/,
  ],
  [
    "dynamic-var",
    (problem) => ({ ...problem, minFinalWealth: 5 }),
    /final wealth of 5 \(minFinalWealth\) is out of reach/,
  ],
])("optimize refuses a faulty %s problem: case %#", (name, change, message) => {
  const changed = change(readJson(shipped(name)));
  return expectRefusal("optimize -", message, {
    input: typeof changed === "string" ? changed : JSON.stringify(changed),
  });
});

it("optimize prints a readable plan", async () => {
  expect((await cli(["optimize", shipped("insurance")])).stdout).toMatch(
    /proven optimal[\s\S]*asset +trade +hold[\s\S]*trading costs/,
  );
});

withChromium("the models' reports", () => {
  it.each([
    [
      "track demo --to 2021-06 --model mvps --solver lvi-pdnn",
      ["Holdings", "Variance, in percent", "Expected return", "Residual of the network"],
    ],
    [
      "track demo --to 2021-06 --model insurance -p zeta=1",
      ["Payoff and floor", "Insurance costs", "Trading costs"],
    ],
    ["optimize -", ["Convergence", "Frontier"]],
  ])("%s draws its plots", async (line, titles) => {
    const cwd = scratch();
    await cliJson(`${line} --report`, {
      cwd,
      input: JSON.stringify(readJson(shipped("insurance"))),
    });
    const { page, errors } = await openPage(pathToFileURL(join(cwd, "report.html")).href);
    expect(await page.locator("h3").allTextContents()).toEqual(expect.arrayContaining(titles));
    expect(Math.min(...(await colouredPixels(page)))).toBeGreaterThan(10);
    expect(errors).toEqual([]);
  });
});
