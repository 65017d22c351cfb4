import { from, lastValueFrom, toArray } from "rxjs";
import { defineStrategy, ema, forecasts, trade } from "trimtab";
import { ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";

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
  const { summary } = await lastValueFrom(bars.pipe(trade(named({ A: 0.5, D: 0.5 }))));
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
