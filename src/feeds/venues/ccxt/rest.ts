// An exchange's markets, clock and candles. ccxt paces the requests, and they are retried here.
import { defer, firstValueFrom, fromEvent, map, merge } from "rxjs";
import { formatDuration } from "../../../support/duration.js";
import { InputError, messageOf, OperationError } from "../../../support/errors.js";
import { suggest } from "../../../support/suggest.js";
import { DAY_MS } from "../../../support/time.js";
import { backoffMs } from "../../connection/backoff.js";
import { sleep } from "../../connection/environment.js";
import { BannedError } from "../../connection/rest.js";
import * as wire from "../../connection/wire.js";
import type { Candle, CandleRequest, FeedContext, Patience } from "../../feed.js";
import { type Exchange, isKind } from "./exchange.js";

const ATTEMPTS = 5;
// For an exchange that does not say how many candles it sends at once.
const PAGE = 100;

export function ccxtRest(label: string, exchange: Exchange, { environment }: FeedContext) {
  async function ask<Reply>(request: () => Promise<Reply>, { signal }: Patience): Promise<Reply> {
    // ccxt takes no signal, so an aborted request is only no longer waited for.
    const aborted = fromEvent(signal, "abort").pipe(map(() => signal.throwIfAborted() as never));
    for (let attempt = 1; ; attempt++) {
      signal.throwIfAborted();
      try {
        return await firstValueFrom(merge(aborted, defer(request)));
      } catch (error) {
        signal.throwIfAborted();
        if (attempt === ATTEMPTS || !isKind(error, "NetworkError")) {
          const limited = isKind(error, "RateLimitExceeded", "DDoSProtection");
          const reason = messageOf(error).replace(/\s+/g, " ").slice(0, 200).trim();
          throw new (limited ? BannedError : OperationError)(`${label} failed: ${reason}`);
        }
      }
      await sleep(environment.clock, backoffMs(attempt - 1, environment.random), signal);
    }
  }

  /** The symbol as ccxt writes it. Rejects with InputError if the exchange has no such market. */
  async function marketOf(symbol: string, patience: Patience): Promise<string> {
    // Without a reload, ccxt would remember a failure.
    if (!exchange.markets) await ask(() => exchange.loadMarkets(true), patience);
    const names = Object.keys(exchange.markets ?? {});
    const name = names.find((known) => known.toUpperCase() === symbol);
    if (name) return name;
    throw new InputError(
      `${label} does not know the symbol ${symbol}.${suggest(symbol, names)} Write it like BTC/USD.`,
    );
  }

  const timeframes = new Map(
    Object.keys(exchange.has.fetchOHLCV ? (exchange.timeframes ?? {}) : {})
      .filter((name) => /^\d+[smhd]$/.test(name))
      .map((name) => [1000 * exchange.parseTimeframe(name), name] as const)
      .filter(([length]) => DAY_MS % length === 0)
      .sort(([a], [b]) => a - b),
  );
  const limit = exchange.features?.spot?.fetchOHLCV?.limit ?? PAGE;

  async function candlesOf(symbol: string, request: CandleRequest, patience: Patience) {
    const { intervalMs, from, to } = request;
    const market = await marketOf(symbol, patience);
    const timeframe = timeframes.get(intervalMs) ?? formatDuration(intervalMs);
    const candles: Candle[] = [];
    for (let since = from; since < to; ) {
      const rows = await ask(() => exchange.fetchOHLCV(market, timeframe, since, limit), patience);
      let next = since;
      for (const row of rows) {
        const time = wire.time(row[0]);
        if (time % intervalMs !== 0) {
          throw new InputError(
            `${label} does not count its ${timeframe} candles from midnight UTC. Give a shorter --period, such as 1h.`,
          );
        }
        next = Math.max(next, time + intervalMs);
        const [open, high, low] = row.slice(1, 4).map((cell) => wire.size(cell) || Number.NaN);
        const volume = wire.size(row[5]);
        // A candle without trades only repeats the last price.
        if (volume !== 0)
          candles.push({ symbol, time, open, high, low, price: wire.price(row[4]), volume });
      }
      // An empty page may lie before the listing, or in a halt.
      since = next > since ? next : since + limit * intervalMs;
    }
    return candles;
  }

  async function fetch(request: CandleRequest, patience: Patience): Promise<Candle[]> {
    const bySymbol: Candle[][] = [];
    for (const symbol of request.symbols) {
      const skip = (error: unknown) => (error instanceof InputError ? [] : Promise.reject(error));
      bySymbol.push(await candlesOf(symbol, request, patience).catch(request.strict ? null : skip));
    }
    return bySymbol.flat();
  }

  const now = async (patience: Patience) =>
    wire.time(await ask(() => exchange.fetchTime(), patience));
  return {
    marketOf,
    now: exchange.has.fetchTime ? now : undefined,
    candles: timeframes.size > 0 ? { intervalsMs: [...timeframes.keys()], fetch } : undefined,
  };
}
