// The operator from events to bars, in virtual time.
import { Subject } from "rxjs";
import { expect, it } from "vitest";
import { freshPosition } from "../../src/feeds/bars/bar-events.js";
import { clockGrid } from "../../src/feeds/bars/grid.js";
import { Reference } from "../../src/feeds/bars/reference.js";
import { ticksToBars } from "../../src/feeds/bars/ticks-to-bars.js";
import { freshHealth } from "../../src/feeds/feed.js";
import { sparseBar } from "../../src/market/bar.js";
import { MINUTE, SECOND } from "../live/month/time.js";
import { World } from "../live/month/world.js";

const START = Date.UTC(2026, 0, 5);
const subscribed = (...symbols) => ({ kind: "subscribed", symbols });
const tick = (second, asset, price, more) => [
  second,
  { kind: "tick", time: START + second * SECOND, asset, price, size: 1, ...more },
];

/** Plays events, each as [its second, the event], for five minutes. */
async function play(feed, script) {
  const world = new World(START, 0);
  const [events, bars, health, grid] = [new Subject(), [], freshHealth(), clockGrid(MINUTE)];
  const context = { environment: { clock: world.clock }, warn() {} };
  const operator = ticksToBars({
    ...context,
    ...{ feed, grid, health, maxJump: 0.5, maxSpread: 0.05, start: freshPosition },
    reference: new Reference(feed, [], grid, context),
    signal: new AbortController().signal,
    probe: () => world.at(world.now + 10, () => events.next({ kind: "alive" })),
  });
  const running = events.pipe(operator).subscribe(({ bar }) => {
    if (bar)
      bars.push({ ...sparseBar(["A", "B"].slice(0, bar.prices.length), bar), at: world.now });
  });
  for (const [second, event] of script) world.at(START + second * SECOND, () => events.next(event));
  await world.runUntil(START + 5 * MINUTE);
  running.unsubscribe();
  expect(world.timers).toEqual([]);
  return { bars, health };
}

it("takes a new symbol into the open bar, and closes that on time", async () => {
  const { bars } = await play({ replays: false }, [
    [0, subscribed("A")],
    tick(61, 0, 10),
    tick(121, 0, 11),
    [130, subscribed("A", "B")],
    tick(130, 1, 5),
  ]);
  expect(bars[1]).toMatchObject({ prices: { A: 11, B: 5 }, at: START + 3 * MINUTE + 510 });
});

it("counts a jump in its bar once the next trade confirms it", async () => {
  const script = [
    [0, subscribed("A")],
    tick(1, 0, 10),
    tick(2, 0, 21),
    tick(3, 0, 20),
    tick(4, 0, 99),
  ];
  const { bars } = await play({ replays: true }, script);
  expect(bars[0].columns).toEqual({
    open: { A: 10 },
    high: { A: 21 },
    low: { A: 10 },
    volume: { A: 3 },
  });
});

it("takes an interrupted bar's columns from the candle", async () => {
  const candle = { symbol: "A", time: START, price: 10, open: 8, high: 12, low: 7, volume: 40 };
  const candles = { intervalsMs: [MINUTE], fetch: async () => [candle] };
  const { bars } = await play({ replays: false, candles }, [
    [30, subscribed("A")],
    tick(31, 0, 10),
  ]);
  expect(bars[0].columns).toEqual({
    open: { A: 8 },
    high: { A: 12 },
    low: { A: 7 },
    volume: { A: 40 },
  });
});

it("counts what a renumbered feed repeats as duplicates, and takes what is new", async () => {
  const bar = (seq, minute, price) => ({
    kind: "bar",
    seq,
    time: START - (9 - minute) * MINUTE,
    prices: Float64Array.of(price),
  });
  const split = {
    kind: "action",
    seq: 1,
    time: START - 7 * MINUTE,
    asset: 0,
    split: 2,
    dividend: 0,
  };
  const first = [subscribed("A"), bar(0, 1, 10), split, bar(2, 2, 5)];
  const script = [...first, ...first, bar(3, 3, 6)].map((event, k) => [k, event]);
  const { bars, health } = await play({ replays: true }, script);
  expect(bars.map(({ prices, actions }) => [prices.A, actions?.[0].split])).toEqual([
    [10, undefined],
    [5, 2],
    [6, undefined],
  ]);
  expect(health).toMatchObject({ duplicates: 3, late: 0 });
});

it("does not double the volume of ticks that a renumbered feed repeats", async () => {
  const ticks = [1, 2, 3].map((second, seq) => tick(second, 0, 10, { seq })[1]);
  const script = [subscribed("A"), ticks[0], ticks[1], ...ticks].map((event) => [5, event]);
  const { bars, health } = await play({ replays: true }, script);
  expect([bars[0].columns.volume.A, health.duplicates]).toEqual([3, 2]);
});
