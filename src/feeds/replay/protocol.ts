// The client side of Trimtab's own feed protocol.
import { InputError } from "../../support/errors.js";
import { Subscription } from "../connection/subscription.js";
import * as wire from "../connection/wire.js";
import type { Feed, FeedContext, Link } from "../feed.js";

export interface ProtocolOptions extends FeedContext {
  /** The symbols to ask for; by default, all. */
  readonly symbols?: readonly string[];
  /** What a resumed run has traded so far, and the last `seq` in its journal. */
  readonly expected?: readonly string[];
  readonly after?: number;
}

export function protocolFeed(url: string, options: ProtocolOptions): Feed {
  const { protocol, host, pathname } = new URL(url);
  // Credentials and queries may hold secrets.
  const label = `${protocol}//${host}${pathname === "/" ? "" : pathname}`;
  let symbols = options.expected ?? options.symbols;
  let after = options.after;
  let greeted = false;

  let subscription = symbols && new Subscription(label, symbols, options);

  function greet(hello: wire.Fields, established: boolean): readonly string[] {
    const offered = new Set(wire.list(hello.symbols).map(wire.text));
    if (offered.size === 0) throw new InputError(`${label} offers no symbols.`);
    // A run that takes all symbols also takes those that have come since it last started.
    if (!greeted && !options.symbols) symbols = [...new Set([...(symbols ?? []), ...offered])];
    greeted = true;
    symbols ??= [];
    subscription ??= new Subscription(label, symbols, options);
    const absent = symbols.filter((symbol) => !offered.has(symbol));
    subscription.refuse(absent, established, `${label} does not offer ${absent.join(", ")}.`);
    return symbols;
  }

  function open(link: Link) {
    let columns: Map<unknown, number> | undefined;
    let first = true;
    let malformedBefore = link.health.malformed;

    /** Whether to take the message with this number. */
    const inOrder = (seq: number): boolean => {
      const skipped = seq - (after ?? seq - 1) - 1;
      if (skipped < 0) {
        link.health.duplicates++;
        return false;
      }
      if (skipped > link.health.malformed - malformedBefore) {
        link.health.gaps++;
        // Ask again for what is missing. If it is missing from that answer too, it is gone.
        if (!first) {
          link.drop(`messages ${seq - skipped} to ${seq - 1} are missing`);
          return false;
        }
      }
      first = false;
      malformedBefore = link.health.malformed;
      after = seq;
      return true;
    };

    link.send({ type: "subscribe", symbols: options.symbols && subscription?.wanted, after });
    return (frame: unknown) => {
      const message = wire.fields(frame);
      switch (wire.text(message.type)) {
        case "hello": {
          const agreed = greet(message, link.established);
          columns = new Map(agreed.map((symbol, i) => [symbol, i]));
          return link.emit({ kind: "subscribed", symbols: agreed });
        }
        case "tick": {
          const asset = (columns ?? wire.malformed("hello first")).get(wire.text(message.symbol));
          const seq = wire.counter(message.seq);
          const time = wire.time(message.time);
          const price = wire.price(message.price);
          const bid = wire.side(message.bid);
          const ask = wire.side(message.ask);
          if (inOrder(seq) && asset !== undefined)
            link.emit({ kind: "tick", asset, time, price, seq, bid, ask });
          return;
        }
        case "bar": {
          const prices = densePrices(
            wire.fields(message.prices),
            columns ?? wire.malformed("hello first"),
          );
          for (const symbol of wire.list(message.worthless ?? []))
            prices[columns?.get(symbol) ?? -1] = 0;
          const seq = wire.counter(message.seq);
          const time = (message.time ?? null) === null ? Number.NaN : wire.time(message.time);
          if (inOrder(seq)) link.emit({ kind: "bar", seq, time, prices });
          return;
        }
        case "action": {
          const asset = (columns ?? wire.malformed("hello first")).get(wire.text(message.symbol));
          const [seq, time] = [wire.counter(message.seq), wire.time(message.time)];
          const split = wire.price(message.split ?? 1);
          const dividend = wire.side(message.dividend) || 0;
          if (inOrder(seq) && asset !== undefined)
            link.emit({ kind: "action", seq, time, asset, split, dividend });
          return;
        }
        case "heartbeat":
          return link.emit({ kind: "heartbeat", time: wire.time(message.time) });
        case "end":
          return link.emit({ kind: "ended" });
        case "error": {
          const reason = String(message.message).slice(0, 300);
          const mistake = `${label} refused the subscription: ${reason}`;
          if (!link.established) throw new InputError(mistake);
          if (/unknown symbol/i.test(reason))
            subscription?.refuse(subscription.namedIn(reason), true, mistake);
          return link.drop(reason);
        }
      }
    };
  }

  return { label, url, replays: true, silenceMs: 30_000, open };
}

function densePrices(named: wire.Fields, columns: ReadonlyMap<unknown, number>): Float64Array {
  const prices = new Float64Array(columns.size).fill(Number.NaN);
  for (const [symbol, value] of Object.entries(named)) {
    const column = columns.get(symbol);
    if (column !== undefined && value !== null) prices[column] = wire.price(value);
  }
  return prices;
}
