// Files of the kinds that were misread, each with its answer. A refusal is right where one is listed.
import { readFileSync } from "node:fs";
import { backtest, loadMarket } from "trimtab";
import { ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { served } from "../support/feeds.js";
import { fixture, parseCsv, scratch } from "../support/files.js";
import { expectClose } from "../support/markets.js";

const cwd = fixture("cases/files");
const CASES = JSON.parse(readFileSync(`${cwd}/expected.json`, "utf8")).filter(
  ({ args }) => args[0] === "backtest",
);
const FLAGS = { "--from": "from", "--input": "input", "--price-column": "priceColumn" };

// This one's listed answer spreads a closed asset's share over the other, as 0.1 did. By today's
// rule, an open asset is only sold down to half, and the rest waits in cash.
const CORRECTED = {
  "date-price-pairs/a.csv"() {
    const rows = parseCsv(
      readFileSync(`${cwd}/date-price-pairs/a.csv`, "utf8").replace(/.*/, "d,a,e,b"),
    );
    const series = [rows.map(({ d, a }) => [d, a]), rows.map(({ e, b }) => [e, b])].map(
      (pairs) => new Map(pairs),
    );
    const [last, shares] = [
      [0, 0],
      [0, 0],
    ];
    let [cash, wealth] = [1, 1];
    for (const date of [...new Set(series.flatMap((prices) => [...prices.keys()]))].sort()) {
      const open = [0, 1].filter((i) => series[i].has(date));
      for (const i of open) last[i] = series[i].get(date);
      wealth = cash + shares[0] * last[0] + shares[1] * last[1];
      const free = open.reduce((total, i) => total + shares[i] * last[i], cash);
      const each = Math.min(wealth / 2, free / open.length);
      for (const i of open) shares[i] = each / last[i];
      cash = free - each * open.length;
    }
    return wealth;
  },
};

it.each(CASES.map((entry) => [entry.args.slice(1).join(" "), entry]))("%s", async (_, entry) => {
  const { args, refusal, orRefusal } = entry;
  const options = Object.fromEntries(
    args.flatMap((flag, k) => (FLAGS[flag] ? [[FLAGS[flag], args[k + 1]]] : [])),
  );
  const outcome = await loadMarket(`${cwd}/${args[1]}`, options)
    .then((market) => backtest(market, ucrp(), { cost: 0, capital: 1 }))
    .catch((error) => error);
  if (refusal || (orRefusal && outcome instanceof Error)) {
    expect(outcome.name).toBe("InputError");
    for (const word of refusal ?? orRefusal) expect(outcome.message).toContain(word);
    return;
  }
  if (outcome instanceof Error) throw outcome;
  const { finalWealth, ...counts } = entry.expect;
  expect(outcome.summary).toMatchObject(counts);
  expectClose(outcome.summary.finalWealth, CORRECTED[args[1]]?.() ?? finalWealth, 1e-5);
});

it("data inspect gives each column's role and why, also for a file that is refused", async () => {
  const { columns, rows } = await cliJson("data inspect headerless-ohlcv/b.csv", { cwd });
  expect(columns.map(({ role }) => role)).toEqual([
    "date",
    "field",
    "field",
    "field",
    "price",
    "field",
  ]);
  expect([columns[2].why, rows[0].prices]).toEqual(["it is each row's high", { b: 1.30055 }]);
  const unknown = readFileSync(`${cwd}/vendor-headings/a.csv`, "utf8").replace("prccd", "quoted");
  expect(
    await cli("data inspect a.csv", {
      cwd: scratch({ "a.csv": unknown.replace("trfd", "other") }),
    }),
  ).toMatchObject({
    status: 2,
    stdout: expect.stringMatching(/quoted +unknown +it holds 41.3/),
    stderr: expect.stringMatching(/--price-column/),
  });
});

it("an overflow exits 2 in every command", async () => {
  for (const command of [
    "backtest -s ucrp",
    "compare -s ucrp,eg",
    "sweep -s ucrp --grid seed=1,2",
  ]) {
    const { status, stderr } = await cli(`${command} overflow/a.csv --cost 0`, { cwd });
    expect([status, stderr], command).toEqual([2, expect.stringMatching(/wealth grew beyond/)]);
  }
});

it("a zero is refused until it is explained, and is written off on a feed too", async () => {
  const folder = scratch({
    "p.csv": "Date,A,B\n2024-03-04,100,100\n2024-03-05,100,0\n2024-03-06,110,0\n",
  });
  await expectRefusal("backtest p.csv", /line 3: the price of B is 0.*--zero missing/, {
    cwd: folder,
  });
  const run = (flags) => cliJson(`backtest p.csv --cost 0 ${flags}`, { cwd: folder });
  expect(await run("-s market --zero missing")).toMatchObject({ finalWealth: 10_500 });
  expect(await run("-s market --zero worthless")).toMatchObject({
    finalWealth: 5500,
    marketGrowth: 0.55,
  });
  expect(await run("-s best-stock --zero worthless")).toMatchObject({ finalWealth: 11_000 });
  const url = await served(await loadMarket(`${folder}/p.csv`, { zero: "worthless" }));
  expect(
    await cliJson(`paper --feed ${url} --db p.db -s market --cost 0`, { cwd: folder }),
  ).toMatchObject({ finalWealth: 5500 });
});
