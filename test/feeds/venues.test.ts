// Each venue, against a loopback server that follows its documentation.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { withJournal } from "../../src/journal/reader.js";
import { expectRefusal, launch, until } from "../support/cli.js";
import { exported, mockServer } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { slowIt } from "../support/needs.js";

const MINUTE = 60_000;
const iso = (time) => new Date(time).toISOString();
/** The price at which the minute that opens at `time` closed. */
const priceAt = (time) => 100 + ((time / MINUTE) % 7);
const minutes = (from, to) =>
  Array.from(
    { length: Math.floor(to / MINUTE) - Math.ceil(from / MINUTE) + 1 },
    (_, k) => (Math.ceil(from / MINUTE) + k) * MINUTE,
  );
/** Far enough ahead that no warm-up reaches it, however slow the machine. */
const soon = () => (Math.floor(Date.now() / MINUTE) + 5) * MINUTE;

/** Runs until the journal has `periods`, then presses Ctrl-C. */
async function paperUntil(periods, args, env) {
  const cwd = scratch();
  const db = join(cwd, "p.db");
  const run = launch(["paper", "--db", "p.db", "-s", "ucrp", "--json", ...args], { cwd, env });
  await run.seen(/^period 1 /m);
  await until(() => withJournal(db, (journal) => journal.state().summary.periods >= periods));
  run.interrupt();
  const { stdout, stderr } = await run.done;
  const journal = await withJournal(db, (read) => ({
    warmup: [...read.warmup()],
    steps: [...read.steps()],
  }));
  return {
    cwd,
    stdout,
    stderr,
    ...journal,
    summary: JSON.parse(stdout),
    orders: await exported(cwd, "orders", "--open"),
  };
}

function expectUnbroken(warmup, count) {
  expect(warmup.length).toBeGreaterThanOrEqual(count);
  expect(warmup.map((bar) => [bar.time, bar.prices[0]])).toEqual(
    minutes(warmup[0].time, warmup.at(-1).time).map((time) => [time, priceAt(time - MINUTE)]),
  );
}

describe("Binance", () => {
  const trade = (s, t, T, p) => ({
    stream: `${s.toLowerCase()}@trade`,
    data: { e: "trade", E: T + 1, s, t, p: `${p}`, q: "1", T, m: false, M: true },
  });
  const book = (s, u, b, a) => ({
    stream: `${s.toLowerCase()}@bookTicker`,
    data: { u, s, b: `${b}`, B: "1", a: `${a}`, A: "1" },
  });
  const paper = (venue, symbols = "ethusdt,BTCUSDT") => [
    "--feed",
    "binance",
    "--symbols",
    symbols,
    ...venue.flags,
  ];

  function rest({ pathname, searchParams: query }) {
    const symbol = query.get("symbol");
    if (pathname === "/api/v3/time") return { serverTime: Date.now() };
    if (symbol === "NOPE") return { status: 400, body: { code: -1121, msg: "Invalid symbol." } };
    if (pathname === "/api/v3/exchangeInfo")
      return { symbols: [{ symbol, status: symbol === "OLD" ? "BREAK" : "TRADING" }] };
    const opens = minutes(Number(query.get("startTime")), Number(query.get("endTime"))).slice(
      0,
      Math.min(1000, query.get("limit")),
    );
    return opens.map((open) => [
      open,
      "1",
      "200",
      "1",
      `${priceAt(open)}`,
      "1",
      open + MINUTE - 1,
      "1",
      1,
      "1",
      "1",
      "0",
    ]);
  }

  slowIt(
    "warms up through pages and a rate limit, trades at the quotes, and only values a gap",
    async () => {
      const t0 = soon();
      let limited = false;
      const venue = await mockServer(
        async ({ send, next, socket }, count) => {
          send({ result: null, id: (await next()).id });
          const both = (id, time, price) => [
            trade("ETHUSDT", id, time, price),
            trade("BTCUSDT", id, time, 100),
          ];
          if (count > 0)
            return send(...both(9, t0 + 4 * MINUTE, 110), ...both(10, t0 + 5 * MINUTE, 111));
          socket.ping("echo me");
          socket.on("pong", (payload) => {
            if (String(payload) !== "echo me") return;
            send(
              book("ETHUSDT", 7, 99, 101),
              book("ETHUSDT", 6, 1, 500),
              ...both(1, t0, 100),
              trade("ETHUSDT", 1, t0, 120),
              ...both(2, t0 + MINUTE, 101),
            );
            send({ stream: "!serverShutdown", data: { e: "serverShutdown", E: t0 } });
          });
        },
        (url) => {
          if (limited || url.pathname !== "/api/v3/klines") return rest(url);
          limited = true;
          return {
            status: 429,
            headers: { "retry-after": "1" },
            body: { code: -1003, msg: "Too many requests." },
          };
        },
      );
      const { warmup, steps, orders, summary } = await paperUntil(4, [
        ...paper(venue),
        "--warmup",
        1500,
      ]);
      const subscription = {
        method: "SUBSCRIBE",
        id: 1,
        params: ["ethusdt@trade", "ethusdt@bookTicker", "btcusdt@trade", "btcusdt@bookTicker"],
      };
      expect(venue.received).toEqual([subscription, subscription]);
      const klines = venue.requests.filter(({ url }) => url.pathname === "/api/v3/klines");
      expect(klines[1].at - klines[0].at).toBeGreaterThanOrEqual(1000);
      expectUnbroken(warmup, 1500);
      expect(steps.map(({ bar, missed }) => [bar.prices[0], missed])).toEqual([
        [100, false],
        ...[1, 2, 3].map((k) => [priceAt(t0 + k * MINUTE), true]),
        [110, false],
      ]);
      expect(orders.map((order) => order.period)).toEqual([1, 1, 5, 5]);
      expect(orders[0]).toMatchObject({ symbol: "ETHUSDT", price: 101 });
      expect(summary.feed).toMatchObject({ duplicates: 1, missedPeriods: 3, malformed: 0 });
    },
  );

  slowIt.each([
    ["NOPE", {}, /does not know the symbol NOPE/],
    ["OLD", {}, /OLD is not trading/],
    ["BTCUSDT", { code: 2, msg: "Invalid request" }, /Invalid request \(code 2\)/],
    [
      "BTCUSDT",
      { error: { code: 2, msg: "Invalid request" }, id: 1 },
      /Invalid request \(code 2\)/,
    ],
  ])("stops on %s %j", async (symbol, reply, message) => {
    const venue = await mockServer(({ send }) => send(reply), rest);
    await expectRefusal(["paper", "--db", "p.db", ...paper(venue, symbol)], message, {
      cwd: scratch(),
    });
  });
});

