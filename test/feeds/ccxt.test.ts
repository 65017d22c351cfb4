// ccxt's own Kraken client, against a server on loopback.
import { createRequire } from "node:module";
import { join } from "node:path";
import { filter, firstValueFrom, take, toArray } from "rxjs";
import { loadMarket } from "trimtab";
import { ccxt, download } from "trimtab/feeds";
import { expect, it, onTestFinished, vi } from "vitest";
import { exchangeOf } from "../../src/feeds/venues/ccxt/exchange.js";
import { wholeTable } from "../../src/market/market.js";
import { cli, start } from "../support/cli.js";
import { exported, mockServer } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { slow } from "../support/needs.js";

const HOUR = 3_600_000;
const NOW = Date.UTC(2026, 2, 9, 12, 30);
const hosts = (urls) => JSON.stringify(urls ?? "").match(/(?<=:\/\/)[^/"?]*/g) ?? [];
const closeAt = (time) => 100 + (time - Date.UTC(2026, 2)) / HOUR;

function rest({ pathname, searchParams: query }) {
  const pair = (base) => ({
    ...{ base, quote: "ZUSD", altname: `${base}USD`, wsname: `${base}/USD` },
    ...{ status: "online", pair_decimals: 1, lot_decimals: 8 },
  });
  const candles = () => {
    const length = 60_000 * query.get("interval");
    const latest = Math.floor(NOW / length) * length;
    const rows = Array.from({ length: 100 }, (_, k) => latest - (99 - k) * length)
      .filter((time) => time > 1000 * query.get("since"))
      .map((time) => {
        const close = closeAt(time + length);
        return [
          time / 1000,
          ...[close - 1, close + 2, close - 3, close, close, 2.5].map(String),
          7,
        ];
      });
    return { [query.get("pair")]: rows };
  };
  const routes = {
    Assets: () => ({}),
    AssetPairs: () => ({ XBTUSD: pair("XBT"), ETHUSD: pair("ETH") }),
    Time: () => ({ unixtime: NOW / 1000 }),
    OHLC: candles,
  };
  return { error: [], result: routes[pathname.replace("/0/public/", "")]() };
}

/** Before anything is sent, no address of the client may point anywhere else. */
async function kraken(onSocket = () => {}) {
  const server = await mockServer(onSocket, rest);
  const [, wsUrl, , restUrl] = server.flags;
  const { urls } = exchangeOf("ccxt:kraken", { wsUrl, restUrl });
  expect(new Set(hosts(urls.api))).toEqual(new Set([new URL(restUrl).host]));
  return { ...server, restUrl };
}

slow("ccxt", () => {
  it("moves every address of every exchange", () => {
    const addresses = { wsUrl: "ws://127.0.0.1:1", restUrl: "http://127.0.0.1:1" };
    const { exchanges } = createRequire(import.meta.url)("ccxt");
    const all = exchanges.flatMap((name) => hosts(exchangeOf(`ccxt:${name}`, addresses).urls.api));
    expect(new Set(all)).toEqual(new Set(["127.0.0.1:1"]));
    expect(() => exchangeOf("ccxt:krakn", addresses)).toThrow(/no exchange "krakn".*kraken/);
  });

  it("downloads candles, and says where they start late", async () => {
    const { restUrl, requests } = await kraken();
    const out = join(scratch(), "p.csv");
    const options = { source: "ccxt:kraken", restUrl, from: "2026-03", period: "2h", out };
    const { rows, symbols, warnings } = await download({ ...options, symbols: ["btc/usd"] });
    const close = closeAt(Date.UTC(2026, 2, 9, 12));
    expect(rows.at(-1)).toEqual({
      ...{ date: "2026-03-09T12:00:00Z", symbol: "BTC/USD", volume: 5 },
      ...{ open: close - 2, high: close + 2, low: close - 4, close },
      currency: "USD",
    });
    expect(symbols[0].currency).toBe("USD");
    expect(warnings).toEqual([expect.stringMatching(/BTC\/USD: .* start only at 2026-03-05/)]);
    const { prices } = wholeTable(await loadMarket(out));
    expect([...prices]).toEqual(rows.map((row) => row.close));
    expect(requests.filter(({ url }) => !url.pathname.startsWith("/0/public/"))).toEqual([]);
  }, 30_000);

  it("asks through the proxy", async () => {
    const [venue, proxy] = [await kraken(), await kraken()];
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv("http_proxy", proxy.restUrl);
    vi.stubEnv("no_proxy", "<-loopback>");
    const { restUrl } = venue;
    await download({ source: "ccxt:kraken", restUrl, from: "2026-03", symbols: ["ETH/USD"] });
    expect(new Set(proxy.requests.map(({ url }) => url.origin))).toEqual(new Set([restUrl]));
    expect(venue.requests).toEqual([]);
  }, 30_000);

  it("refuses a symbol that the exchange does not have", async () => {
    const { flags } = await kraken();
    const command = "paper --feed ccxt:kraken --symbols BTCUSD --period 1s --db p.db";
    const { status, stderr } = await cli([...command.split(" "), ...flags], { cwd: scratch() });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/BTCUSD.*like BTC\/USD/)]);
  }, 30_000);

  it("hands on each trade of a burst once", async () => {
    const { url, restUrl } = await kraken(async ({ next, send }) => {
      await next();
      const timestamp = new Date().toISOString();
      for (const id of [1, 2, 2, 3, 4]) {
        const data = [{ symbol: "BTC/USD", price: id, qty: id / 2, trade_id: id, timestamp }];
        send({ channel: "trade", type: "update", data });
      }
    });
    const messages = ccxt("kraken", { symbols: ["BTC/USD"], wsUrl: url, restUrl });
    const ticks = messages.pipe(
      filter(({ type }) => type === "tick"),
      take(4),
      toArray(),
    );
    expect((await firstValueFrom(ticks)).map(({ price }) => price)).toEqual([1, 2, 3, 4]);
  }, 15_000);

  it("drives a paper run, across a lost connection", async () => {
    const { flags, received } = await kraken(({ socket, send }, connection) => {
      const symbols = [];
      let count = 0;
      socket.on("message", (data) => symbols.push(...(JSON.parse(data).params?.symbol ?? [])));
      const timer = setInterval(() => {
        if (connection === 0 && symbols.length === 2 && ++count > 15) return socket.terminate();
        for (const symbol of symbols) {
          const price = (symbol === "BTC/USD" ? 60_000 : 3000) + connection;
          const trade = { symbol, side: "buy", price, qty: 0.5, ord_type: "market" };
          const stamps = { trade_id: Date.now(), timestamp: new Date().toISOString() };
          send({ channel: "trade", type: "update", data: [{ ...trade, ...stamps }] });
        }
      }, 100);
      socket.on("close", () => clearInterval(timer));
    });
    const cwd = scratch();
    const command = "paper --feed ccxt:kraken --symbols BTC/USD,ETH/USD --period 1s";
    const run = start([...`${command} --db p.db --follow`.split(" "), ...flags], { cwd });
    await run.seen(/"ETH\/USD":3001/);
    run.child.kill("SIGINT");
    const { status, stderr } = await run.done;
    expect(status, stderr).toBe(0);
    const bars = JSON.stringify(await exported(cwd, "bars"));
    for (const price of [60_000, 3000, 60_001, 3001]) expect(bars).toContain(`:${price}`);
    expect(received.filter(({ method }) => method === "subscribe")).toHaveLength(4);
  }, 40_000);
});
