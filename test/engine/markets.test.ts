// Closed days, delisting, delay and small orders, against independent values and cases worked by hand.
import { readFileSync } from "node:fs";
import { backtest, defineStrategy, HOLD, loadMarket } from "trimtab";
import { insurance, market, tcie, ucrp } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { datasetPath } from "../../src/data/dataset-cache.node.js";
import { DATASETS } from "../../src/data/datasets.js";
import { cliJson, expectRefusal } from "../support/cli.js";
import { fixture, scratch } from "../support/files.js";
import { expectClose, marketFrom, named, randomWalk } from "../support/markets.js";
import { withDatasets, withLaterDatasets } from "../support/needs.js";

const readJson = (path) => JSON.parse(readFileSync(fixture(path), "utf8"));
const days = (rows, step = 1) => rows.map((_, r) => Date.UTC(2024, 0, 1 + r * step));
const run = (prices, strategy, options, times) =>
  backtest(marketFrom(prices, times), strategy, { history: true, cost: 0, ...options });
const cwd = fixture("cases/engine");
const TOPICS = ["closed", "delay", "flows", "impact", "calibrated"];

function spying(decide, extra) {
  const shown = [];
  const start = () => ({
    keeps: [],
    decide(holdings, account) {
      shown.push([...holdings, account.cash]);
      return decide(account.period, holdings);
    },
  });
  return { shown, strategy: defineStrategy({ name: "spy", start, ...extra })() };
}

describe("cases worked by hand", () => {
  const cases = readJson("cases/engine/expected.json").filter(({ key }) => key);
  it.each(cases)("$topic: $why", async ({ command, key, expect: expected }) => {
    const result = await cliJson(command, { cwd });
    expectClose(
      key.split(".").reduce((value, name) => value[name], result),
      expected,
      1e-9,
    );
  });

  it("a delisting under a delay leaves valid holdings", async () => {
    const line = "backtest tci-delay.csv -s tcie --delay 1 --delist-after 2 --cost 0";
    expect((await cliJson(line, { cwd })).warnings).toEqual([expect.stringMatching(/^A had no/)]);
  });

  it("lots and fees do not follow the order of the columns", async () => {
    const line = "backtest lot-order.csv -s ucrp --lot 1 --fee 1";
    const reversed = await cliJson(`${line} --assets A4,A3,A2,A1,A0`, { cwd });
    expectClose(reversed.finalWealth, (await cliJson(line, { cwd })).finalWealth, 1e-12);
  });
});

const markets = new Map();

/** Sets joined by + are read from one folder. */
function load(data, options) {
  const key = JSON.stringify([data, options]);
  if (markets.has(key)) return markets.get(key);
  const sets = DATASETS.filter(({ name }) => data.split("+").includes(name));
  const files = sets.map((set) => [set.file, readFileSync(datasetPath(set))]);
  const source = sets.length > 1 ? scratch(Object.fromEntries(files)) : data;
  return markets.set(key, loadMarket(source, options)).get(key);
}

function matchReference(dated) {
  const rows = readJson("reference/markets.json").filter(
    ({ topic, data }) =>
      TOPICS.includes(topic) &&
      DATASETS.find(({ name }) => name === data.split("+")[0]).dated === dated,
  );
  it.each(rows)("$topic: $data $flags", async ({ data, flags, finalWealth }) => {
    const pairs = [...flags.matchAll(/--?([\w-]+) (\S+)/g)].map(([, flag, value]) => [
      flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()),
      value,
    ]);
    const { s, from, to, assets, ...options } = Object.fromEntries(pairs);
    const { summary } = await backtest(await load(data, { from, to, assets }), named(s)(), options);
    expectClose(summary.finalWealth, finalWealth, 1e-6);
  });
}

withLaterDatasets("independent values on dated sets", () => matchReference(true));

withDatasets("independent values", () => {
  matchReference(false);

  it("a delay does not turn holding into trading", async () => {
    const orders = async (delay) =>
      (await backtest(await loadMarket("djia"), tcie(), { cost: 0.01, fee: 1, delay })).summary
        .orders;
    // Each fills the same six decisions, less the orders that are too small for their fee.
    expect([await orders(0), await orders(1)]).toEqual([66, 71]);
  });
});

