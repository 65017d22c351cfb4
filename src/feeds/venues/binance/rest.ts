import { formatDuration } from "../../../support/duration.js";
import { emptyIfUnknown, RefusedError, restClient } from "../../connection/rest.js";
import type { Subscription } from "../../connection/subscription.js";
import * as wire from "../../connection/wire.js";
import type { Candle, CandleRequest, Feed, FeedContext, Patience } from "../../feed.js";

const PAGE = 1000;
const MINUTES = [1, 3, 5, 15, 30, 60, 120, 240, 360, 480, 720, 1440];
// 6,000 weight a minute: a page of candles weighs 2, and details 20, of one symbol or of all.
const WEIGHT_MS = 11;
const FEW_SYMBOLS = 10;

export function binanceRest(
  subscription: Subscription,
  baseUrl: string,
  context: FeedContext,
): Required<Pick<Feed, "verify" | "candles" | "now">> {
  const get = restClient({ ...context, venue: "Binance", baseUrl, spacingMs: WEIGHT_MS });
  const statuses = async (query: Record<string, string>, patience: Patience) => {
    const reply = wire.fields(await get("/api/v3/exchangeInfo", query, patience, 20));
    return wire
      .list(reply.symbols)
      .map(wire.fields)
      .map(({ symbol, status }) => [symbol, status] as const);
  };

  async function verify(established: boolean, patience: Patience): Promise<void> {
    const { wanted } = subscription;
    const known = new Map(
      wanted.length > FEW_SYMBOLS ? await statuses({}, patience).catch(emptyIfUnknown) : [],
    );
    for (const symbol of wanted) {
      try {
        const status =
          known.get(symbol) ?? new Map(await statuses({ symbol }, patience)).get(symbol);
        if (status === "TRADING") continue;
        const text = `${symbol} is not trading on Binance (status ${status ?? "unknown"}).`;
        // A break can end, and the stream takes the symbol meanwhile.
        if (established) context.warn(`${text} It counts as closed until it does.`);
        else subscription.refuse([symbol], false, text);
      } catch (error) {
        if (!(error instanceof RefusedError && error.status === 400)) throw error;
        subscription.refuse(
          [symbol],
          established,
          `Binance does not know the symbol ${symbol} (${error.reason}). Write it like BTCUSDT.`,
        );
      }
    }
  }

  async function fetch(
    { symbols, intervalMs, from, to, strict }: CandleRequest,
    patience: Patience,
  ): Promise<Candle[]> {
    const candles: Candle[] = [];
    for (const symbol of symbols) {
      for (let startTime = from; startTime < to; ) {
        const interval = formatDuration(intervalMs);
        const query = { symbol, interval, startTime, endTime: to - 1, limit: PAGE };
        const rows = wire
          .list(
            await get("/api/v3/klines", query, patience, 2).catch(strict ? null : emptyIfUnknown),
          )
          .map(wire.list);
        // A candle without trades only repeats the last price.
        for (const row of rows)
          if (row[8] !== 0)
            candles.push({
              symbol,
              time: wire.time(row[0]),
              price: wire.price(row[4]),
              ...wire.ohlv(row[1], row[2], row[3], row[5]),
            });
        const next = rows.length > 0 ? wire.time(rows[rows.length - 1][0]) + intervalMs : startTime;
        if (next <= startTime) break;
        startTime = next;
      }
    }
    return candles;
  }

  return {
    verify,
    now: async (patience) =>
      wire.time(wire.fields(await get("/api/v3/time", {}, patience)).serverTime),
    candles: { intervalsMs: [1000, ...MINUTES.map((minutes) => minutes * 60_000)], fetch },
  };
}
