// Venues on loopback that a test drives by hand, and a paper run against them.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { withJournal } from "../../src/journal/reader.js";
import { launch, start, until, words } from "./cli.js";
import { mockServer } from "./feeds.js";
import { scratch } from "./files.js";

export const KEYS = { APCA_API_KEY_ID: "PKEXAMPLEKEY", APCA_API_SECRET_KEY: "EXAMPLESECRET" };
const iso = (time) => new Date(time).toISOString();
/** A time of day in New York, in the first week of March 2026. */
export const newYork = (day, clock) => Date.parse(`2026-03-0${day}T${clock}-05:00`);

const WIRE = {
  alpaca: {
    async greet({ send, next }) {
      send([{ T: "success", msg: "connected" }]);
      await next();
      send([{ T: "success", msg: "authenticated" }]);
      send([{ ...(await next()), T: "subscription" }]);
    },
    trade: (i, S, time, p, c = ["@"]) => [{ T: "t", S, i, x: "V", p, c, t: iso(time), z: "C" }],
    rest({ pathname }) {
      if (pathname.startsWith("/v2/assets/")) return { tradable: true };
      if (pathname === "/v1/corporate-actions") return { corporate_actions: {} };
      if (pathname === "/v2/stocks/bars") return { bars: {} };
      if (pathname !== "/v2/calendar") return undefined;
      const hours = { open: "09:30", close: "16:00", session_open: "0400", session_close: "2000" };
      return [2, 3, 4, 5, 6].map((day) => ({ date: `2026-03-0${day}`, ...hours }));
    },
  },
  binance: {
    async greet({ send, next, socket }) {
      socket.on("message", (data) => send({ result: null, id: JSON.parse(data).id }));
      await next();
    },
    trade: (t, s, T, p) => ({ data: { e: "trade", s, t, p: `${p}`, T } }),
    rest({ pathname, searchParams: query }) {
      if (pathname === "/api/v3/klines") return [];
      if (pathname !== "/api/v3/exchangeInfo") return undefined;
      return { symbols: [{ symbol: query.get("symbol"), status: "TRADING" }] };
    },
  },
  coinbase: {
    async greet({ send, next }, { delisted = [] }) {
      const { product_ids: asked } = await next();
      for (const product of asked.filter((name) => delisted.includes(name)))
        send({ type: "error", message: "Failed to subscribe", reason: `${product} is delisted` });
      const product_ids = asked.filter((name) => !delisted.includes(name));
      send({ type: "subscriptions", channels: [{ name: "matches", product_ids }] });
    },
    trade: (trade_id, product_id, time, price) => ({
      type: "match",
      trade_id,
      product_id,
      time: iso(time),
      price: `${price}`,
    }),
    rest: ({ pathname }) => (pathname.endsWith("/candles") ? [] : undefined),
  },
};

/** Set `rest(url)` to answer some requests, `refuse(client)` to turn connections away, or `status`. */
export async function venueOf(feed, symbols) {
  const wire = WIRE[feed];
  const ids = new Map();
  const venue = { connections: 0, client: undefined };
  const server = await mockServer(
    async (client) => {
      if (venue.refuse?.(client)) return;
      await wire.greet(client, venue);
      venue.client = client;
      venue.connections++;
    },
    (url) => venue.rest?.(url) ?? wire.rest(url) ?? { status: 404, body: {} },
    { verifyClient: (_, done) => done(!venue.statuses?.length, venue.statuses?.shift()) },
  );
  return Object.assign(venue, server, {
    args: ["--feed", feed, "--symbols", symbols.join(), ...server.flags],
    /** A price for each symbol, or null. */
    trade(time, prices, conditions) {
      for (const [k, symbol] of symbols.entries()) {
        if (!prices[k]) continue;
        ids.set(symbol, (ids.get(symbol) ?? 0) + 1);
        venue.client.send(wire.trade(ids.get(symbol), symbol, time, prices[k], conditions));
      }
    },
    async cut() {
      const before = venue.connections;
      await new Promise((resolve) => venue.client.socket.once("pong", resolve).ping());
      venue.client.socket.terminate();
      await until(() => venue.connections > before);
    },
  });
}

/** Starts `paper` and waits until it is connected. Only `ownProcess` can take a signal. */
export async function paperOn(venue, flags, { cwd = scratch(), env, ownProcess } = {}) {
  const before = venue.connections;
  const run = (ownProcess ? start : launch)(
    [
      "paper",
      "--db",
      "p.db",
      ...(words(flags).includes("-s") ? [] : ["-s", "ucrp"]),
      "--json",
      ...venue.args,
      ...words(flags),
    ],
    { cwd, env: { ...KEYS, ...env } },
  );
  await run.seen(/^Connected/m);
  await until(() => venue.connections > before && existsSync(join(cwd, "p.db")));
  const read = (what) => withJournal(join(cwd, "p.db"), what);
  const steps = () => read((journal) => [...journal.steps()]);
  return {
    ...run,
    cwd,
    /** Waits for this many bars, and gives each as its time, its prices and whether it was missed. */
    async bars(count) {
      await until(async () => (await steps()).length >= count, 20_000);
      return (await steps()).map(({ bar, missed }) => [bar.time, ...bar.prices, missed]);
    },
    orders: () => read((journal) => [...journal.orders(1, 1e9)]),
    async stop(signal = "SIGINT") {
      if (signal === "SIGINT" && !ownProcess) run.interrupt();
      else run.child.kill(signal);
      const { stdout } = await run.done;
      return stdout && JSON.parse(stdout);
    },
  };
}
