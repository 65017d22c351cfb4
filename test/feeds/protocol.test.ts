import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { filter, firstValueFrom, take, toArray } from "rxjs";
import { describe, expect, it } from "vitest";
import WebSocket from "ws";
import { backoffMs } from "../../src/feeds/connection/backoff.js";
import { connect } from "../../src/feeds/connection/reconnect.js";
import { SYSTEM } from "../../src/feeds/connection/system.js";
import { freshHealth } from "../../src/feeds/feed.js";
import { protocolFeed } from "../../src/feeds/replay/protocol.js";
import { serve } from "../../src/feeds/replay/server.js";
import { cliJson, expectRefusal, launch, until } from "../support/cli.js";
import { exported, mockServer, scriptedFeed, served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { marketFrom, randomWalk, wideCsv } from "../support/markets.js";
import { slowIt } from "../support/needs.js";

const T0 = Date.UTC(2024, 2, 4, 10);
const END = { type: "end" };
const bar = (seq, A, B = 1) => ({ type: "bar", seq, prices: { A, B } });
const ticks = (rows) =>
  rows.map(([seconds, symbol, price, more], seq) => ({
    type: "tick",
    seq,
    time: T0 + 1000 * seconds,
    symbol,
    price,
    ...more,
  }));

async function paper(script, flags = "", files) {
  const feed = await scriptedFeed(["A", "B"], script);
  const cwd = scratch(files);
  const summary = await cliJson(
    `paper --feed ${feed.url} --db p.db${flags.includes(" -s ") ? "" : " -s ucrp"}${flags}`,
    { cwd },
  );
  return { ...feed, cwd, summary, bars: (await exported(cwd, "bars")).map(Object.values) };
}

const firstEvents = (url, count, timing) =>
  firstValueFrom(
    connect(protocolFeed(url, {}), { health: freshHealth(), environment: SYSTEM, timing }).pipe(
      filter(({ kind }) => kind !== "alive"),
      take(count),
      toArray(),
    ),
  );

describe("ticks to bars", () => {
  it("goes by event time, drops duplicates and late ticks, and makes no bar of an empty period", async () => {
    const sent = ticks([
      [30, "A", 11],
      [10, "A", 10],
      [20, "B", 5],
      [60, "A", 12],
      [59, "B", 6],
      [61, "B", 5.5],
      [600, "A", 13],
      [601, "B", 5],
    ]);
    const { bars, summary } = await paper(() => [
      ...sent.slice(0, 4),
      { ...sent[3], price: 14 },
      ...sent.slice(4),
      END,
    ]);
    expect(bars).toEqual([
      ["2024-03-04T10:01:00Z", 11, 5],
      ["2024-03-04T10:02:00Z", 12, 5.5],
      ["2024-03-04T10:11:00Z", 13, 5],
    ]);
    expect(summary.feed).toMatchObject({ duplicates: 1, late: 1 });
  });

  it("closes a bar on a timer when the market is quiet", async () => {
    const feed = await scriptedFeed(["A", "B"], () =>
      ticks([
        [0.1, "A", 10],
        [0.2, "B", 5],
      ]),
    );
    const run = launch(`paper --feed ${feed.url} --db p.db --period 1s`.split(" "), {
      cwd: scratch(),
    });
    expect((await run.seen(/period 1 +(\S+)/))[1]).toBe("2024-03-04T10:00:01Z");
  });

  it("does not trade a stale symbol", async () => {
    const { cwd } = await paper(() => [
      ...ticks([
        [0, "A", 10],
        [0, "B", 5],
        [60, "A", 12],
        [120, "A", 12],
        [120, "B", 5],
        [180, "A", 12],
      ]),
      END,
    ]);
    expect(
      (await exported(cwd, "orders"))
        .filter((order) => order.symbol === "B")
        .map((order) => order.period),
    ).toEqual([1, 3]);
  });

  it("fills across the spread, and counts it as a cost", async () => {
    const quoted = (seconds, symbol, price) => [
      seconds,
      symbol,
      price,
      { bid: price - 0.1, ask: price + 0.2 },
    ];
    const sent = ticks([
      quoted(0, "A", 10),
      quoted(0, "B", 10),
      quoted(60, "A", 12),
      quoted(60, "B", 10),
      quoted(120, "A", 12),
    ]);
    const { cwd, summary } = await paper(() => [...sent, END], " --cost 0");
    const orders = await exported(cwd, "orders");
    expect(orders.map(({ side, price }) => [side, price])).toEqual([
      ["buy", 10.2],
      ["buy", 10.2],
      ["sell", 11.9],
      ["buy", 10.2],
    ]);
    expect(summary.spread).toBeCloseTo(
      orders.reduce(
        (total, { side, quantity }) => total + quantity * (side === "buy" ? 0.2 : 0.1),
        0,
      ),
      8,
    );
    expect((await exported(cwd, "weights"))[1]).toMatchObject({
      A: expect.closeTo(0.5, 12),
      CASH: expect.closeTo(0, 12),
    });
  });

  it("holds back an absurd jump until another tick confirms it", async () => {
    const sent = ticks([
      [0, "A", 10],
      [50, "A", 1000],
      [60, "A", 10.5],
      [70, "B", 1],
      [120, "A", 2],
      [121, "A", 2.1],
    ]);
    const { bars, summary } = await paper(() => [...sent, END]);
    expect(bars.map((row) => row[1])).toEqual([10, 10.5, 2.1]);
    expect(summary.feed.heldBack).toBe(2);
  });
});

describe("the connection", () => {
  it("counts a malformed frame and skips it", async () => {
    const junk = [
      "{",
      "null",
      "[]",
      { type: "bar", seq: 1, prices: { A: -1 } },
      { type: "tick", seq: 9e9 },
    ];
    const { bars, summary } = await paper(() => [
      bar(0, 1),
      ...junk,
      { type: "new-kind" },
      bar(2, 3),
      END,
    ]);
    expect(bars).toEqual([
      [1, 1],
      [3, 1],
    ]);
    expect(summary.feed).toMatchObject({ malformed: 5, disconnects: 0 });
  });

  it("asks again for messages that went missing", async () => {
    const { bars, received } = await paper((_, count) =>
      count === 0 ? [bar(0, 1), bar(2, 3)] : [bar(1, 2), bar(2, 3), END],
    );
    expect(received).toEqual([{ type: "subscribe" }, { type: "subscribe", after: 0 }]);
    expect(bars.map((row) => row[0])).toEqual([1, 2, 3]);
  });

  const dated = (days) =>
    days.map((day, seq) => ({ ...bar(seq, day), time: T0 + day * 86_400_000 }));

  it.each([
    ["new bars", [4, 5], 0],
    ["old bars, then new ones", [3, 4, 5], 1],
    ["more old bars than it had sent", [0.5, 0.75, 1, 2, 3, 4, 5], 5],
  ])("follows a feed that numbers from 0 again, with %s", async (_, days, duplicates) => {
    const { bars, summary } = await paper(() => [...dated([1, 2, 3]), ...dated(days), END]);
    expect(bars.map((row) => row[1])).toEqual([1, 2, 3, 4, 5]);
    expect(summary.feed).toMatchObject({ duplicates, late: 0 });
    expect(JSON.stringify(summary.alerts)).toMatch(/went back from seq 2 to 0/);
  });

  it("follows a new numbering across a reconnection", async () => {
    const hangUp = { type: "error", message: "restarting" };
    const { received } = await paper((_, count) =>
      count ? [END] : [...dated([1, 2, 3]), ...dated([4]), hangUp],
    );
    expect(received[1].after).toBe(0);
  });

  it("follows a numbering that began again while the run was down", async () => {
    const feed = await scriptedFeed(["A", "B"], (_, count) => [
      ...dated(count ? [3, 4] : [1, 2, 3]),
      END,
    ]);
    const cwd = scratch();
    const run = () => cliJson(`paper --feed ${feed.url} --db p.db -s ucrp`, { cwd });
    await run();
    expect((await run()).feed.duplicates).toBe(1);
    await run();
    expect(feed.received.map(({ after }) => after)).toEqual([undefined, 2, 1]);
    expect((await exported(cwd, "bars")).map(({ A }) => A)).toEqual([1, 2, 3, 4]);
  });

  it("drops a connection that sends an oversized frame, and carries on", async () => {
    const { bars, summary } = await paper((_, count) =>
      count === 0 ? [bar(0, 1), "x".repeat(5 << 20)] : [bar(1, 2), END],
    );
    expect([bars.length, summary.feed.malformed, summary.feed.disconnects]).toEqual([2, 1, 1]);
  });

  it.each([
    ["pings go unanswered", { pingMs: 50 }, { autoPong: false }, /no answer to a ping/],
    ["the feed is silent", { pingMs: 50, silenceMs: 400 }, {}, /silent for 0.4 s/],
  ])("reconnects when %s", async (_, timing, socketOptions, reason) => {
    const { url } = await scriptedFeed(["A"], () => [], socketOptions);
    expect(await firstEvents(url, 3, timing)).toMatchObject([
      { kind: "subscribed" },
      { reason: expect.stringMatching(reason) },
      { kind: "subscribed" },
    ]);
  });

  it("backs off further with each failure, with jitter and a ceiling", async () => {
    const { url } = await mockServer(({ socket }) => socket.close());
    const waits = (await firstEvents(url, 3)).map((event) => event.retryMs);
    expect(waits.map((wait, k) => wait >= 100 * 2 ** k && wait <= 200 * 2 ** k)).toEqual([
      true,
      true,
      true,
    ]);
    const longest = Array.from({ length: 20 }, () => backoffMs(5000));
    expect(Math.max(...longest)).toBeLessThanOrEqual(30_000);
    expect(new Set(longest).size).toBeGreaterThan(1);
  });

  it("stops on what retrying cannot cure", async () => {
    const cwd = scratch();
    const url = await served(marketFrom(randomWalk(3, 2)));
    await expectRefusal(`paper --feed ${url} --db p.db --symbols A0,CCC`, /unknown symbol CCC/, {
      cwd,
    });
    await expectRefusal(`paper --feed ${url} --db p.db -s bcrp`, /hindsight/, { cwd });
    await expectRefusal(`paper --feed ${url} --db p.db --warmup 5`, /--warmup-file/, { cwd });
    const blocked = await mockServer(() => {}, undefined, {
      verifyClient: (_, done) => done(false, 451),
    });
    await expectRefusal(`paper --feed ${blocked.url} --db p.db`, /HTTP 451/, { cwd });
    await expectRefusal("status p.db", /no journal at p\.db/, { cwd });
  });
});

it("--warmup-file primes the strategy without trading", async () => {
  const files = {
    "past.csv": wideCsv(
      [
        [1, 1],
        [1, 1],
        [1, 2],
      ],
      ["B", "A"],
    ),
  };
  const { cwd, summary } = await paper(
    () => [bar(0, 2), bar(1, 2), END],
    " -s olmar-2 --warmup 2 --warmup-file past.csv",
    files,
  );
  expect(summary.periods).toBe(1);
  expect(await exported(cwd, "orders")).toMatchObject([{ symbol: "B", side: "buy", period: 1 }]);
});

describe("serve", () => {
  async function subscribe(url, request) {
    const socket = new WebSocket(url);
    const messages = [];
    socket.on("message", (data) => messages.push(JSON.parse(data)));
    await once(socket, "open");
    socket.send(JSON.stringify({ type: "subscribe", ...request }));
    return { socket, messages };
  }

  it("speaks the protocol, for chosen symbols and after a seq", async () => {
    const url = await served(
      marketFrom(
        [
          [1, 2],
          [3, 4],
          [5, null],
        ],
        [10, 20, 30],
      ),
    );
    const { socket, messages } = await subscribe(url, { symbols: ["A1"], after: 0 });
    await once(socket, "close");
    expect(messages).toEqual([
      { type: "hello", symbols: ["A1"] },
      { type: "bar", seq: 1, time: 20, prices: { A1: 4 } },
      { type: "bar", seq: 2, time: 30, prices: {} },
      END,
    ]);
  });

  it("sends a market's columns with bars, and its volumes as the sizes of ticks", async () => {
    const market = {
      ...marketFrom(
        [
          [1, 2],
          [1, 8],
        ],
        [10, 20],
      ),
      columns: { volume: () => Float64Array.of(5, 6, Number.NaN, 7) },
    };
    const [, , second] = await firstEvents(await served(market), 3);
    expect(second).toMatchObject({ seq: 1, columns: { volume: Float64Array.of(Number.NaN, 7) } });
    const [, ...sent] = await firstEvents(await served(market, { ticks: true }), 6);
    expect(sent.map(({ size }) => size)).toEqual([5, 6, Number.NaN, 7, 0]);
  });

  slowIt("waits for a client that does not read", async () => {
    const server = await serve(marketFrom(randomWalk(10_000, 100)), { port: 0 });
    const { socket, messages } = await subscribe(`ws://127.0.0.1:${server.port}`);
    socket.pause();
    const buffered = () => [...server.clients][0].bufferedAmount;
    await until(() => buffered() > 0);
    await sleep(500);
    expect(buffered()).toBeLessThan(100_000);
    socket.resume();
    await once(socket, "close");
    expect(messages).toHaveLength(10_002);
    await server.close();
  });
});
