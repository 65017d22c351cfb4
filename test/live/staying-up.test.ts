// Refusals, bans, bad data and a machine that misbehaves, against real processes and sockets.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";

import { describe, expect, onTestFinished } from "vitest";
import { cli, cliJson, until } from "../support/cli.js";
import { exported, scriptedFeed } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { slowIt } from "../support/needs.js";
import { newYork, paperOn, venueOf } from "../support/venues.js";

const T0 = newYork(2, "10:00:00");
const minute = (k) => T0 + 60_000 * k;
const YEAR = 365 * 86_400_000;
const SYMBOLS = {
  alpaca: ["AAA", "BBB"],
  binance: ["AAAUSDT", "BBBUSDT"],
  coinbase: ["AAA-USD", "BBB-USD"],
};
const FEEDS = Object.keys(SYMBOLS);
const open = (feed) => venueOf(feed, SYMBOLS[feed]);
const kline = (start, price) => [start, "1", "1", "1", `${price}`, "1", start + 59_999, "1", 1];

async function protocolRun(messages, flags = "") {
  const numbered = messages.map((message, seq) => ({ seq, ...message }));
  const { url } = await scriptedFeed(["A"], () => [...numbered, { type: "end" }]);
  const cwd = scratch();
  const summary = await cliJson(`paper --feed ${url} --db p.db -s ucrp --cost 0${flags}`, { cwd });
  return { summary, cwd, prices: (await exported(cwd, "bars")).map(({ A }) => A) };
}
const tick = (time, price, more) => ({ type: "tick", time, symbol: "A", price, ...more });

describe("bad data", () => {
  slowIt("ignores a quote that is far from the price, or older than a minute", async () => {
    const bought = async (quote, minutes) => {
      const ticks = [tick(T0, 100, quote), tick(minute(minutes), 100)];
      const { summary, cwd } = await protocolRun(ticks, ` --period ${minutes}m`);
      return [(await exported(cwd, "orders"))[0].price, summary.feed.ignoredQuotes];
    };
    expect(await bought({ bid: 99, ask: 101 }, 1)).toEqual([101, 0]);
    expect(await bought({ bid: 99, ask: 1000 }, 1)).toEqual([100, 1]);
    expect(await bought({ bid: 9, ask: 101 }, 1)).toEqual([100, 1]);
    expect(await bought({ bid: 99, ask: 101 }, 60)).toEqual([100, 1]);
  });

  slowIt("takes --max-jump for a fall as for a rise", async () => {
    const { prices } = await protocolRun(
      [100, 60, 29, 61].map((price, k) => tick(minute(k), price)),
    );
    expect(prices).toEqual([100, 60, 61]);
  });

  slowIt.each(FEEDS)(
    "holds back a stamp far ahead, and never closes a bar on it: %s",
    async (feed) => {
      const venue = await open(feed);
      const run = await paperOn(venue, "--cost 0");
      venue.trade(minute(0), [100, 50]);
      venue.trade(minute(0) + YEAR, [105, null]);
      venue.trade(minute(0.5), [101, null]);
      venue.trade(minute(20), [null, 55]);
      for (const k of [1, 2]) venue.trade(minute(k), [102, 51]);
      expect(await run.bars(2)).toEqual([
        [minute(1), 101, 50, false],
        [minute(2), 102, 51, false],
      ]);
      expect((await run.stop()).feed).toMatchObject({ heldBack: 2, late: 0 });
    },
  );

  slowIt.each(["tick", "bar"])("and so on the feed protocol, for a %s", async (type) => {
    const times = [minute(0), minute(1), minute(1) + YEAR, minute(2), minute(2) + YEAR];
    const message = (time, k) =>
      type === "tick" ? tick(time, 100 + k) : { type, time, prices: { A: 100 + k } };
    const { prices, summary } = await protocolRun(times.map(message));
    expect([prices, summary.feed.heldBack]).toEqual([[100, 101, 103], 2]);
  });
});

