// Coinbase Exchange: matches, the ticker's quotes, and heartbeats. It needs no key.
import { InputError } from "../../../support/errors.js";
import { Subscription } from "../../connection/subscription.js";
import * as wire from "../../connection/wire.js";
import type { Feed, Link, VenueOptions } from "../../feed.js";
import { TradeIds } from "../trade-ids.js";
import { coinbaseRest } from "./rest.js";

const INCURABLE = /failed to subscribe|not a valid|delisted|authenticat|too big/i;
// Ten messages a second.
const SPACING_MS = 125;

const request = (symbols: readonly string[]) => ({
  type: "subscribe",
  product_ids: symbols,
  channels: ["matches", "ticker", "heartbeat"],
});

export function coinbase({
  symbols,
  wsUrl = "wss://ws-feed.exchange.coinbase.com",
  restUrl = "https://api.exchange.coinbase.com",
  ...context
}: VenueOptions): Feed {
  const columnOf = wire.columnsOf(symbols);
  const trades = new TradeIds(symbols.length);
  const { latestTrade, ...rest } = coinbaseRest(restUrl, context);
  const subscription = new Subscription("Coinbase", symbols, context);

  function open(link: Link) {
    const behind = new Uint32Array(symbols.length);
    const tickerSequences = new Float64Array(symbols.length).fill(-1);
    const takeTrade = (asset: number, trade: wire.Fields) => {
      const tick = {
        kind: "tick",
        asset,
        time: wire.time(trade.time),
        price: wire.price(trade.price),
        size: wire.size(trade.size),
      } as const;
      if (trades.isNew(asset, wire.counter(trade.trade_id), link.health)) link.emit(tick);
    };

    /** A heartbeat that stays ahead of the last match means that the stream lost a trade. */
    const checkHeartbeat = (asset: number, lastId: number) => {
      behind[asset] = lastId > trades.last[asset] ? behind[asset] + 1 : 0;
      if (behind[asset] % 30 !== 2) return;
      latestTrade(symbols[asset], link.signal)
        .then((trade) => takeTrade(asset, trade))
        // The next trade supersedes the lost one anyway; until then it is a gap on the record.
        .catch(() => link.health.gaps++);
    };

    const groups = subscription.groups(request);
    for (const group of groups) link.send(request(group));
    return (frame: unknown) => {
      const message = wire.fields(frame);
      switch (wire.text(message.type)) {
        case "subscriptions": {
          const active = productsOf(message);
          const absent = (groups.shift() ?? []).filter((symbol) => !active.includes(symbol));
          const mistake = `Coinbase does not offer ${absent.join(", ")}. Write products like BTC-USD.`;
          subscription.refuse(absent, link.established, mistake);
          if (groups.length === 0 || link.established) link.emit({ kind: "subscribed", symbols });
          return;
        }
        case "match":
          return takeTrade(columnOf(message.product_id), message);
        case "last_match":
          // It happened before the subscription, so it only says where the ids stand.
          trades.last[columnOf(message.product_id)] = wire.counter(message.trade_id);
          return;
        case "ticker": {
          const asset = columnOf(message.product_id);
          if (wire.counter(message.sequence) < tickerSequences[asset]) return;
          tickerSequences[asset] = wire.counter(message.sequence);
          return link.emit({
            kind: "quote",
            asset,
            bid: wire.side(message.best_bid),
            ask: wire.side(message.best_ask),
            time: message.time === undefined ? undefined : wire.time(message.time),
          });
        }
        case "heartbeat":
          checkHeartbeat(columnOf(message.product_id), wire.counter(message.last_trade_id));
          return link.emit({ kind: "heartbeat", time: wire.time(message.time) });
        case "error": {
          const reason = [message.message, message.reason].filter(Boolean).join(": ").slice(0, 300);
          if (!INCURABLE.test(reason) || /ErrSlow/.test(reason)) return link.drop(reason);
          const mistake = `Coinbase refused the subscription. ${reason}`;
          const named = subscription.namedIn(reason);
          if (named.length === 0) throw new InputError(mistake);
          // The other products are acknowledged next.
          return subscription.refuse(named, link.established, mistake);
        }
      }
    };
  }

  return {
    label: "coinbase",
    url: wsUrl,
    replays: false,
    silenceMs: 10_000,
    spacingMs: SPACING_MS,
    open,
    ...rest,
  };
}

function productsOf(ack: wire.Fields): readonly unknown[] {
  const matches = wire
    .list(ack.channels)
    .map(wire.fields)
    .find((channel) => channel.name === "matches");
  return wire.list(matches?.product_ids ?? []);
}
