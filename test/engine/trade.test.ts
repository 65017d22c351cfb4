import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { concat, firstValueFrom, from, lastValueFrom, map, skip, toArray } from "rxjs";
import { backtest, defineStrategy, ema, forecasts, loadMarket, replay, trade } from "trimtab";
import { ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { scratch } from "../support/files.js";
import { dayOf, randomWalk, wideCsv } from "../support/markets.js";

const run = (bars, options) =>
  lastValueFrom(from(bars).pipe(trade(ucrp(), { cost: 0, ...options }), toArray()));

it("starts afresh for each subscriber", async () => {
  const events = from([{ prices: { A: 1, B: 1 } }, { prices: { A: 2, B: 1 } }]).pipe(
    trade(ucrp(), { cost: 0 }),
  );
  for (let k = 0; k < 2; k++)
    expect((await lastValueFrom(events)).summary.finalWealth).toBe(15_000);
});

it("takes a symbol that appears later, told of it or not", async () => {
  const bars = [{ prices: { A: 1 } }, { prices: { A: 1, B: 1 } }];
  for (const symbols of [undefined, ["A", "B"]])
    expect((await run(bars, { symbols }))[1]).toMatchObject({
      symbols: ["A", "B"],
      opened: { weights: [0.5, 0.5] },
    });
});

it("says that ticks need toBars", async () => {
  await expect(run([{ time: 1, symbol: "A", price: 1 }])).rejects.toThrow(
    /Bar 1 is a tick.*toBars/,
  );
});

it("shows a strategy the time, and takes its weights by symbol", async () => {
  const seen = [];
  const named = (weights) =>
    defineStrategy({
      name: "named",
      start: ({ time }) => ({
        observe: (_, __, now) => seen.push(["observe", now]),
        decide: (_, account) => seen.push([time, account.time]) && weights,
      }),
    })();
  const bars = from([5, 9].map((time) => ({ time, prices: { A: 1, B: 2, C: 3 } })));
  const last = await lastValueFrom(bars.pipe(trade(named({ C: 0.25, A: 0.75 }), { cost: 0 })));
  expect([last.opened.weights, seen]).toEqual([
    [0.75, 0, 0.25],
    [
      [5, 5],
      ["observe", 9],
      [5, 9],
    ],
  ]);
  const { summary } = await firstValueFrom(bars.pipe(trade(named({ A: 0.5, D: 0.5 })), skip(1)));
  expect(summary.warnings).toEqual([expect.stringMatching(/a weight for D, which is not among/)]);
});

it("forecasts by symbol, through a listing and a split", async () => {
  const bars = [
    { prices: { A: 100 } },
    { prices: { A: 200, B: 10 } },
    { prices: { A: 100, B: 5 }, actions: [{ symbol: "A", split: 2, dividend: 0 }] },
  ];
  const events = await lastValueFrom(
    from(bars).pipe(
      forecasts((assets) => ema(assets)),
      toArray(),
    ),
  );
  expect(events.map(({ forecast }) => forecast)).toEqual([
    { A: 1 },
    { A: 0.75, B: 1 },
    { A: 0.875, B: 1.5 },
  ]);
});

it("refuses a bad price and a bar out of order", async () => {
  await expect(run([{ prices: { A: 1 } }, { prices: { A: -1 } }])).rejects.toThrow(
    /Bar 2: the price of A is -1/,
  );
  await expect(
    run([
      { time: 5, prices: { A: 1 } },
      { time: 5, prices: { A: 1 } },
    ]),
  ).rejects.toThrow(/not later/);
});

function files() {
  const folder = scratch();
  const [prices, index] = ["prices.csv", "index.csv"].map((name) => join(folder, name));
  writeFileSync(prices, wideCsv(randomWalk(30, 3), ["AAA", "BBB", "CCC"]));
  const levels = randomWalk(30, 1, 9);
  writeFileSync(index, wideCsv(levels, ["INDEX"]));
  return { prices, index, growth: levels[29][0] / levels[0][0] };
}

const summaryOf = async (bars, options) =>
  (await lastValueFrom(bars.pipe(trade(ucrp(), options)))).summary;

it("trades a benchmark that `assets` chose, as the backtest does", async () => {
  const market = await loadMarket(files().prices, { assets: ["AAA", "BBB"] });
  const summary = await summaryOf(replay(market), { benchmark: "AAA" });
  expect(summary).toEqual((await backtest(market, ucrp(), { benchmark: "AAA" })).summary);
  expect(summary.assets).toBe(2);
});

it("measures any stream against a benchmark's file", async () => {
  const { prices, index, growth } = files();
  const market = await loadMarket(prices);
  const options = { benchmark: index };
  expect(await summaryOf(replay(market), options)).toEqual(
    (await backtest(market, ucrp(), options)).summary,
  );
  const copies = replay(market).pipe(map((bar) => ({ ...bar })));
  expect((await summaryOf(copies, options)).marketGrowth).toBeCloseTo(growth, 12);
  const late = from([{ time: Date.parse(dayOf(60)), prices: { AAA: 1 } }]);
  await expect(summaryOf(concat(copies, late), options)).rejects.toThrow(/has no prices around/);
});

it("lets other bars follow a replay that ends before the start", async () => {
  const market = await loadMarket(files().prices);
  const live = from(
    [40, 41].map((day, k) => ({
      time: Date.parse(dayOf(day)),
      prices: { AAA: 1 + k, BBB: 1, CCC: 1 },
    })),
  );
  const summary = await summaryOf(concat(replay(market), live), { start: dayOf(40), cost: 0 });
  expect(summary.growth).toBeCloseTo(4 / 3, 12);
});

it("refuses at its end a symbol that never came, and a run with no valid decision", async () => {
  const bars = [1, 2].map((A) => ({ prices: { A } }));
  await expect(run(bars, { lot: "B=1" })).rejects.toThrow(/--lot names B/);
  await expect(run(bars, { benchmark: "B" })).rejects.toThrow(/--benchmark B is no symbol/);
  const invalid = defineStrategy({ name: "bad", start: () => ({ decide: () => [2] }) })();
  await expect(lastValueFrom(from(bars).pipe(trade(invalid)))).rejects.toThrow(/no valid decision/);
});
