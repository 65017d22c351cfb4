import { readFileSync } from "node:fs";
import { join } from "node:path";
import { backtest, createMarket, defineStrategy, HOLD, loadMarket } from "trimtab";
import { market, ucrp } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { served } from "../support/feeds.js";
import { readCsv, scratch } from "../support/files.js";
import { expectClose, marketFrom, randomWalk, wideCsv } from "../support/markets.js";

const DAY = 86_400_000;
const monthly = (rows) => rows.map((_, r) => Date.UTC(2023, r, 1));
const run = (rows, strategy, options, times = monthly(rows)) =>
  backtest(marketFrom(rows, times), strategy, { history: true, cost: 0, ...options });
const inCash = defineStrategy({
  name: "cash",
  holdsCash: true,
  start: () => ({ keeps: [], decide: () => HOLD }),
});

it("the cost of one more lot does not carry a fractional purchase over --max-weight", async () => {
  const weights = defineStrategy({
    name: "weights",
    start: () => ({ keeps: [], decide: () => [0.19, 0.81] }),
  });
  const options = { cost: 0.01, lot: "A0=1", rounding: "nearest", maxWeight: 0.5 };
  const { steps } = await run(
    [
      [1000, 10],
      [1000, 10],
    ],
    weights(),
    options,
  );
  expect(steps[0].opened.orders[0].quantity).toBe(2);
  expect(steps[0].opened.weights[1]).toBeLessThanOrEqual(0.5);
  expect(steps[0].opened.weights[1]).toBeGreaterThan(0.4999);
});

describe("flows", () => {
  it("a withdrawal sells in proportion, and is no loss", async () => {
    const rows = [
      [10, 10],
      [30, 10],
      [30, 10],
    ];
    const { summary, orders } = await run(rows, market(), {
      withdraw: "4000/month",
      every: "year",
    });
    expect(orders.slice(2).map(({ side, value }) => [side, Math.round(value)])).toEqual([
      ["sell", 3000],
      ["sell", 1000],
    ]);
    expectClose(summary.growth, 2, 1e-12);
    expect(summary).toMatchObject({ withdrawals: 4000, deposits: 0 });
  });

  it("withdrawals that use up the account end the run, and say so", async () => {
    const { summary } = await run(Array(9).fill([10]), market(), { withdraw: "4000/month" });
    expect(summary).toMatchObject({ finalWealth: 0, withdrawals: 10_000, growth: 1, periods: 4 });
    expect(summary.warnings.join()).toMatch(/Withdrawals used up the account/);
  });

  it("cash earns its rate by the day, which is then no reward for risk", async () => {
    const rows = Array(13).fill([10]);
    const { summary } = await run(rows, inCash(), { cashRate: 0.04, deposit: "100/quarter" });
    expectClose(summary.growth, 1.04, 1e-12);
    expectClose(summary.moneyWeightedReturn, 0.04, 1e-10);
    expect([summary.sharpe, summary.deposits]).toEqual([null, 300]);
  });

  it.each([200, 6000])("the money-weighted return balances %i flows", async (rows) => {
    const times = Array.from({ length: rows }, (_, r) => r * DAY);
    const options = { inflow: 50, withdraw: "100/week" };
    const { summary, steps } = await run(randomWalk(rows, 2, 3, 0.01), ucrp(), options, times);
    const grown = (amount, row) =>
      amount * (1 + summary.moneyWeightedReturn) ** ((rows - 1 - row) / 365);
    const balance = steps.reduce(
      (sum, { closed }) => sum + grown(closed.deposit, closed.period - 1),
      grown(10_000, 0),
    );
    expectClose(balance, summary.finalWealth, 1e-6);
  });
});

it("takes a lot for each symbol, and warns of idle cash", async () => {
  const rows = Array(2).fill([3000, 7, 900]);
  const { orders, summary } = await run(rows, ucrp(), { lot: "a1=0.5,A0=0.01,1" });
  expect(orders.map(({ quantity }) => quantity)).toEqual([1.11, 476, 3]);
  expect(summary.warnings.join()).toMatch(/over 5% of wealth idle/);
  await expect(run(rows, ucrp(), { lot: "A9=1" })).rejects.toThrow(/--lot names A9/);
  await expect(run(rows, ucrp(), { lot: "1,A0=2" })).rejects.toThrow(/default last/);
});