describe("a standing target", () => {
  const prices = [
    [100, 100],
    [100, null],
    [100, null],
    [100, 50],
  ];

  it("shows waiting cash as invested, and HOLD leaves it waiting", async () => {
    const { shown, strategy } = spying((period) =>
      period === 1 ? [1, 0] : period === 2 ? [0.5, 0.5] : HOLD,
    );
    const { orders, steps } = await run([...prices, [100, 50]], strategy);
    expect(shown[2]).toEqual([0.5, 0.5, 0]);
    expect(steps[2].opened.cashWeight).toBe(0.5);
    expect(orders.at(-1)).toMatchObject({ period: 4, symbol: "A1", quantity: 100 });
  });

  it("is replaced by a newer target", async () => {
    const { strategy } = spying((period) =>
      period === 2 ? [0.5, 0.5] : period < 4 ? [1, 0] : HOLD,
    );
    const { steps } = await run(prices, strategy);
    expect(steps.at(-1).opened.weights).toEqual([1, 0]);
  });

  it("shares out the weight of a waiting asset that is delisted", async () => {
    const { strategy } = spying((period) =>
      period === 1 ? [1, 0, 0] : period === 2 ? [0.25, 0.25, 0.5] : HOLD,
    );
    const rows = [[1, 1, 1], ...Array(3).fill([1, 1, null])];
    const { steps } = await run(rows, strategy, { delistAfter: 3 });
    expect(steps.at(-1).opened.weights).toEqual([0.5, 0.5, 0]);
  });

  it("shows cash once everything that was held is gone", async () => {
    const { shown, strategy } = spying((period) => (period === 1 ? [0, 1] : HOLD));
    await run(
      [
        [1, 1],
        [1, null],
        [1, null],
      ],
      strategy,
      { delistAfter: 2 },
    );
    expect(shown.at(-1)).toEqual([0, 1]);
  });
});

describe("delisting", () => {
  const prices = [[100, 100], ...Array(40).fill([100, null]), [100, 70]];
  const soldIn = async (options, times) =>
    (await run(prices, market(), options, times)).orders.find(({ side }) => side === "sell")
      ?.period;

  it("waits for 10 rows and more than 30 days, or as told", async () => {
    expect(await soldIn({}, days(prices))).toBe(32);
    expect(await soldIn({}, days(prices, 7))).toBe(11);
    expect(await soldIn({})).toBe(11);
    expect(await soldIn({ delistAfter: 3 }, days(prices))).toBe(4);
    expect(await soldIn({ delistAfter: "20d" }, days(prices, 7))).toBe(4);
    expect(await soldIn({ delistAfter: "never" })).toBeUndefined();
  });

  it("says what move a sale avoided, also on the last row", async () => {
    expect((await run(prices, market())).summary.warnings[1]).toMatch(/A1 .* fall of 30.0%/);
  });

  it("takes its own settings back as options", async () => {
    for (const delistAfter of [undefined, 3, "20d", "never"]) {
      const { summary } = await run(prices, market(), { delistAfter }, days(prices));
      const again = await backtest(marketFrom(prices, days(prices)), market(), summary.settings);
      expect(again.summary).toEqual(summary);
    }
  });

  it("refuses a time where there are no dates", async () => {
    const folder = scratch({ "p.csv": "A,B\n10,20\n11,21\n" });
    await expectRefusal("backtest p.csv --delist-after 90d", /needs dates/, { cwd: folder });
  });
});

describe("small orders", () => {
  it("pays no fee for a sale that only the fees call for", async () => {
    const rows = [
      [100, 100],
      [100.0001, 100],
      [100, 100],
    ];
    expect((await run(rows, ucrp(), { fee: 30, cost: 0.001 })).orders).toHaveLength(2);
  });

  it("says so if no order is worth its fee", async () => {
    const { orders, summary } = await run(randomWalk(3, 4), ucrp(), { fee: 30, capital: 100 });
    expect(orders).toEqual([]);
    expect(summary.warnings).toEqual([expect.stringMatching(/worth more than its fee/)]);
  });

  it.each([{ maxWeight: 0.25 }, { lot: 7 }, { delay: 2 }, { fee: 30 }, {}])(
    "insures the shares that are held, with %o",
    async (options) => {
      const strategy = insurance({ window: 2, zeta: 0.5, theta: 0 });
      const prices = randomWalk(12, 3);
      const { steps } = await run(prices, strategy, options);
      const held = new Map();
      const paid = steps.flatMap(({ opened }) =>
        opened.orders.flatMap(({ symbol, side, quantity, fee }) => {
          if (side === "premium") return [fee / held.get(symbol)];
          held.set(symbol, (held.get(symbol) ?? 0) + (side === "buy" ? quantity : -quantity));
          return [];
        }),
      );
      expect(paid.length).toBeGreaterThan(5);
      for (const rate of paid) expectClose(rate, 0.5, 0, options.fee ? 0.01 : 1e-9);
    },
  );
});
