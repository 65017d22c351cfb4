// The public trades of any exchange that ccxt streams, named as in ccxt:kraken.
import { Observable } from "rxjs";
import { InputError } from "../../../support/errors.js";
import { proxyFor } from "../../../support/proxy.node.js";
import { Subscription } from "../../connection/subscription.js";
import * as wire from "../../connection/wire.js";
import type { ClientFeed, FeedEvent, Link, Patience, VenueOptions } from "../../feed.js";
import { exchangeOf, isKind, type Trade } from "./exchange.js";
import { ccxtRest } from "./rest.js";

// Many exchanges greet a connection with their latest trades, of which ccxt keeps this many.
const REMEMBERED = 1000;

export function ccxt(options: VenueOptions & { readonly feed: string }): ClientFeed {
  const { feed: label, symbols } = options;
  const catalogue = exchangeOf(label, options);
  const { marketOf, ...rest } = ccxtRest(label, catalogue, options);
  const subscription = new Subscription(label, symbols, options);
  const markets = new Map<string, string>();
  // Ids need not be numbers, nor in order.
  const seen = symbols.map(() => new Set<string>());

  async function verify(established: boolean, patience: Patience): Promise<void> {
    if (!catalogue.has.watchTrades)
      throw new InputError(`ccxt cannot stream the trades of ${label}. Give another --feed.`);
    for (const symbol of subscription.wanted) {
      try {
        const market = await marketOf(symbol, patience);
        if (catalogue.markets?.[market].active === false && !established)
          throw new InputError(`${symbol} is not trading on ${label}.`);
        markets.set(symbol, market);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        subscription.refuse([symbol], established, error.message);
      }
    }
  }

  function ticksOf(asset: number, trade: Trade, { health }: Pick<Link, "health">): FeedEvent[] {
    const ids = seen[asset];
    if (trade.id !== undefined) {
      const id = `${trade.id} ${trade.timestamp}`;
      if (ids.has(id)) {
        health.duplicates++;
        return [];
      }
      if (ids.add(id).size > REMEMBERED) ids.delete(ids.values().next().value ?? "");
    }
    try {
      const [time, price] = [wire.time(trade.timestamp), wire.price(trade.price)];
      return [{ kind: "tick", asset, time, price, size: wire.size(trade.amount) }];
    } catch {
      health.malformed++;
      return [];
    }
  }

  const events: ClientFeed["events"] = (link) =>
    new Observable((subscriber) => {
      // A client of its own, so that nothing of a lost connection reaches the next.
      const exchange = exchangeOf(label, options);
      const ended = new AbortController();
      const { signal } = ended;
      let subscribed = false;
      let tunnel: (proxy: string) => unknown;
      const emit = (event?: FeedEvent) => {
        if (!subscribed) subscriber.next({ kind: "subscribed", symbols });
        subscribed = true;
        if (event) subscriber.next(event);
      };
      const { client, onConnected, handleMessage } = exchange;
      exchange.onConnected = (opened) => {
        opened.connection?.on("pong", () => emit({ kind: "alive" }));
        onConnected.call(exchange, opened);
      };
      exchange.client = (url) => {
        // A request that was waiting its turn would otherwise open a socket after the end.
        signal.throwIfAborted();
        const proxy = proxyFor(url);
        if (proxy) exchange[url.startsWith("wss:") ? "agent" : "httpAgent"] = tunnel(proxy);
        return client.call(exchange, url);
      };
      exchange.handleMessage = (...details) => {
        try {
          handleMessage.apply(exchange, details);
        } catch (error) {
          if (isKind(error, "BaseError")) return subscriber.error(error);
          link.health.malformed++;
        }
        // ccxt hands this frame's trades over through promises, which settle first.
        setImmediate(() => emit({ kind: "alive" }));
      };

      async function watch(symbol: string, market: string): Promise<void> {
        const asset = symbols.indexOf(symbol);
        while (!signal.aborted) {
          for (const trade of await exchange.watchTrades(market))
            ticksOf(asset, trade, link).forEach(emit);
        }
      }
      async function start(): Promise<void> {
        if (markets.size === 0 || !link.established)
          await verify(link.established, { signal, maxWaitMs: 0 });
        exchange.setMarketsFromExchange(catalogue);
        const { HttpsProxyAgent } = await import("https-proxy-agent");
        tunnel = (proxy) => new HttpsProxyAgent(proxy);
        // Without an agent of its own, ccxt refuses a plain ws:// address.
        await exchange.loadHttpProxyAgent();
        await Promise.all(Array.from(markets, ([symbol, market]) => watch(symbol, market)));
      }
      start().catch((error) => {
        const needsKey = isKind(error, "AuthenticationError");
        const refused = needsKey || isKind(error, "BadRequest", "NotSupported");
        const advice = needsKey ? " Trimtab reads public data only, and passes no keys." : "";
        subscriber.error(
          refused ? new InputError(`${label} refused: ${error.message}.${advice}`) : error,
        );
      });
      return () => {
        ended.abort();
        exchange.close().catch(() => {});
      };
    });

  return { label, replays: false, silenceMs: 120_000, verify, events, ...rest };
}