it("--on-stop sell waits for the delay, and for a closed asset", async () => {
  const rows = [
    [10, 10],
    [10, 10],
    [8, 8],
    [7, null],
    [1, 6],
    [1, 1],
  ];
  const { summary } = await run(rows, market(), { maxDrawdown: 0.1, onStop: "sell", delay: 1 });
  expectClose(summary.finalWealth, 3500 + 3000, 1e-12);
});

it("says when a short intraday file cannot reveal its year", async () => {
  const times = Array.from({ length: 27 }, (_, r) => r * 900_000);
  const short = createMarket({ symbols: ["A"], prices: randomWalk(27, 1), times });
  expect((await backtest(short, ucrp())).summary.warnings.join()).toMatch(
    /35064.*--periods-per-year/,
  );
  const { summary } = await backtest(short, ucrp(), { periodsPerYear: 6552 });
  expect(summary).toMatchObject({ periodsPerYear: 6552, warnings: [] });
});

describe("the commands", () => {
  const prices = randomWalk(500, 3, 5, 0.01);
  const index = wideCsv(
    prices.map(([, , c]) => [c]),
    ["IDX"],
  ).split("\n");
  const files = {
    "p.csv": wideCsv(prices),
    "two.csv": wideCsv(prices.map((row) => row.slice(0, 2))),
    "index.csv": index.filter((_, k) => k % 7 !== 3 || k > 490).join("\n"),
    "short.csv": index.slice(0, 200).join("\n"),
    "h.csv": "symbol,quantity\nCASH,1000\n",
  };
  const growth = prices[499][2] / prices[0][2];

  it.each([
    "backtest p.csv --benchmark A2",
    "backtest p.csv --benchmark a2 --assets A0,A1",
    "backtest two.csv --benchmark index.csv",
    "compare p.csv --benchmark A2 --threads 2 -s ucrp",
    "sweep two.csv --benchmark index.csv --grid seed=1,2 --threads 2",
    "paper --feed p.csv --benchmark A2 --db p.db",
  ])("%s measures against it, and does not trade it", async (line) => {
    const cwd = scratch(files);
    const result = await cliJson(`${line} -s ucrp`, { cwd });
    const summary = result.best ?? result[0] ?? result;
    const plain = await backtest(marketFrom(prices.map((row) => row.slice(0, 2))), ucrp());
    expectClose(summary.marketGrowth, growth, 1e-10);
    expect([summary.assets, summary.finalWealth]).toEqual([2, plain.summary.finalWealth]);
  });

  it("trades a benchmark that --assets names, and refuses one that falls short", async () => {
    const cwd = scratch(files);
    expect((await cliJson("backtest p.csv --benchmark A2 --assets A0,A2", { cwd })).assets).toBe(2);
    const { orders } = await cliJson("orders p.csv -s ucrp --benchmark A2 --holdings h.csv", {
      cwd,
    });
    expect(orders.map(({ symbol }) => symbol)).toEqual(["A0", "A1"]);
    await expectRefusal("backtest p.csv --benchmark short.csv", /no prices around 2020-07/, {
      cwd,
    });
    await expectRefusal("backtest p.csv --benchmark A22", /no symbol of .*A2/, { cwd });
    await expectRefusal("backtest p.csv --start 2030", /no period from --start/, { cwd });
  });

  it.each(["file", "socket"])("at a desk on a %s, only who names it trades it", async (kind) => {
    const cwd = scratch(files);
    const feed = kind === "file" ? "p.csv" : await served(await loadMarket(join(cwd, "p.csv")));
    const names = ["fixed:weights=A2:50%+A0:50%", "ucrp"];
    const desk = await cliJson(`paper --feed ${feed} -s ${names} --benchmark A2 --db desk`, {
      cwd,
    });
    const alone = await cliJson(`compare p.csv -s ${names} --benchmark A2`, { cwd });
    const figures = (runs) =>
      Object.fromEntries(runs.map((one) => [one.strategy, [one.assets, one.finalWealth]]));
    expect(figures(desk)).toEqual(figures(alone));
    await cliJson("backtest p.csv -s ucrp --benchmark A2 --out b", { cwd });
    const { stdout } = await cli("export desk/ucrp.db weights", { cwd });
    expect(stdout).toBe(readFileSync(join(cwd, "b/weights.csv"), "utf8"));
  });

  it("a paper run and a backtest write one tear sheet, which adds up", async () => {
    const cwd = scratch(files);
    const flags =
      "-s olmar-1 --start 2020-02-10 --deposit 500/month --withdraw 100/week --lot 1 --cash-rate 3% --benchmark A2";
    const summary = await cliJson(`backtest p.csv ${flags} --stress --out b`, { cwd });
    await cliJson(`paper --feed p.csv --db p.db --to 2020-01-20 ${flags}`, { cwd });
    await cliJson(`paper --feed p.csv --db p.db ${flags} --out p`, { cwd });
    for (const name of ["orders", "yearly", "monthly", "drawdowns", "assets"])
      expect(readCsv(cwd, `p/${name}.csv`)).toEqual(readCsv(cwd, `b/${name}.csv`));
    const profit = readCsv(cwd, "b/assets.csv").reduce((sum, row) => sum + Number(row.profit), 0);
    expectClose(
      profit,
      summary.finalWealth - 10_000 - summary.deposits + summary.withdrawals,
      1e-9,
    );
    const [first] = readCsv(cwd, "b/yearly.csv");
    expectClose(Number(first.marketReturn), prices[365][2] / prices[40][2] - 1, 1e-9);
    expect(summary.stress.halves.map(({ periods }) => periods)).toEqual([229, 230]);
    const { walkForward } = await cliJson(
      `sweep p.csv ${flags} --grid window=3,5 --walk-forward --train 30`,
      { cwd },
    );
    expect(walkForward[0].outOfSample.periods).toBe(459);
  });

  it.each([
    [
      "c.json",
      '{ "data": "p.csv", "strategy": "olmar-1", "params": { "window": 3, "epsilon": 2 }, "buyCost": "1%", "delay": 1 }',
    ],
    ["c.txt", "p.csv -s olmar-1  # mine\n-p window=3 -p 'epsilon=2'\n--buy-cost=1% --delay 1"],
  ])("the command line overrides %s, and the report repeats both", async (name, text) => {
    const cwd = scratch({ ...files, [name]: text, "bad.json": '{ "costs": 1 }' });
    const summary = await cliJson(`backtest --config ${name} -p window=4 --delay 2 --report`, {
      cwd,
    });
    expect(summary).toMatchObject({
      params: { window: 4, epsilon: 2 },
      settings: { buyCost: 0.01, delay: 2 },
    });
    const [, again] = /"command","trimtab ([^"]*)"/.exec(
      readFileSync(join(cwd, "report.html"), "utf8"),
    );
    expect(JSON.parse((await cli(again, { cwd })).stdout)).toEqual(summary);
    await expectRefusal(
      "backtest demo --config bad.json",
      /bad.json: backtest has no flag --costs/,
      { cwd },
    );
  });

  it("prints the years, and what --inflow means beside --every", async () => {
    const { stdout, stderr } = await cli("backtest demo -s ucrp --every month --inflow 5");
    expect(stdout).toMatch(/Yearly returns\nyear +ucrp +Market\n2021/);
    expect(stderr).toMatch(/--inflow pays in 5 at every bar/);
  });
});

it("takes weights by symbol in a variant, and in a grid", async () => {
  const weights = "ALFA:60%,BRAVO:40%";
  const { growth } = await cliJson(`backtest demo -s fixed -p weights=${weights}`);
  const compared = await cliJson(`compare demo -s fixed:weights=${weights},eg`);
  const { runs } = await cliJson("sweep demo -s fixed --grid weights=ALFA:60%+BRAVO:40%,ALFA:100%");
  for (const all of [compared, runs])
    expect(all.map((one) => one.growth === growth).sort()).toEqual([false, true]);
});
