import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { inRepo, readCsv, scratch } from "../support/files.js";

const PRICES = "Date,AAA,BBB\n2024-03-04,100,100\n2024-03-05,120,80\n2024-03-06,120,100\n";

it("labels the demo as synthetic", async () => {
  expect((await cli("backtest demo")).stdout).toMatch(/aolnpm on demo \(synthetic\)/);
  expect(await cliJson("backtest demo")).toMatchObject({ data: "demo", synthetic: true });
});

it("reads a rate in any of its spellings", async () => {
  const [first, ...rest] = await Promise.all(
    ["0.0007", "0.07%", "7bp"].map((cost) => cliJson(`backtest demo --cost ${cost}`)),
  );
  expect(rest).toEqual([first, first]);
});

it("writes orders, equity and weights", async () => {
  const cwd = scratch({ "p.csv": PRICES });
  await cliJson("backtest p.csv -s ucrp --cost 0 --out run", { cwd });
  expect(readFileSync(join(cwd, "run/orders.csv"), "utf8")).toMatch(
    /^id,period,time,symbol,side,quantity,price,value,fee\n1-buy-AAA,1,2024-03-04,AAA,buy,50,100,5000,0\n/,
  );
  expect(readCsv(cwd, "run/equity.csv").map((row) => row.wealth)).toEqual([10_000, 10_000, 11_250]);
  expect(
    readCsv(cwd, "run/weights.csv").map((row) => [row.decided, row.heldUntil, row.AAA]),
  ).toEqual([
    ["2024-03-04", "2024-03-05", expect.closeTo(0.5, 14)],
    ["2024-03-05", "2024-03-06", expect.closeTo(0.5, 14)],
    ["2024-03-06", null, expect.closeTo(0.5, 14)],
  ]);
});

it("runs a user's strategy, in TypeScript or JavaScript, from a folder with nothing installed", async () => {
  const cwd = scratch({
    "p.csv": PRICES,
    "mine.ts": readFileSync(inRepo("examples/momentum.ts")),
    "first.js": `import { defineStrategy } from "trimtab";
      export const first = defineStrategy({ name: "first", start: () => ({ decide: () => [1, 0] }) });`,
    "tuned.mjs": `import { tcie } from "trimtab/strategies"; export default tcie({ alpha: 0.3 });`,
  });
  expect(await cliJson("backtest p.csv -s ./mine.ts -p top=1", { cwd })).toMatchObject({
    strategy: "trend",
    params: { top: 1 },
  });
  expect((await cliJson("backtest p.csv -s first.js --cost 0", { cwd })).finalWealth).toBe(12_000);
  expect((await cliJson("backtest p.csv -s tuned.mjs", { cwd })).params.alpha).toBe(0.3);
});

it("a strategy that throws leaves earlier output as it was", async () => {
  const cwd = scratch({
    "run/orders.csv": "earlier",
    "bad.js": `import { defineStrategy } from "trimtab";
      export default defineStrategy({ name: "bad", start: () => ({ decide() { throw new Error("oops"); } }) });`,
  });
  expect(await cli("backtest demo -s bad.js --out run", { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/oops[\s\S]*bad\.js/),
  });
  expect(readdirSync(join(cwd, "run"))).toEqual(["orders.csv"]);
  expect(readFileSync(join(cwd, "run/orders.csv"), "utf8")).toBe("earlier");
});

it.each([
  ["backtest demo -s aolnmp", /Did you mean "aolnpm"/],
  ["backtest demo -p stepp=1", /Did you mean "step"/],
  ["backtest demo -p step=-1", /step must be a number, at least 0/],
  ["backtest demo -p step", /key=value/],
  ["backtest demo -p riskWindow=9", /no effect without maxRisk/],
  ["backtest demo --cost lots", /--cost must be a number/],
  ["backtest demo --cost 1% --buy-cost 0 --sell-cost 0", /--cost has no effect/],
  ["backtest demo --delay 1.5", /--delay must be a whole number/],
  ["backtest demo --every fortnight", /--every must be day, week/],
  ["backtest demo --costs 1", /Did you mean --cost/],
  ["backtest demo -s ./none.ts", /none\.ts: no such file/],
  ["backtest demo -s empty.js", /must export one strategy/],
  ["backtest demo --out bad.csv", /Cannot write bad\.csv/],
  ["backtest none.csv", /none\.csv: no such file/],
  ["backtest bad.csv", /line 3.*BBB is -80/],
  ["data fetch nyse", /no data set "nyse"/],
])("%s exits 2 with its cause", async (line, message) => {
  await expectRefusal(line, message, {
    cwd: scratch({ "bad.csv": PRICES.replace(",80", ",-80"), "empty.js": "" }),
  });
});
