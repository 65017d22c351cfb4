import { DAY_MS } from "../../../support/time.js";
import { RefusedError, restClient } from "../../connection/rest.js";
import type { Subscription } from "../../connection/subscription.js";
import * as wire from "../../connection/wire.js";
import type { Candle, CandleRequest, Feed, FeedContext, Patience } from "../../feed.js";
import { announcementsOf, sessionsOf } from "./reference.js";

export interface AlpacaKeys {
  readonly key: string;
  readonly secret: string;
}

export interface AlpacaRestOptions extends FeedContext {
  readonly subscription: Subscription;
  readonly source: string;
  readonly keys: AlpacaKeys;
  readonly restUrl?: string;
  redact(text: string): string;
}

const HOUR_MS = 3_600_000;
const DELAY_MS = 15 * 60_000;
const INTERVALS_MS = [1, 5, 15, 30, 60, 1440].map((minutes) => minutes * 60_000);

const day = (time: number) => new Date(time).toISOString().slice(0, 10);
const timeframeOf = (ms: number) =>
  ms < HOUR_MS ? `${ms / 60_000}Min` : ms < DAY_MS ? "1Hour" : "1Day";

export function alpacaRest(
  options: AlpacaRestOptions,
): Pick<Feed, "verify" | "candles" | "now" | "delayMs" | "sessions" | "announcements"> {
  const { subscription, source, keys, restUrl } = options;
  // The stream's test symbol is unknown to the REST hosts, and trades at all hours.
  if (source === "test") return {};
  const headers = { "APCA-API-KEY-ID": keys.key, "APCA-API-SECRET-KEY": keys.secret };
  // 200 requests a minute on the free plan.
  const client = (baseUrl: string) =>
    restClient({ ...options, venue: "Alpaca", baseUrl, spacingMs: 310, headers });
  const getData = client(restUrl ?? "https://data.alpaca.markets");
  const getTrading = restUrl
    ? getData
    : client(`https://${keys.key.startsWith("PK") ? "paper-api" : "api"}.alpaca.markets`);

  async function verify(established: boolean, patience: Patience): Promise<void> {
    for (const symbol of subscription.wanted) {
      await getTrading(`/v2/assets/${encodeURIComponent(symbol)}`, {}, patience).catch((error) => {
        if (!(error instanceof RefusedError)) throw error;
        // Keys for data alone are refused here and still stream, so the stream has the last word.
        if (!/asset/i.test(error.reason)) throw new wire.MalformedError(error.message);
        subscription.refuse([symbol], established, `Alpaca does not know the symbol ${symbol}.`);
      });
    }
  }

  async function pages(path: string, query: Record<string, string | number>, patience: Patience) {
    const found: wire.Fields[] = [];
    for (let token: unknown; ; ) {
      const page = wire.fields(
        await getData(path, token ? { ...query, page_token: wire.text(token) } : query, patience),
      );
      found.push(page);
      // A short page is not the end.
      if (!page.next_page_token || page.next_page_token === token) return found;
      token = page.next_page_token;
    }
  }

  async function fetch(
    { symbols, intervalMs, from, to, adjustment = "raw" }: CandleRequest,
    patience: Patience,
  ): Promise<Candle[]> {
    const query = {
      symbols: symbols.join(","),
      timeframe: timeframeOf(intervalMs),
      start: new Date(from).toISOString(),
      end: new Date(to - 1).toISOString(),
      feed: source === "iex" ? "iex" : "sip",
      adjustment,
      limit: 10_000,
    };
    return (await pages("/v2/stocks/bars", query, patience))
      .flatMap((page) => Object.entries(wire.fields(page.bars ?? {})))
      .flatMap(([symbol, bars]) =>
        wire
          .list(bars ?? [])
          .map(wire.fields)
          .map((bar) => ({
            symbol,
            time: wire.time(bar.t),
            price: wire.price(bar.c),
            ...wire.ohlv(bar.o, bar.h, bar.l, bar.v),
          })),
      );
  }

  return {
    verify,
    candles: { intervalsMs: INTERVALS_MS, fetch },
    delayMs: source === "delayed_sip" ? DELAY_MS : 0,
    now: async (patience) =>
      wire.time(wire.fields(await getTrading("/v2/clock", {}, patience)).timestamp),
    sessions: async (from, to, patience) =>
      sessionsOf(await getTrading("/v2/calendar", { start: day(from), end: day(to) }, patience)),
    async announcements(from, to, patience) {
      const { all } = subscription;
      const query = { symbols: all.join(","), start: day(from), end: day(to), limit: 1000 };
      return announcementsOf(await pages("/v1/corporate-actions", query, patience), all);
    },
  };
}