describe("the machine", () => {
  /** Trades on the true time, each at a price that tells its second, and hurries that time on. */
  function live(venue, clock) {
    const ahead = Date.now() - clock.elapsed();
    const timer = setInterval(() => {
      clock.skip(80);
      const time = Math.round(ahead + clock.elapsed());
      venue.trade(time, [100 + (Math.floor(time / 1000) % 9), 50]);
    }, 10);
    onTestFinished(() => clearInterval(timer));
  }

  slowIt.each([90_000, -90_000])("trades on when its clock is put right by %i ms", async (step) => {
    const venue = await open("binance");
    const run = await paperOn(venue, "--period 1s");
    live(venue, run.clock);
    await run.bars(1);
    run.clock.set(step);
    expect((await run.bars(5)).slice(-2).map((bar) => bar.at(-1))).toEqual([false, false]);
  });

  slowIt("completes from the venue's candle a bar that a restart cut short", async () => {
    const venue = await open("binance");
    const first = await paperOn(venue, "--cost 0", { ownProcess: true });
    for (const k of [0, 1]) venue.trade(minute(k), [100, 50]);
    await first.bars(1);
    await first.stop("SIGKILL");
    venue.rest = ({ searchParams: query }) =>
      query.get("symbol") === "BBBUSDT" && query.has("interval")
        ? [kline(minute(1), 52)]
        : undefined;
    const run = await paperOn(venue, "--cost 0", { cwd: first.cwd });
    for (const k of [1.5, 2]) venue.trade(minute(k), [101, null]);
    expect((await run.bars(2))[1]).toEqual([minute(2), 101, 52, false]);
  });

  slowIt("and one that a sleep cut short", async () => {
    const venue = await open("binance");
    const run = await paperOn(venue, "--cost 0");
    for (const k of [0, 1]) venue.trade(minute(k), [100, 50]);
    await run.bars(1);
    venue.rest = ({ searchParams: query }) =>
      query.has("interval") ? [kline(minute(1), 52), kline(minute(2), 53)] : undefined;
    run.clock.skip(3500);
    for (const k of [3.5, 4]) venue.trade(minute(k), [54, 54]);
    expect((await run.bars(3)).slice(1, 3)).toEqual([
      [minute(2), 52, 52, true],
      [minute(3), 53, 53, true],
    ]);
  });

  slowIt("lets one writer in, while others leave and arrive", async () => {
    const cwd = scratch();
    const { build } = await import("rolldown");
    const bundle = join(cwd, "lock.mjs");
    symlinkSync(join(process.cwd(), "node_modules"), join(cwd, "node_modules"));
    await build({ input: "src/journal/database.ts", platform: "node", output: { file: bundle } });
    // Each holder makes a folder that only one can have.
    const script = `import { mkdirSync, rmdirSync, writeFileSync } from "node:fs"; import { lock } from "./lock.mjs";
      for (let turns = 0; turns < 40; ) {
        let release;
        try { release = lock("p.db"); } catch { continue; }
        try { mkdirSync("inside"); } catch { writeFileSync("shared", ""); process.exit(1); }
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3);
        rmdirSync("inside");
        release();
        turns++;
      }`;
    const exits = [1, 2, 3].map(() =>
      once(
        spawn(process.execPath, ["--input-type=module", "-e", script], { cwd, stdio: "inherit" }),
        "exit",
      ),
    );
    expect((await Promise.all(exits)).map(([status]) => status)).toEqual([0, 0, 0]);
    expect(existsSync(join(cwd, "shared"))).toBe(false);
  });
});