describe("Coinbase", () => {
  const product_id = "SOL-USD";
  const match = (trade_id, time, price, type = "match") => ({
    type,
    trade_id,
    sequence: 50 * trade_id,
    time: iso(time).replace("Z", "456Z"),
    product_id,
    size: "1",
    price: `${price}`,
    side: "sell",
  });
  const heartbeat = (last_trade_id, time) => ({
    type: "heartbeat",
    sequence: 1,
    last_trade_id,
    product_id,
    time: iso(time),
  });
  const ack = (product_ids) => ({
    type: "subscriptions",
    channels: ["matches", "ticker", "heartbeat"].map((name) => ({ name, product_ids })),
  });
  const paper = (venue, symbols = product_id) => [
    "--feed",
    "coinbase",
    "--symbols",
    symbols,
    ...venue.flags,
  ];

  slowIt(
    "warms up in windows, ignores the last match, recovers a lost trade and survives a slow-client drop",
    async () => {
      const t0 = soon();
      let recovered = false;
      const venue = await mockServer(
        async ({ send, next }, count) => {
          send(ack((await next()).product_ids));
          if (count > 0)
            return send(match(20, t0 + 3 * MINUTE, 103), heartbeat(20, t0 + 4 * MINUTE));
          send(match(4, t0 - 9 * MINUTE, 77, "last_match"), match(5, t0, 100), match(5, t0, 90), {
            type: "status",
          });
          send({
            type: "ticker",
            sequence: 250,
            product_id,
            price: "100",
            best_bid: "99.5",
            best_ask: "102.5",
          });
          send(heartbeat(6, t0 + 1000), heartbeat(6, t0 + 2000));
          await until(() => recovered);
          setTimeout(
            () => send(heartbeat(6, t0 + MINUTE), { type: "error", message: "ErrSlowConsume" }),
            1000,
          );
        },
        ({ pathname, searchParams: query }) => {
          if (pathname === "/products/SOL-USD/trades") {
            recovered = true;
            return [{ trade_id: 6, time: iso(t0 + 500), price: "102", size: "1", side: "buy" }];
          }
          const opens = minutes(Date.parse(query.get("start")), Date.parse(query.get("end")));
          if (opens.length > 300 || query.get("granularity") !== "60")
            return { status: 400, body: { message: "granularity too small" } };
          return opens.reverse().map((open) => [open / 1000, 1, 200, 2, priceAt(open), 9]);
        },
      );
      const { warmup, steps, orders } = await paperUntil(3, [...paper(venue), "--warmup", 700]);
      expect(venue.received[0]).toEqual({
        type: "subscribe",
        product_ids: [product_id],
        channels: ["matches", "ticker", "heartbeat"],
      });
      expectUnbroken(warmup, 700);
      expect(steps.map(({ bar, missed }) => [bar.prices[0], missed])).toEqual([
        [102, false],
        [priceAt(t0 + MINUTE), true],
        [priceAt(t0 + 2 * MINUTE), true],
        [103, false],
      ]);
      expect(orders).toMatchObject([{ price: 102.5 }]);
    },
  );

  slowIt.each([
    [
      { type: "error", message: "Failed to subscribe", reason: "NOPE-USD is not a valid product" },
      /NOPE-USD is not a valid product/,
    ],
    [ack([product_id]), /does not offer NOPE-USD/],
  ])("stops on an unknown product: %#", async (reply, message) => {
    const venue = await mockServer(({ send }) => send(reply));
    await expectRefusal(["paper", "--db", "p.db", ...paper(venue, "SOL-USD,NOPE-USD")], message, {
      cwd: scratch(),
    });
  });
});

