// Results that were once wrong or misleading with exit 0, each with its right value.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { backtest, createMarket, defineStrategy, HOLD, keep, replay } from "trimtab";
import { ensemble, fixed, inverseVolatility, ucrp } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { checkStrategy } from "../../src/research/check.js";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { dayOf, marketFrom, randomWalk, wideCsv } from "../support/markets.js";

const days = (rows) => Array.from({ length: rows }, (_, r) => Date.parse(dayOf(r)));
const deciding = (decide, more) =>
  defineStrategy({ name: "mine", start: () => ({ decide }), ...more })();
const summaryOf = async (...args) => (await backtest(...args)).summary;
const kindsOf = ({ notices }) => notices.map(({ kind }) => kind);

function file(name, text) {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

describe("invalid decisions", () => {
  const market = marketFrom(randomWalk(11, 3), days(11));

  it.each([
    [0.3333, false],
    [0.3334, false],
    [0.3366, true],
    [0.33, false],
  ])("three weights of %d are rescaled", async (weight, holdsCash) => {
    const summary = await summaryOf(
      market,
      deciding(() => [weight, weight, weight], { holdsCash }),
      { maxWeight: 0.335 },
    );
    expect(summary.invalidDecisions).toBe(0);
    expect(summary.growth).toBeCloseTo((await summaryOf(market, ucrp())).growth, 12);
  });

  const invalidUpTo = (last) =>
    deciding((_, { period }) => (period > 1 && period <= last ? [0.34, 0.34, 0.34] : [1, 0, 0]));

  it("counts the others, also in an ensemble, and names the date", async () => {
    const summary = await summaryOf(market, invalidUpTo(6));
    expect(summary.invalidDecisions).toBe(5);
    expect(summary.warnings).toEqual([
      expect.stringContaining("(5 times, first in period 2, on 2020-01-02)"),
    ]);
    expect(
      (await summaryOf(market, ensemble({ of: [invalidUpTo(6), "ucrp"] }))).invalidDecisions,
    ).toBe(5);
  });

  it("fails a run with over half", () =>
    expect(backtest(market, invalidUpTo(7))).rejects.toThrow(
      /6 of mine's 10 decisions were invalid.*more than 1/,
    ));
});

it("a bar brings the flow of each calendar period since the last, but of one day only", async () => {
  const times = [0, 3, 6, 9, 12, 15].map((month) => Date.UTC(2020, month));
  const market = marketFrom(
    times.map(() => [100, 50]),
    times,
  );
  expect((await summaryOf(market, ucrp(), { deposit: "500/month" })).deposits).toBe(6000);
  expect((await summaryOf(market, ucrp(), { withdraw: "10/week" })).withdrawals).toBe(520);
  expect((await summaryOf(market, ucrp(), { deposit: "1/day" })).deposits).toBe(4);
});

describe("a benchmark", () => {
  const prices = () => file("prices.csv", wideCsv(randomWalk(4, 3), ["AAA", "BBB", "SPY"]));

  it("keeps the warnings of its file", async () => {
    const index = file("index.csv", wideCsv([[100], [101], [50.5], [51]], ["IDX"]));
    const summary = await cliJson(`backtest ${prices()} --benchmark ${index}`);
    expect(summary.notices).toMatchObject([{ kind: "suspected-split", symbol: "IDX" }]);
  });

  it("is said to be left out, unless that was asked for or it is traded", async () => {
    const line = `backtest ${prices()} -s ucrp --benchmark SPY`;
    expect((await cli(line)).stderr).toMatch(/SPY is the benchmark.*--trade-benchmark/);
    expect(await cliJson(`${line} --assets AAA,BBB`)).toMatchObject({ assets: 2, warnings: [] });
    const { finalWealth } = await cliJson(line.replace(" --benchmark SPY", ""));
    expect(await cliJson(`${line} --trade-benchmark`)).toMatchObject({
      assets: 3,
      warnings: [],
      finalWealth,
    });
    await expectRefusal("backtest demo --trade-benchmark", /no effect without --benchmark/);
  });
});

describe("keep.whole", () => {
  const market = marketFrom([
    [1, null],
    [1, null],
    [1, 1],
    [1, 1],
  ]);
  const keeping = (make, add, onDecide = () => {}) =>
    defineStrategy({
      name: "keeper",
      start() {
        const state = make();
        return {
          keeps: [keep.whole(state)],
          observe: () => void add(state),
          decide: () => onDecide(state) ?? HOLD,
        };
      },
    })();

  it.each([
    [() => new Map(), (map) => map.set(map.size, 1), (map) => map.size],
    [() => new Set(), (set) => set.add(set.size), (set) => set.size],
    [() => new Date(0), (date) => date.setTime(+date + 1), Number],
    [() => [0, 0, 0, 0], (list) => list.pop(), (list) => 4 - list.length],
  ])("carries %s over a listing", async (make, add, count) => {
    const seen = [];
    await backtest(
      market,
      keeping(make, add, (state) => void seen.push(count(state))),
    );
    expect(seen).toEqual([0, 1, 2, 3]);
  });

  it("refuses private fields at a listing, and so does check", async () => {
    class Counter {
      #count = 0;
      add = () => this.#count++;
    }
    const strategy = keeping(
      () => new Counter(),
      (counter) => counter.add(),
    );
    await expect(backtest(market, strategy)).rejects.toThrow(/private state of a Counter/);
    expect(await checkStrategy(() => strategy)).toContainEqual(
      expect.objectContaining({ name: "listings", passed: false }),
    );
  });
});

it("--on-stop sell sells positions below --min-order", async () => {
  const market = marketFrom([100, 85, 70, 50, 40].map((price) => [price, price]));
  const options = { cost: 0, maxDrawdown: 0.1, onStop: "sell", minOrder: 4500 };
  expect((await summaryOf(market, ucrp(), options)).finalWealth).toBe(8500);
});

it("a band lies around weights as --max-weight caps them", async () => {
  const market = marketFrom(randomWalk(200, 2, 3, 0.01));
  const ordersOf = async (A0) =>
    (
      await backtest(market, fixed({ weights: { A0, A1: 0.25 }, band: 0.05 }), {
        maxWeight: 0.5,
        history: true,
      })
    ).orders;
  expect(await ordersOf(0.75)).toEqual(await ordersOf(0.5));
});

describe("says so when", () => {
  it("a fee is given as a percentage", async () =>
    expect((await cli("backtest demo -s market --fee 0.5%")).stderr).toMatch(
      /0\.5% means 0\.005.*--cost 0\.5%/,
    ));

  it("a rate for a year is given as a credit rate", async () => {
    const market = marketFrom(randomWalk(5, 1));
    const borrowing = (rate) => deciding(() => [1.5], { credit: () => ({ limit: 1, rate }) });
    expect((await summaryOf(market, borrowing(0.01))).warnings).toEqual([
      expect.stringMatching(/1% is for each period.*1130% a year/),
    ]);
    expect((await summaryOf(market, borrowing(0.0001))).warnings).toEqual([]);
  });

  it("an allocator can hold only the asset that listed first", async () => {
    const prices = randomWalk(40, 3);
    const strategy = inverseVolatility({ window: 20 });
    expect(kindsOf(await summaryOf(marketFrom(prices), strategy))).toEqual([]);
    prices[0].fill(null, 1);
    expect((await summaryOf(marketFrom(prices), strategy)).notices).toMatchObject([
      { kind: "assets-waiting", count: 20, text: expect.stringMatching(/only A0/) },
    ]);
  });
});

it("refuses a promise for a market, and a table with a key that it does not know", () => {
  const table = { symbols: ["A"], prices: [[1], [2]] };
  expect(() => replay(Promise.resolve(createMarket(table)))).toThrow(/not a promise/);
  expect(() => createMarket({ ...table, time: [1, 2] })).toThrow(/no key "time".*"times"/);
  expect(() => createMarket({ symbols: ["A"], prices: [1, 2] })).toThrow(/a row for each time/);
});
