import { from, lastValueFrom, map, merge, share, toArray, zip } from "rxjs";
import { backtest, createMarket, defineStrategy, forecasts, replay, sma, trade } from "trimtab";
import { binance, socket, toBars } from "trimtab/feeds";
import { aolnpm, ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { diceOf } from "../live/month/dice.js";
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
    {
      time: 60_000,
      prices: { A: 3 },
      columns: { open: { A: 1 }, high: { A: 3 }, low: { A: 1 } },
      quotes: { A: { bid: 2.9, ask: 3.1 } },
    },
    { time: 120_000, prices: { B: 5 }, columns: { open: { B: 5 }, high: { B: 5 }, low: { B: 5 } } },
  ]);
});

it("makes bars of a venue's trades, alone and merged with another's", async () => {
  const venues = [await venueOf("binance", ["BTCUSDT"]), await venueOf("binance", ["ETHUSDT"])];
  const [btc, eth] = venues.map(({ flags, args }) =>
    binance({ symbols: [args[3]], wsUrl: flags[1], restUrl: flags[3] }).pipe(share()),
  );
  const [alone, both, heard] = [[], [], []];
  const running = [
    btc
      .pipe(
        map((message) => ({ ...message })),
        toBars("1m"),
      )
      .subscribe((bar) => alone.push(bar)),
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
  expect(alone).toMatchObject([{ time: times[0] + 60_000, prices: { BTCUSDT: 100 } }]);
  expect(both).toMatchObject([{ time: times[0] + 60_000, prices: { BTCUSDT: 100, ETHUSDT: 20 } }]);
});

const MINUTE = 60_000;
const closes = async (ticks, ...args) =>
  (await all(from(ticks).pipe(toBars(...args)))).map(({ time, prices }) => ({ time, prices }));
const minutely = (count) =>
  Array.from({ length: count }, (_, k) => ({
    time: times[0] + k * MINUTE,
    symbol: "A",
    price: 100 + k,
  }));

it("loses no bar to one stamp a day ahead", async () => {
  const ticks = minutely(100);
  const spoilt = ticks.toSpliced(5, 0, { ...ticks[5], time: ticks[5].time + DAY });
  const bars = await closes(spoilt, "1m");
  expect(bars).toEqual(
    ticks.map(({ time, price }) => ({ time: time + MINUTE, prices: { A: price } })),
  );
});

it("holds back a jump in anyone's ticks, if asked to", async () => {
  const ticks = minutely(3).toSpliced(2, 0, {
    time: times[0] + MINUTE + 1,
    symbol: "A",
    price: 130,
  });
  const pricesOf = async (options) =>
    (await closes(ticks, "1m", options)).map(({ prices }) => prices.A);
  expect(await pricesOf({ maxJump: 0.1 })).toEqual([100, 101, 102]);
  expect(await pricesOf({})).toEqual([100, 130, 102]);
});

it.each([1, 2, 3, 4])("groups a history with nights, jumps and listings: seed %i", async (seed) => {
  const random = diceOf(seed);
  const [ticks, expected] = [[], new Map()];
  for (let k = 0, time = times[0]; k < 3000; k++) {
    time += random.chance(0.01) ? random.span(MINUTE, 100 * DAY) % (9 * DAY) : random.int(0, 2000);
    const symbol = `S${random.int(0, 1 + Math.floor(k / 500))}`;
    const [price, size] = [random.pick([1, 2, 50]), random.int(0, 9)];
    ticks.push({ time, symbol, price, size });
    const end = (Math.floor(time / MINUTE) + 1) * MINUTE;
    if (!expected.has(end))
      expected.set(end, {
        time: end,
        prices: {},
        columns: { open: {}, high: {}, low: {}, volume: {} },
      });
    const { prices, columns } = expected.get(end);
    prices[symbol] = price;
    columns.open[symbol] ??= price;
    columns.high[symbol] = Math.max(price, columns.high[symbol] ?? 0);
    columns.low[symbol] = Math.min(price, columns.low[symbol] ?? price);
    columns.volume[symbol] = size + (columns.volume[symbol] ?? 0);
  }
  expect(await all(from(ticks).pipe(toBars("1m")))).toEqual([...expected.values()]);
});

it("hands ready-made bars on as they are", async () => {
  const bars = [
    { time: 2, prices: { A: 1 }, columns: { vix: { A: 9 } }, missed: true },
    { prices: { B: 2 }, quotes: { B: { bid: 1 } } },
  ];
  expect(await all(from(bars).pipe(toBars("1m")))).toEqual(bars);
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
  await expect(all(from([{ ...tick, size: "5" }]).pipe(toBars("1m")))).rejects.toThrow(/size/);
  expect(() => toBars()).toThrow(/needs a period/);
  expect(() => binance({})).toThrow(/needs a list of symbols/);
  expect(() => socket("localhost:1")).toThrow(/ws:\/\//);
});