describe("the venue", () => {
  const BAN = { status: 418, headers: { "retry-after": "7200" }, body: { code: -1003 } };

  slowIt("gives up a back-fill under a ban, says so, and asks nothing more", async () => {
    const venue = await open("binance");
    const run = await paperOn(venue, "--cost 0");
    for (const k of [0, 1]) venue.trade(minute(k), [100, 50]);
    await run.bars(1);
    venue.rest = () => BAN;
    const before = venue.requests.length;
    await venue.cut();
    for (const k of [5, 6]) venue.trade(minute(k), [101, 51]);
    await until(async () => (await run.bars(2)).at(-1)[0] === minute(6));
    expect((await run.bars(2)).at(-1)).toEqual([minute(6), 101, 51, false]);
    await run.seen(/asks to wait 7200 s[\s\S]*was given up/);
    expect(venue.requests).toHaveLength(before + 1);
  });

  slowIt("announces a ban at the start, and starts", async () => {
    const venue = await open("binance");
    venue.rest = () => BAN;
    const run = await paperOn(venue, "--warmup 10");
    expect(run.output.stderr).toMatch(/asks to wait 7200 s[\s\S]*without its warm-up/);
    expect(venue.requests).toHaveLength(1);
  });

  slowIt.each(FEEDS)("retries HTTP 403, and once it has traded any refusal: %s", async (feed) => {
    const venue = await open(feed);
    venue.statuses = [403];
    const run = await paperOn(venue, "--cost 0");
    venue.trade(minute(0), [100, 50]);
    venue.statuses = [451, 404];
    await venue.cut();
    for (const k of [0.5, 1]) venue.trade(minute(k), [101, 51]);
    expect(await run.bars(1)).toEqual([[minute(1), 101, 51, false]]);
  });

  slowIt("waits out Alpaca's 406, and ends only on a rejected key", async () => {
    const venue = await open("alpaca");
    const run = await paperOn(venue, "--cost 0");
    const codes = [406, 409, 402];
    venue.refuse = ({ send }) => send([{ T: "error", code: codes.shift(), msg: "no" }]) ?? true;
    venue.client.socket.terminate();
    expect(await run.done).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/406[\s\S]*409[\s\S]*error: .*402/),
    });
  });

  slowIt("resumes without a product that has been delisted", async () => {
    const venue = await open("coinbase");
    const first = await paperOn(venue, "--cost 0");
    for (const k of [0, 1]) venue.trade(minute(k), [100, 50]);
    await first.bars(1);
    await first.stop();
    venue.delisted = ["BBB-USD"];
    const run = await paperOn(venue, "--cost 0", { cwd: first.cwd });
    await venue.cut();
    for (const k of [1.5, 2]) venue.trade(minute(k), [101, null]);
    expect((await run.bars(2))[1]).toEqual([minute(2), 101, Number.NaN, false]);
    expect(run.output.stderr).toMatch(/warning: Coinbase no longer accepts BBB-USD/);
    expect(venue.received.at(-1).product_ids).toEqual(["AAA-USD"]);
  });

  slowIt("subscribes to 300 symbols in small messages, within the rate", async () => {
    const symbols = Array.from({ length: 300 }, (_, k) => `COIN${k}USDT`);
    const venue = await venueOf("binance", symbols);
    venue.rest = ({ search }) =>
      search ? undefined : { symbols: symbols.map((symbol) => ({ symbol, status: "TRADING" })) };
    await paperOn(venue, "--cost 0");
    const times = [Date.now()];
    venue.client.socket.on("message", () => times.push(Date.now()));
    await until(() => venue.received.flatMap(({ params }) => params).length === 600);
    expect(
      Math.max(...venue.received.map((message) => JSON.stringify(message).length)),
    ).toBeLessThan(4000);
    expect(venue.received.length).toBeGreaterThan(3);
    expect(times.at(-1) - times[1]).toBeGreaterThan(200 * (times.length - 2));
  });
});

slowIt("logs the engine's warnings when they happen", async () => {
  const venue = await open("binance");
  const run = await paperOn(venue, "--delist-after 2");
  venue.trade(minute(0), [100, 50]);
  for (const k of [1, 2, 3]) venue.trade(minute(k), [100, null]);
  await run.seen(/warning: BBBUSDT had no price for 2 periods/);
  expect((await cli("status p.db", { cwd: run.cwd })).stdout).toMatch(
    /Recent warnings[\s\S]*BBBUSDT/,
  );
});
