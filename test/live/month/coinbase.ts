// Coinbase Exchange's stream and REST API, serving the truth.
import { candlesOf } from "./candles.js";
import { indexAt, iso, MINUTE, SECOND } from "./time.js";

const GRANULARITIES = [60, 300, 900, 3600, 21_600, 86_400];
// The real ones come each second, which would be most of the month's work.
const HEARTBEAT_MS = 10 * MINUTE;

export function coinbase(_, truth) {
  const latest = (events, now) => events[indexAt(events, now + 1) - 1];
  const match = ({ symbol, id, at, ahead = 0, price }) => ({
    trade_id: id,
    sequence: at,
    product_id: symbol,
    time: iso(at + ahead),
    price: `${price}`,
    size: "1",
    side: "sell",
  });

  function answer(path, query, now) {
    if (path === "/time") return { iso: iso(now), epoch: now / SECOND };
    const [, , symbol, what] = path.split("/");
    const trades = truth.listing(symbol)?.trades;
    if (what === "trades") return [match(latest(trades, now))];
    if (what !== "candles") return undefined;
    const interval = query.granularity * SECOND;
    const [from, to] = [query.start, query.end].map(Date.parse);
    if (!GRANULARITIES.includes(Number(query.granularity)) || (to - from) / interval > 300)
      throw new Error("asked for candles that Coinbase refuses");
    return candlesOf(trades, interval, from, to, now)
      .map((c) => [c.start / SECOND, c.low, c.high, c.open, c.close, c.count])
      .reverse();
  }

  function accept(peer) {
    const products = [];
    peer.every(HEARTBEAT_MS, (now) => {
      for (const symbol of products) {
        const { id } = latest(truth.listing(symbol).prints, now - 1);
        peer.send({ type: "heartbeat", product_id: symbol, last_trade_id: id, time: iso(now) });
      }
    });
    return {
      receive({ product_ids, channels }, now) {
        products.push(...product_ids);
        peer.send({
          type: "subscriptions",
          channels: channels.map((name) => ({ name, product_ids: products })),
        });
        for (const symbol of product_ids) {
          const last = latest(truth.listing(symbol).prints, now - 1);
          peer.send({ type: "last_match", ...match(last) });
        }
        peer.subscribed();
      },
      frame(event) {
        const { kind, symbol, at, bid, ask } = event;
        if (!products.includes(symbol)) return undefined;
        if (kind === "trade") return { type: "match", ...match(event) };
        const sides = { best_bid: `${bid}`, best_ask: `${ask}` };
        return { type: "ticker", sequence: at, product_id: symbol, time: iso(at), ...sides };
      },
    };
  }

  return { answer, accept, banStatus: 429 };
}
