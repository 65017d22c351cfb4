// Binance spot: trades and the top of the book. It needs no key.
import { InputError } from "../../../support/errors.js";
import { Subscription } from "../../connection/subscription.js";
import * as wire from "../../connection/wire.js";
import type { Feed, Link, VenueOptions } from "../../feed.js";
import { TradeIds } from "../trade-ids.js";
import { binanceRest } from "./rest.js";

// Two streams for each symbol, of the 1,024 that a connection may have.
const MAX_SYMBOLS = 512;
// Five messages a second, counting pings and pongs.
const SPACING_MS = 350;

const request = (symbols: readonly string[], id = 1) => ({
  method: "SUBSCRIBE",
  params: symbols.flatMap((symbol) =>
    ["trade", "bookTicker"].map((stream) => `${symbol.toLowerCase()}@${stream}`),
  ),
  id,
});

export function binance({
  symbols,
  wsUrl = "wss://data-stream.binance.vision",
  restUrl = "https://data-api.binance.vision",
  ...context
}: VenueOptions): Feed {
  if (symbols.length > MAX_SYMBOLS)
    throw new InputError(`Binance allows ${MAX_SYMBOLS} symbols on a connection.`);
  const columnOf = wire.columnsOf(symbols);
  const trades = new TradeIds(symbols.length);
  const subscription = new Subscription("Binance", symbols, context);
  const url = new URL(wsUrl);
  if (url.pathname === "/") url.pathname = "/stream";

  function open(link: Link) {
    const bookIds = new Float64Array(symbols.length).fill(-1);
    const groups = subscription.groups(request);
    for (const [k, group] of groups.entries()) link.send(request(group, k + 1));
    return (frame: unknown) => {
      const message = wire.fields(frame);
      const error = wire.fields(message.error ?? message);
      if (error.code !== undefined)
        throw new InputError(`Binance refused the subscription: ${error.msg} (code ${error.code})`);
      // Data can come before any acknowledgement, and until the last
      // some symbols' trades are being missed.
      const complete = message.result === null && groups.length > 1 && message.id === groups.length;
      if (!link.health.connected || complete) link.emit({ kind: "subscribed", symbols });
      if (message.result === null) return;
      const data = wire.fields(message.data ?? message);
      if (data.e === "serverShutdown") return link.drop("the server is shutting down");
      if (data.e === "trade") {
        const tick = {
          kind: "tick",
          asset: columnOf(data.s),
          time: wire.time(data.T),
          price: wire.price(data.p),
          size: wire.size(data.q),
        } as const;
        if (trades.isNew(tick.asset, wire.counter(data.t), link.health)) link.emit(tick);
      } else if (data.e === undefined) {
        // A book ticker is the one event without a type, and has no time either.
        const quote = {
          kind: "quote",
          asset: columnOf(data.s),
          bid: wire.side(data.b),
          ask: wire.side(data.a),
        } as const;
        if (wire.counter(data.u) < bookIds[quote.asset]) return;
        bookIds[quote.asset] = wire.counter(data.u);
        link.emit(quote);
      }
    };
  }

  return {
    label: "binance",
    url: url.href,
    replays: false,
    silenceMs: 120_000,
    spacingMs: SPACING_MS,
    open,
    ...binanceRest(subscription, restUrl, context),
  };
}
