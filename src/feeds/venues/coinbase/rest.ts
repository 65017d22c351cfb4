import { emptyIfUnknown, restClient } from "../../connection/rest.js";
import * as wire from "../../connection/wire.js";
import type { Candle, CandleSource, FeedContext, Patience } from "../../feed.js";

// A range of more than 300 candles is refused, and whether its ends count is not documented.
const WINDOW = 299;

export function coinbaseRest(baseUrl: string, context: FeedContext) {
  // Ten requests a second.
  const get = restClient({ ...context, venue: "Coinbase", baseUrl, spacingMs: 110 });
  const product = (symbol: string) => `/products/${encodeURIComponent(symbol)}`;
  const iso = (time: number) => new Date(time).toISOString();

  const candles: CandleSource = {
    intervalsMs: [60, 300, 900, 3600, 21_600, 86_400].map((seconds) => 1000 * seconds),
    async fetch({ symbols, intervalMs, from, to, strict }, patience) {
      const found: Candle[] = [];
      for (const symbol of symbols) {
        // Windows overlap by a candle, and an empty one is not the end.
        for (
          let start = from - intervalMs;
          start < to - intervalMs;
          start += (WINDOW - 1) * intervalMs
        ) {
          const end = Math.min(to, start + WINDOW * intervalMs);
          const query = { granularity: intervalMs / 1000, start: iso(start), end: iso(end) };
          for (const row of wire
            .list(
              await get(`${product(symbol)}/candles`, query, patience).catch(
                strict ? null : emptyIfUnknown,
              ),
            )
            .map(wire.list)) {
            found.push({
              symbol,
              time: 1000 * wire.counter(row[0]),
              price: wire.price(row[4]),
              ...wire.ohlv(row[3], row[2], row[1], row[5]),
            });
          }
        }
      }
      return found;
    },
  };

  const latestTrade = async (symbol: string, signal: AbortSignal) =>
    wire.fields(
      wire.list(await get(`${product(symbol)}/trades`, { limit: 1 }, { signal, maxWaitMs: 0 }))[0],
    );

  const now = async (patience: Patience) =>
    wire.time(wire.fields(await get("/time", {}, patience)).iso);

  return { candles, latestTrade, now };
}
