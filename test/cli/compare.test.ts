import { expect, it } from "vitest";
import { cli, cliJson, expectRefusal, start } from "../support/cli.js";
import { inRepo, readCsv, scratch } from "../support/files.js";
import { FACTORIES, randomWalk, wideCsv } from "../support/markets.js";
import { slowIt, withDatasets } from "../support/needs.js";

it("gives what single backtests give, ranked, on one thread or two", async () => {
  const [one, two] = await Promise.all(
    [1, 2].map((threads) => cliJson(`compare demo -s up,ons,bcrp,rmr --threads ${threads}`)),
  );
  expect(two).toEqual(one);
  expect(one.map((run) => run.growth)).toEqual(one.map((run) => run.growth).sort((a, b) => b - a));
  for (const run of one) expect(run).toEqual(await cliJson(`backtest demo -s ${run.strategy}`));
});

it("sends a parameter to all that have it, or to one", async () => {
  const runs = await cliJson("compare demo -s olmar-1,rmr,ucrp -p window=7 -p rmr.window=3");
  expect(Object.fromEntries(runs.map((run) => [run.strategy, run.params.window]))).toEqual({
    "olmar-1": 7,
    rmr: 3,
  });
});

it.each([
  ['throw new Error("oops")', /bad\.js failed on demo: oops/],
  ["process.exit(3)", /bad\.js failed on demo/],
])("keeps the others when one strategy does %s", async (fault, message) => {
  const cwd = scratch({
    "bad.js": `import { defineStrategy } from "trimtab";
      export default defineStrategy({ name: "bad", start: () => ({ decide() { ${fault}; } }) });`,
  });
  const { status, stdout, stderr } = await cli(
    "compare demo -s bad.js,eg,ucrp,market --threads 2 --json --out runs",
    { cwd },
  );
  expect(stderr).toMatch(message);
  expect([status, JSON.parse(stdout).length, readCsv(cwd, "runs/summary.csv").length]).toEqual([
    1, 3, 3,
  ]);
  expect(readCsv(cwd, "runs/demo/eg/equity.csv")).toHaveLength(757);
});

it("an ensemble takes a user's own strategy", async () => {
  const mine = inRepo("examples/momentum.ts");
  const [alone, mixed] = await Promise.all(
    [
      ["-s", mine],
      ["-s", "ensemble", "-p", `of=${mine}`],
    ].map((flags) => cliJson(["backtest", "demo", ...flags])),
  );
  expect(mixed.finalWealth).toBeCloseTo(alone.finalWealth, 5);
});

it("explains every strategy from its schema, with its paper", async () => {
  const listed = await cliJson("strategies");
  expect(listed.map(({ name }) => name).sort()).toEqual(
    [...FACTORIES.map(({ about }) => about.name), "weights"].sort(),
  );
  for (const { name, source } of listed)
    if (name !== "weights") expect(source).toMatch(/\(\d{4}\)|thesis/);
  expect((await cli("strategies olmar-1")).stdout).toMatch(
    /Li and Hoi[\s\S]*window=5[\s\S]*epsilon=10/,
  );
});

it.each([
  ["compare demo -s eg,olmr-1", /Did you mean "olmar-1"/],
  ["compare demo -s eg -p window=3", /None of these strategies has a parameter "window"/],
  ["compare demo demo", /given twice/],
  ["backtest demo -s ensemble -p of=eg+bcrp", /must be online strategies/],
  ["reproduce sharp", /Did you mean "sharpe"/],
])("%s exits 2", (line, message) => expectRefusal(line, message));

withDatasets("on the benchmark sets", () => {
  it("the table fits 100 columns, shows 1e18 readably and marks hindsight", async () => {
    const { stdout } = await cli("compare nyse-o -s olmar-2,best-stock,market --cost 0");
    expect(Math.max(...stdout.split("\n").map((line) => line.length))).toBeLessThanOrEqual(100);
    expect(stdout).toMatch(/olmar-2 +1\.02e18[\s\S]*best-stock \* +54\.14/);
  });

  it("reproduce shows the printed figure beside ours, also where they differ", async () => {
    const [{ cells }] = await cliJson("reproduce forecast-errors");
    const [sma, , aolma] = cells;
    expect(cells).toHaveLength(72);
    expect(sma).toMatchObject({
      printed: 2.06,
      ours: expect.closeTo(1.45, 2),
      difference: expect.closeTo(-0.61, 2),
    });
    expect(aolma).toMatchObject({ printed: 1.14, ours: expect.closeTo(1.14, 1) });
  });

  slowIt("reproduce runs a table's backtests with its own settings", async () => {
    const [{ cells }] = await cliJson("reproduce risk-levels");
    const cell = (row) =>
      cells.find((candidate) => candidate.row === row && candidate.column === "MSCI");
    expect(cell("0.070")).toMatchObject({ printed: 8.4688, ours: expect.closeTo(6.104647553, 4) });
    expect(cell("no limit")).toMatchObject({
      ours: expect.closeTo(9.84053599, 5),
      difference: expect.closeTo(-0.3411, 3),
    });
  });
});

slowIt("says what is slow, and at Ctrl-C prints what has finished", async () => {
  const cwd = scratch({
    "slow.js": `import { defineStrategy } from "trimtab";
      export default defineStrategy({ name: "slow", start: () => ({ keeps: [], decide() {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
        return "hold";
      } }) });`,
  });
  const run = start("compare demo -s ./slow.js,eg,ucrp --threads 2 --json".split(" "), { cwd });
  await run.seen(/slow on demo will take about \d+ min/);
  run.child.kill("SIGINT");
  const { status, stdout, stderr } = await run.done;
  expect([status, stderr]).toEqual([130, expect.stringMatching(/2 of 3 runs had finished/)]);
  expect(
    JSON.parse(stdout)
      .map(({ strategy }) => strategy)
      .sort(),
  ).toEqual(["eg", "ucrp"]);
});

slowIt("refuses a run that cannot fit, with its size", async () => {
  const cwd = scratch({ "wide.csv": wideCsv(randomWalk(3, 19_000)) });
  const line = "backtest wide.csv -s anticor-1 -p window=500";
  await expectRefusal(line, /on 19000 assets would need 1440 GB of memory/, { cwd });
});

it("gives one line to the warnings of a kind, and all of them in JSON", async () => {
  const rows = randomWalk(60, 9).map((row, r) =>
    row.map((price, i) => (i > 0 && r > 3 * i ? null : price)),
  );
  const line = "compare p.csv -s ucrp,eg,market --delist-after 2 --json";
  const { stdout, stderr } = await cli(line, { cwd: scratch({ "p.csv": wideCsv(rows) }) });
  expect(stderr.match(/^warning: .*/gm)).toEqual([
    expect.stringMatching(/had no price.*24 like it/),
  ]);
  expect(JSON.parse(stdout).flatMap(({ warnings }) => warnings)).toHaveLength(24);
});