describe("Alpaca", () => {
  const env = { APCA_API_KEY_ID: "PKEXAMPLEKEY", APCA_API_SECRET_KEY: "EXAMPLESECRET" };
  const trade = (i, time, p, c = ["@"]) => ({
    T: "t",
    S: "MSFT",
    i,
    x: "V",
    p,
    s: 100,
    c,
    t: iso(time).replace("Z", "456789Z"),
    z: "C",
  });
  const paper = (venue, symbols = "MSFT") => [
    "--feed",
    "alpaca",
    "--symbols",
    symbols,
    ...venue.flags,
  ];

  async function handshake({ send, next }) {
    send([{ T: "success", msg: "connected" }]);
    const { key, secret } = await next();
    if (secret !== env.APCA_API_SECRET_KEY)
      return send([{ T: "error", code: 402, msg: `auth failed for ${key} ${secret}` }]);
    send([{ T: "success", msg: "authenticated" }]);
    const { trades, quotes } = await next();
    send([{ T: "subscription", trades, quotes }]);
  }

  /** The market has been closed for the last three hours, and pages are short. */
  function rest({ pathname, searchParams: query }, { headers }) {
    if (headers["apca-api-secret-key"] !== env.APCA_API_SECRET_KEY)
      return { status: 403, body: { message: "forbidden" } };
    if (pathname === "/v2/assets/NOPE")
      return { status: 404, body: { code: 40410000, message: "asset not found for NOPE" } };
    if (pathname.startsWith("/v2/assets/")) return { symbol: "MSFT", tradable: true };
    if (pathname === "/v1/corporate-actions") return { corporate_actions: {} };
    if (pathname === "/v2/clock") return { timestamp: iso(Date.now()) };
    // Every day is a session without a night, so that the test can run at any time.
    if (pathname === "/v2/calendar") {
      const days = Array.from({ length: 9 }, (_, k) => iso(Date.now() + (k - 6) * 1440 * MINUTE));
      return days.map((day) => ({ date: day.slice(0, 10), open: "00:00", close: "24:00" }));
    }
    const opens = minutes(Date.parse(query.get("start")), Date.parse(query.get("end"))).filter(
      (open) => open < closedAt,
    );
    const at = Number(query.get("page_token"));
    const bars = opens.slice(at, at + 40).map((open) => ({ t: iso(open), c: priceAt(open) }));
    return {
      bars: bars.length > 0 ? { MSFT: bars } : null,
      next_page_token: at + 40 < opens.length ? `${at + 40}` : null,
    };
  }
  const closedAt = Date.now() - 180 * MINUTE;

  slowIt(
    "waits for its slot, warms up across a closed market, filters trades, and keeps its keys to itself",
    async () => {
      const t0 = soon();
      const venue = await mockServer(async (client, count) => {
        if (count === 0 || client.path !== "/v2/iex")
          return client.send([{ T: "error", code: 406, msg: "connection limit exceeded" }]);
        await handshake(client);
        client.send([
          trade(1, t0, 100),
          { T: "t", S: "MSFT" },
          { T: "q", S: "MSFT", bp: 0, ap: 100.5, t: iso(t0) },
          trade(2, t0 + 5, 120, ["@", "I"]),
        ]);
        client.send(
          [trade(1, t0, 100)],
          [trade(3, t0 + MINUTE, 101), trade(4, t0 + 2 * MINUTE, 102)],
        );
      }, rest);
      const { cwd, stdout, stderr, warmup, steps, orders, summary } = await paperUntil(
        1,
        [...paper(venue), "--warmup", 100],
        env,
      );
      expectUnbroken(warmup, 100);
      expect(venue.requests.flatMap(({ url }) => url.searchParams.get("feed") ?? [])).toContain(
        "iex",
      );
      expect(steps.map(({ bar }) => bar.prices[0])).toEqual([100, 101]);
      expect(orders).toMatchObject([{ price: 100.5 }]);
      expect(summary.feed).toMatchObject({ malformed: 1, duplicates: 1, disconnects: 0 });
      const written = readdirSync(cwd).map((file) => readFileSync(join(cwd, file), "latin1"));
      expect(/EXAMPLE/.test([stdout, stderr, ...written].join())).toBe(false);
    },
  );

  slowIt.each([
    [
      "a bad key",
      "MSFT",
      { ...env, APCA_API_SECRET_KEY: "WRONG" },
      /auth failed for \[key\] \[secret\] \(code 402\)/,
    ],
    ["no key", "MSFT", { APCA_API_KEY_ID: "" }, /set APCA_API_KEY_ID/],
    ["an unknown symbol", "NOPE", env, /does not know the symbol NOPE/],
  ])("stops on %s", async (_, symbol, keys, message) => {
    const venue = await mockServer(handshake, rest);
    await expectRefusal(["paper", "--db", "p.db", ...paper(venue, symbol)], message, {
      cwd: scratch(),
      env: keys,
    });
  });
});
