// Splits and dividends from a file, in every command that reads prices.
import { join } from "node:path";
import { from, lastValueFrom } from "rxjs";
import { loadMarket, replay, trade } from "trimtab";
import { market } from "trimtab/strategies";
import { expect, it } from "vitest";
import { cliJson, expectRefusal } from "../support/cli.js";
import { served } from "../support/feeds.js";
import { readCsv, scratch } from "../support/files.js";
import { expectClose } from "../support/markets.js";

// B is closed on its ex-date, and A pays on the last row.
const FILES = {
  "raw.csv":
    "Date,A,B\n2024-03-04,100,100\n2024-03-05,10,\n2024-03-06,11,98\n2024-03-07,11,98\n2024-03-08,10,98\n",
  "actions.csv":
    "date,symbol,split,dividend\n2024-03-05,a,10:1,\n2024-03-05,B,,2\n2024-03-08,A,1,1\n",
  "held.csv": "symbol,quantity\nA,98\nB,10\nCASH,0\n",
};
const FLAGS = "raw.csv --actions actions.csv --cost 0";

it("books them as rows, and as returns of the benchmark too", async () => {
  const cwd = scratch(FILES);
  const summary = await cliJson(`backtest ${FLAGS} -s market --every 9 --out o`, { cwd });
  expect(summary).toMatchObject({ finalWealth: 10_500, dividends: 600, orders: 2, warnings: [] });
  expectClose(summary.marketGrowth, 1.05, 1e-14);
  expect(readCsv(cwd, "o/orders.csv").slice(2)).toMatchObject([
    { id: "1-split-A", time: "2024-03-05", quantity: 450, value: 0 },
    { id: "2-dividend-B", time: "2024-03-06", quantity: 50, price: 2, value: 100 },
    { id: "4-dividend-A", time: "2024-03-08", quantity: 500, price: 1, value: 500 },
  ]);
});

it("reaches compare, sweep, stress, track, streams and paper runs", async () => {
  const cwd = scratch(FILES);
  const { growth, stress } = await cliJson(`backtest ${FLAGS} -s market --stress`, { cwd });
  expectClose(stress.halves[0].marketGrowth * stress.halves[1].marketGrowth, 1.05, 1e-14);
  expect(
    (await cliJson(`compare ${FLAGS} -s market,eg --threads 2`, { cwd })).map((run) => run.growth),
  ).toContain(growth);
  expect(
    (await cliJson(`sweep ${FLAGS} -s market --grid delay=0,1`, { cwd })).runs.map(
      (run) => run.growth,
    ),
  ).toContain(growth);
  const tracked = await cliJson(
    "track raw.csv --actions actions.csv --assets A --model mvps -p window=3",
    { cwd },
  );
  expect(JSON.stringify(tracked)).not.toMatch(/looks like/);
  const raw = await loadMarket(join(cwd, "raw.csv"), { actions: join(cwd, "actions.csv") });
  const last = await lastValueFrom(replay(raw).pipe(trade(market(), { cost: 0 })));
  expect(last.summary.growth).toBe(growth);
  for (const ticks of [false, true]) {
    const url = await served(raw, { ticks });
    const paper = await cliJson(
      `paper --feed ${url} -s market --cost 0 --period 1d --db ${ticks}.db`,
      { cwd },
    );
    expect(paper.growth).toBe(growth);
  }
});

it("takes holdings as they are today, after every action", async () => {
  const list = await cliJson(`orders ${FLAGS} -s ucrp --holdings held.csv`, {
    cwd: scratch(FILES),
  });
  expect(list).toMatchObject({ orders: [], wealth: 1960 });
});

it("waits in a stream for the symbol's next price", async () => {
  const bars = [
    { prices: { A: 100, B: 1 } },
    { prices: { B: 1 }, actions: [{ symbol: "A", split: 2, dividend: 1 }] },
    { prices: { B: 1 }, actions: [{ symbol: "A", split: 5, dividend: 0 }] },
    { prices: { A: 10, B: 1 } },
  ];
  const { summary } = await lastValueFrom(from(bars).pipe(trade(market(), { cost: 0 })));
  expectClose(summary.finalWealth, 10_100, 1e-14);
});

it("pays a stream benchmark's dividend on the shares that a split on the same day leaves", async () => {
  const bars = [
    { prices: { A: 1, INDEX: 100 } },
    { prices: { A: 1, INDEX: 50 }, actions: [{ symbol: "INDEX", split: 2, dividend: 5 }] },
  ];
  const { summary } = await lastValueFrom(from(bars).pipe(trade(market(), { benchmark: "INDEX" })));
  expectClose(summary.marketGrowth, (2 * (50 + 5)) / 100, 1e-14);
});

it("warns of prices that are adjusted already, and of unknown symbols", async () => {
  const cwd = scratch({
    ...FILES,
    "actions.csv": "date,symbol,split\n2024-03-05,A,10\n2024-03-07,B,2\n2024-03-07,C,2\n",
  });
  expect((await cliJson(`backtest ${FLAGS}`, { cwd })).warnings).toEqual([
    expect.stringMatching(/names C, without prices/),
    expect.stringMatching(/price of B does not show its split on 2024-03-07/),
  ]);
});

it.each([
  ["date,symbol,split\n2024-03-05,A,-2\n", /line 2: the split of A must be above 0/],
  ["date,symbol,dividend\n2024-03-05,A,lots\n", /line 2: .* dividend/],
  ["date,symbol,split\nsoon,A,2\n", /line 2: cannot read the date "soon"/],
  ["date,symbol,split\n03/05/2024,A,2\n", /--date-format/],
  ["2024-03-05,A,2,0\n", /headed date,symbol,split,dividend/],
])("refuses %j", (text, message) =>
  expectRefusal(`backtest ${FLAGS}`, message, { cwd: scratch({ ...FILES, "actions.csv": text }) }),
);
