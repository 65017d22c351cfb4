// The client side of Trimtab's own feed protocol.
import { mapColumns } from "../../market/bar.js";
import { InputError } from "../../support/errors.js";
import { Subscription } from "../connection/subscription.js";
import * as wire from "../connection/wire.js";
import type { Feed, FeedContext, Link } from "../feed.js";
import { Sequence } from "./sequence.js";

export interface ProtocolOptions extends FeedContext {
  /** The symbols to ask for; by default, all. */
  readonly symbols?: readonly string[];
  /** What a resumed run has traded so far, and the last `seq` in its journal. */
  readonly expected?: readonly string[];
  readonly after?: number;
  /** The time of its last bar, by which a new numbering is told from a repeat. */
  readonly afterTime?: number;
}

export function protocolFeed(url: string, options: ProtocolOptions): Feed {
  const { protocol, host, pathname } = new URL(url);
  // Credentials and queries may hold secrets.
  const label = `${protocol}//${host}${pathname === "/" ? "" : pathname}`;
  let symbols = options.expected ?? options.symbols;
  const sequence = new Sequence(options.after, options.afterTime ?? Number.NaN, (text) =>
    options.warn(`${label} ${text}`),
  );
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
    sequence.begin(link);
    const { after } = sequence;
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
          if (sequence.takes(link, "tick", seq, time) && asset !== undefined)
            link.emit({
              kind: "tick",
              asset,
              time,
              price,
              size: wire.size(message.size),
              seq,
              bid,
              ask,
            });
          return;
        }
        case "bar": {
          const places = columns ?? wire.malformed("hello first");
          const prices = dense(message.prices, places, wire.price);
          const figures = message.columns
            ? mapColumns(wire.fields(message.columns), (named) => dense(named, places, figure))
            : undefined;
          for (const symbol of wire.list(message.worthless ?? []))
            prices[columns?.get(symbol) ?? -1] = 0;
          const seq = wire.counter(message.seq);
          const time = (message.time ?? null) === null ? Number.NaN : wire.time(message.time);
          if (sequence.takes(link, "bar", seq, time))
            link.emit({ kind: "bar", seq, time, prices, ...(figures && { columns: figures }) });
          return;
        }
        case "action": {
          const asset = (columns ?? wire.malformed("hello first")).get(wire.text(message.symbol));
          const [seq, time] = [wire.counter(message.seq), wire.time(message.time)];
          const split = wire.price(message.split ?? 1);
          const dividend = wire.side(message.dividend) || 0;
          if (sequence.takes(link, "action", seq, time) && asset !== undefined)
            link.emit({ kind: "action", seq: sequence.after, time, asset, split, dividend });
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

const figure = (value: unknown) => (typeof value === "number" ? value : Number.NaN);

function dense(
  named: unknown,
  places: ReadonlyMap<unknown, number>,
  read: (value: unknown) => number,
): Float64Array {
  const values = new Float64Array(places.size).fill(Number.NaN);
  for (const [symbol, value] of Object.entries(wire.fields(named))) {
    const place = places.get(symbol);
    if (place !== undefined && value !== null) values[place] = read(value);
  }
  return values;
}
