import { from, lastValueFrom, map, merge, share, toArray, zip } from "rxjs";
import { backtest, createMarket, defineStrategy, forecasts, replay, sma, trade } from "trimtab";
import { binance, socket, toBars } from "trimtab/feeds";
import { aolnpm, ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { start, until } from "../support/cli.js";
import { served } from "../support/feeds.js";
import { inRepo } from "../support/files.js";
import { randomWalk, symbolsFor } from "../support/markets.js";
import { venueOf } from "../support/venues.js";

const DAY = 86_400_000;
const all = (stream) => lastValueFrom(stream.pipe(toArray()));

// A2 lists late, A1 is closed for a day, and A0 splits.
const prices = randomWalk(40, 3).map(([a, b, c], r) => [
  r < 20 ? a : a / 2,
  r === 7 ? null : b,
  r < 10 ? null : c,
]);
const times = prices.map((_, r) => Date.UTC(2024, 0, 1 + r));
const actions = [{ time: times[20] - DAY / 2, symbol: "A0", split: 2, dividend: 0.25 }];
const market = createMarket({ symbols: symbolsFor(3), prices, times, actions });

it.each([
  [false, "as it comes", (source) => source],
  [true, "as it comes", (source) => source],
  [false, "copied", map((message) => ({ ...message }))],
  [true, "copied", map((message) => ({ ...message }))],
])("a served market (ticks: %s), %s, ends at the backtest's wealth", async (ticks, _, between) => {
  const url = await served(market, { ticks });
  const last = await lastValueFrom(
    socket(url).pipe(between, toBars("1d"), trade(aolnpm(), { cost: 0.001 })),
  );
  const { summary } = await backtest(market, aolnpm(), { cost: 0.001 });
  expect(last.summary.periods).toBe(39);
  expect(last.summary.finalWealth).toBe(summary.finalWealth);
});

it("unsubscribing leaves nothing that keeps the process alive", async () => {
  const url = await served(market, { ticks: true, rate: 2 });
  const program = `import { take } from "rxjs"; import { socket, toBars } from "trimtab/feeds";
    socket("${url}").pipe(toBars("1d"), take(1)).subscribe((bar) => console.log(bar.time));
    socket("${url}").subscribe().unsubscribe();`;
  const { status, stdout } = await start(["--input-type=module", "-e", program], {
    command: [process.execPath],
    cwd: inRepo(""),
  }).done;
  expect([status, Number(stdout)]).toEqual([0, times[0]]);
});

it("makes bars of anyone's ticks, by event time, and closes the last", async () => {
  const ticks = [
    { time: 1000, symbol: "A", price: 1 },
    { time: 59_999, symbol: "A", price: 3, bid: 2.9, ask: 3.1 },
    { time: 2000, symbol: "A", price: 2 },
    { time: 60_000, symbol: "B", price: 5 },
    { time: 59_000, symbol: "A", price: 9 },
  ];
  expect(await all(from(ticks).pipe(toBars("1m")))).toEqual([
    { time: 60_000, prices: { A: 3 }, quotes: { A: { bid: 2.9, ask: 3.1 } } },
    { time: 120_000, prices: { B: 5 } },
  ]);
});

it("makes bars of a venue's trades, alone and merged with another's", async () => {
  const venues = [await venueOf("binance", ["BTCUSDT"]), await venueOf("binance", ["ETHUSDT"])];
  const [btc, eth] = venues.map(({ flags, args }) =>
    binance({ symbols: [args[3]], wsUrl: flags[1], restUrl: flags[3] }).pipe(share()),
  );
  const [alone, both, heard] = [[], [], []];
  const running = [
    btc.pipe(toBars("1m")).subscribe((bar) => alone.push(bar)),
    merge(btc, eth)
      .pipe(toBars("1m"))
      .subscribe((bar) => both.push(bar)),
    eth.subscribe(({ type }) => heard.push(type)),
  ];
  await until(() => venues.every((venue) => venue.connections === 1));
  venues[1].trade(times[0] + 1000, [20]);
  await until(() => heard.includes("tick"));
  venues[0].trade(times[0] + 2000, [100]);
  venues[0].trade(times[0] + 61_000, [101]);
  await until(() => alone.length + both.length === 2);
  for (const subscription of running) subscription.unsubscribe();
  expect(alone).toEqual([{ time: times[0] + 60_000, prices: { BTCUSDT: 100 } }]);
  expect(both).toEqual([{ time: times[0] + 60_000, prices: { BTCUSDT: 100, ETHUSDT: 20 } }]);
});

it("forecasts each listed symbol beside the bars", async () => {
  const bars = replay(market);
  const pairs = await all(zip(bars, bars.pipe(forecasts((assets) => sma(assets, 3)))));
  const { forecast } = pairs.at(-1)[1];
  const last = prices.slice(-3).map((row) => row[2]);
  expect(forecast.A2).toBeCloseTo((last[0] + last[1] + last[2]) / 3 / last[2], 12);
  expect(Object.keys(pairs[3][1].forecast)).toEqual(["A0", "A1"]);
});

it("a strategy sees the time, and may answer by symbol", async () => {
  const seen = [];
  const named = defineStrategy({
    name: "named",
    start: () => ({
      keeps: [],
      decide(_, { time }) {
        seen.push(time);
        return { A1: 0.4, A0: 0.6 };
      },
    }),
  });
  const [first] = await all(replay(market).pipe(trade(named(), { cost: 0 })));
  expect(first.opened.weights.map((weight) => weight.toFixed(9))).toEqual(
    [0.6, 0.4, 0].map((weight) => weight.toFixed(9)),
  );
  expect(seen).toEqual(times);
});

it("names the mistake", async () => {
  const tick = { time: 1, symbol: "A", price: 1 };
  await expect(all(from([tick]).pipe(trade(ucrp())))).rejects.toThrow(/not a bar. Put toBars/);
  await expect(all(from([{ ...tick, time: "noon" }]).pipe(toBars("1m")))).rejects.toThrow(/epoch/);
  await expect(all(from([{ ...tick, price: -1 }]).pipe(toBars("1m")))).rejects.toThrow(/-1/);
  expect(() => toBars()).toThrow(/needs a period/);
  expect(() => binance({})).toThrow(/needs a list of symbols/);
  expect(() => socket("localhost:1")).toThrow(/ws:\/\//);
});
