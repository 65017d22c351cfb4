// Binance's stream and REST API, serving the truth.
import { candleOf } from "./candles.js";
import { between, DAY, HOUR, indexAt, MINUTE, SECOND } from "./time.js";

const UNITS = { s: SECOND, m: MINUTE, h: HOUR, d: DAY };

export function binance(_, truth) {
  function klines({ symbol, interval, startTime, endTime, limit = 500 }, now) {
    const { trades } = truth.listing(symbol);
    const ms = Number.parseInt(interval, 10) * UNITS[interval.at(-1)];
    const last = Math.min(now, Number(endTime ?? now));
    const rows = [];
    for (let at = Math.ceil(startTime / ms) * ms; at <= last && rows.length < limit; at += ms) {
      const inside = between(trades, at, Math.min(at + ms, now + 1));
      // An interval without a trade still has a candle: flat, at the price before it.
      const shown = inside.length > 0 ? inside : [trades[indexAt(trades, at) - 1]];
      if (!shown[0]) continue;
      const { open, high, low, close } = candleOf(at, shown);
      const count = inside.length;
      const decimals = [open, high, low, close, count].map(String);
      rows.push([at, ...decimals, at + ms - 1, `${count * close}`, count, "0", "0", "0"]);
    }
    return rows;
  }

  function answer(path, query, now) {
    if (path === "/api/v3/time") return { serverTime: now };
    if (path === "/api/v3/klines") return klines(query, now);
    if (path === "/api/v3/exchangeInfo")
      return { symbols: truth.listings.map(({ symbol }) => ({ symbol, status: "TRADING" })) };
  }

  function accept(peer) {
    const streams = new Set();
    return {
      receive({ params, id }) {
        for (const stream of params) streams.add(stream);
        peer.send({ result: null, id });
        peer.subscribed();
      },
      frame({ kind, symbol: s, at, ahead = 0, id, price, bid, ask }) {
        const stream = `${s.toLowerCase()}@${kind === "trade" ? "trade" : "bookTicker"}`;
        if (!streams.has(stream)) return undefined;
        const data =
          kind === "trade"
            ? { e: "trade", E: at + ahead, s, t: id, p: `${price}`, q: "1", T: at + ahead }
            : { u: id, s, b: `${bid}`, B: "1", a: `${ask}`, A: "1" };
        return { stream, data };
      },
    };
  }

  return { answer, accept, banStatus: 418 };
}
