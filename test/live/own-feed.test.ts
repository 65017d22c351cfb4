import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import {
  concat,
  defer,
  from,
  lastValueFrom,
  NEVER,
  Subject,
  take,
  throwError,
  toArray,
} from "rxjs";
import { backtest, createMarket, replay, trade } from "trimtab";
import { socket } from "trimtab/feeds";
import { ordersAfter, paper, readJournal } from "trimtab/live";
import { eg, olmar1, ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { marketFrom, randomWalk } from "../support/markets.js";

const MINUTE = 60_000;
const T0 = Date.UTC(2024, 0, 1);
const all = (events) => lastValueFrom(events.pipe(toArray()));
const ordersOf = (steps) => steps.flatMap(({ opened }) => opened.orders);
const fresh = () => ({ strategy: olmar1(), db: join(scratch(), "p.db"), cost: 0.001 });
const walk = randomWalk(12, 2);
const bars = walk.map(([A, B], r) => ({ time: T0 + MINUTE * (r + 1), prices: { A, B } }));
const traded = (given) => all(from(given).pipe(trade(olmar1(), { cost: 0.001 })));

it("keeps quotes, missed bars, listings and a waiting split, wherever it is restarted", async () => {
  const given = bars.map(({ time, prices: { A, B } }, r) => ({
    time,
    prices: { A, ...(r !== 4 && { B: r > 4 ? B / 2 : B }), ...(r > 6 && r < 10 && { C: A * B }) },
    quotes: { A: { bid: A * 0.999, ask: A * 1.001 } },
    missed: r === 8,
    ...(r === 4 && { actions: [{ symbol: "B", split: 2, dividend: 0 }] }),
    ...(r === 10 && { worthless: ["C"] }),
  }));
  const expected = await traded(given);
  for (let stop = 1; stop < given.length; stop++) {
    const options = fresh();
    const first = await all(paper({ ...options, feed: from(given.slice(0, stop)) }));
    const rest = await all(
      paper({ ...options, feed: from(given.slice(stop - (stop % 2 ? 0 : 1))) }),
    );
    expect(ordersOf([...first, ...rest])).toEqual(ordersOf(expected));
    expect(rest.at(-1).summary.finalWealth).toBe(expected.at(-1).summary.finalWealth);
  }
});

it("passes over undated bars by count, and asks for the feed again", async () => {
  const options = fresh();
  const feed = from(bars.map(({ prices }) => ({ prices })));
  await all(paper({ ...options, feed }).pipe(take(5)));
  await expect(all(paper({ db: options.db }))).rejects.toThrow(/feed again/);
  await expect(all(paper({ db: options.db, feed: from(bars) }))).rejects.toThrow(/undated/);
  const rest = await all(paper({ db: options.db, feed }));
  expect(rest.map(({ closed }) => closed.wealth)).toEqual(
    (await traded(bars)).slice(5).map(({ closed }) => closed.wealth),
  );
});

it("commits no half bar at a stop, and closes the last bar at the end", async () => {
  const ticks = bars.flatMap(({ time, prices }) =>
    [1.01, 1].flatMap((factor, k) =>
      ["A", "B"].map((symbol) => {
        return { time: time - 40_000 + 20_000 * k, symbol, price: factor * prices[symbol] };
      }),
    ),
  );
  const options = fresh();
  const stop = new AbortController();
  const onCommit = ({ id }) => id === "bar-2" && setTimeout(() => stop.abort(), 20);
  const feed = concat(ticks.slice(0, 14), NEVER);
  expect(await all(paper({ ...options, feed, signal: stop.signal, onCommit }))).toHaveLength(3);
  await all(paper({ ...options, feed: from(ticks) }));
  const journal = await readJournal(options.db);
  expect(journal.bars).toMatchObject(bars.map((bar) => ({ ...bar, missed: false })));
  expect([...journal.orders, ...journal.openOrders]).toEqual(ordersOf(await traded(bars)));
});

it("guards ticks, and takes their sizes for volumes, from a source that reuses its object", async () => {
  const options = { ...fresh(), impact: 1 };
  const source = new Subject();
  const run = all(paper({ ...options, feed: source }));
  const tick = { type: "tick", symbol: "A", size: 7 };
  for (let k = 0; k < 40; k++) {
    const time = T0 + 15_000 * k;
    if (k === 9) source.next(Object.assign(tick, { time: time + 1440 * MINUTE }));
    source.next(Object.assign(tick, { time, price: k === 19 ? 1000 : 100 }));
  }
  source.complete();
  await run;
  const { bars } = await readJournal(options.db);
  expect(bars.map(({ prices }) => prices.A)).toEqual(Array(10).fill(100));
  expect(bars[0].columns).toEqual({ volume: { A: 28 } });
});

it("shares one run of a hot source, and loses nothing while the journal opens", async () => {
  const source = new Subject();
  let subscriptions = 0;
  const feed = defer(() => {
    subscriptions++;
    return source;
  });
  const run = paper({ ...fresh(), feed });
  const both = Promise.all([all(run), all(run)]);
  for (const bar of bars) source.next(bar);
  source.complete();
  const [first, second] = await both;
  expect(ordersOf(first)).toEqual(ordersOf(await traded(bars)));
  expect([second, subscriptions]).toEqual([first, 1]);
  expect([await all(run), subscriptions]).toEqual([[], 2]);
});

it("ends with the source's error, after the bars before it", async () => {
  const options = fresh();
  const error = new Error("The line is down.");
  const source = concat(
    bars,
    throwError(() => error),
  );
  const feed = { subscribe: (observer) => source.subscribe(observer) };
  await expect(all(paper({ ...options, feed }))).rejects.toBe(error);
  expect(await readJournal(options.db)).toMatchObject({
    periods: 11,
    running: false,
    ended: false,
  });
  await expect(all(paper({ ...options, feed, staleAfter: "1s" }))).rejects.toThrow(/no effect/);
});

it("trades a source's messages, and a replay with its volumes, as a backtest does", async () => {
  const market = marketFrom(walk);
  const volume = walk.map((row) => row.map(() => 5000));
  const withVolumes = createMarket({ symbols: ["A", "B"], prices: walk, columns: { volume } });
  for (const [data, feed, more] of [
    [market, socket(await served(market)), {}],
    [withVolumes, replay(withVolumes), { impact: 1 }],
  ]) {
    const options = fresh();
    await all(paper({ ...options, ...more, feed }));
    const { orders } = await backtest(data, olmar1(), { cost: 0.001, ...more, history: true });
    expect((await readJournal(options.db)).orders).toEqual(orders);
  }
});

it("does not miss a named symbol at a stop, but does at the end", async () => {
  const options = { ...fresh(), lot: "C=1", feed: from(bars) };
  await all(paper(options).pipe(take(2)));
  const signal = AbortSignal.abort();
  expect(await all(paper({ ...options, signal }))).toEqual([]);
  expect((await readJournal(options.db)).alerts).toEqual([]);
  await expect(all(paper(options))).rejects.toThrow(/\bC\b/);
});

it("gives the orders after an id or a key", async () => {
  const db = join(scratch(), "desk");
  const heard = [];
  const onCommit = (notice) => notice.type === "order" && heard.push(notice);
  await all(paper({ db, strategy: [eg(), ucrp()], feed: from(bars), onCommit }));
  const own = heard.filter(({ strategy }) => strategy === "ucrp");
  expect(own.length).toBeGreaterThan(10);
  expect(await ordersAfter(db, own[4].key)).toEqual(own.slice(5));
  expect(await ordersAfter(join(db, "ucrp.db"), own[0].id)).toEqual(own.slice(1));
  await expect(ordersAfter(db, own[4].id)).rejects.toThrow(/path of its own journal/);
  await expect(ordersAfter(join(db, "eg.db"), own[4].key)).rejects.toThrow(/No order/);
});

it("gives the new orders after one that a correction took back", async () => {
  const options = fresh();
  const heard = [];
  const onCommit = (notice) => notice.type === "order" && heard.push(notice);
  const run = (rows) =>
    all(paper({ ...options, strategy: ucrp(), feed: marketFrom(rows), onCommit }));
  await run(walk);
  const { key } = heard.splice(0).at(-1);
  await run(walk.with(9, [walk[9][0] * 1.1, walk[9][1]]));
  expect(heard.length).toBeGreaterThan(2);
  expect(await ordersAfter(options.db, key)).toEqual(heard);
});

it("runs the example, which resumes", () => {
  const cwd = scratch();
  const source = readFileSync("examples/own-ticks.ts", "utf8");
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(resolve("."), join(cwd, "node_modules/trimtab"), "junction");
  symlinkSync(resolve("node_modules/rxjs"), join(cwd, "node_modules/rxjs"), "junction");
  writeFileSync(join(cwd, "own.mjs"), source);
  const periods = (minutes) =>
    `${execFileSync(process.execPath, ["own.mjs", minutes], { cwd })}`.match(/^\d+/gm).map(Number);
  expect([periods("3"), periods("5")]).toEqual([
    [0, 1, 2],
    [3, 4],
  ]);
  expect(source.split("\n").length).toBeLessThan(20);
});
