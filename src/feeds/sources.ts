// Feeds as Observables of plain messages, for programs.
import { concat, defer, EMPTY, filter, from, ignoreElements, map, Observable, Subject } from "rxjs";
import { type Bar, sparseBar } from "../market/bar.js";
import { InputError } from "../support/errors.js";
import { verifySymbols } from "./bars/prepare.js";
import type { Hours } from "./bars/sessions.js";
import { chooseFeed, type FeedOptions } from "./choose.js";
import { connect } from "./connection/reconnect.js";
import { SYSTEM } from "./connection/system.js";
import { type Feed, type FeedEvent, type FeedHealth, freshHealth } from "./feed.js";

/** One trade. The time is in epoch milliseconds. */
export interface Tick {
  readonly time: number;
  readonly symbol: string;
  readonly price: number;
  readonly bid?: number;
  readonly ask?: number;
  /** In shares or coins. Where every tick of a bar has one, their sum is its volume. */
  readonly size?: number;
  /** The closing auction's print, or a trade that the venue marks as outside regular hours. */
  readonly condition?: "auction" | "extended";
}

/** What a source emits. `toBars` makes bars of them. */
export type FeedMessage =
  | ({ readonly type: "tick" } & Tick)
  | ({ readonly type: "bar" } & Bar)
  | {
      readonly type: "quote";
      readonly symbol: string;
      readonly bid: number;
      readonly ask: number;
      readonly time?: number;
    }
  | {
      readonly type: "action";
      readonly time: number;
      readonly symbol: string;
      readonly split: number;
      readonly dividend: number;
    }
  | { readonly type: "halt"; readonly symbol: string; readonly halted: boolean }
  | { readonly type: "heartbeat"; readonly time?: number }
  | { readonly type: "connected"; readonly symbols: readonly string[] }
  | { readonly type: "disconnected"; readonly reason: string; readonly retryMs: number };

export interface SocketOptions {
  /** By default, all that the server offers. */
  readonly symbols?: readonly string[];
  /** Hears of what does not end the stream, such as a symbol that a venue has dropped. */
  onWarning?(message: string): void;
}

export interface VenueOptions extends SocketOptions, Pick<FeedOptions, "wsUrl" | "restUrl"> {
  readonly symbols: readonly string[];
}

export type AlpacaOptions = VenueOptions & Pick<FeedOptions, "alpacaFeed" | "hours" | "keys">;

/** One subscription to a source: all that `toBars` needs to know beyond its messages. */
export interface Origin {
  readonly feed: Feed;
  readonly hours: Hours | undefined;
  readonly health: FeedHealth;
  readonly probes: Subject<void>;
  symbols: readonly string[];
  warn(text: string): void;
}

/** The key under which a message names its source. A copy of the message has it, and JSON does not. */
export const ORIGIN = Symbol("origin");

/** A server on Trimtab's feed protocol. After a reconnection it is asked for what was missed. */
export function socket(url: string, options: SocketOptions = {}): Observable<FeedMessage> {
  if (typeof url !== "string" || !/^wss?:\/\//.test(url))
    throw new InputError("socket takes a URL that starts with ws:// or wss://.");
  return source(url, options);
}

/** Binance's trades and best quotes. No key is needed. */
export const binance = (options: VenueOptions) => source("binance", options);

/** Coinbase's trades and best quotes. No key is needed. */
export const coinbase = (options: VenueOptions) => source("coinbase", options);

/** US shares from Alpaca. `toBars` follows the exchange's sessions, splits and dividends. */
export const alpaca = (options: AlpacaOptions) => source("alpaca", options);

/** The trades of one of ccxt's exchanges, such as "kraken". The package ccxt must be installed. */
export const ccxt = (exchange: string, options: VenueOptions) =>
  source(`ccxt:${exchange}`, options);

function source(name: string, options: SocketOptions | undefined): Observable<FeedMessage> {
  if (!name.includes(":") && !(Array.isArray(options?.symbols) && options.symbols.length > 0))
    throw new InputError(`${name} needs a list of symbols: ${name}({ symbols: [...] }).`);
  const choice = chooseFeed({ ...options, feed: name });
  const warn = (text: string) => options?.onWarning?.(text);
  return new Observable((subscriber) => {
    const ended = new AbortController();
    const feed = choice.create({ environment: SYSTEM, warn });
    const origin: Origin = {
      feed,
      hours: choice.hours,
      health: freshHealth(),
      probes: new Subject(),
      symbols: [],
      warn,
    };
    const tell = () => origin;
    const { signal } = ended;
    const checked = verifySymbols({ feed, warn, signal, established: false }).catch((error) =>
      signal.aborted ? undefined : Promise.reject(error),
    );
    subscriber.add(() => ended.abort());
    return concat(
      from(checked).pipe(ignoreElements()),
      defer(() => (signal.aborted ? EMPTY : connect(feed, { ...origin, environment: SYSTEM }))),
    )
      .pipe(
        filter((event) => event.kind !== "ended"),
        map((event) => {
          if (event.kind === "subscribed") origin.symbols = event.symbols;
          return Object.assign(messageOf(event, origin.symbols), { [ORIGIN]: tell });
        }),
      )
      .subscribe(subscriber);
  });
}

function messageOf(
  event: Exclude<FeedEvent, { kind: "ended" }>,
  symbols: readonly string[],
): FeedMessage {
  switch (event.kind) {
    case "tick": {
      const { time, asset, price, bid = 0, ask = 0, size = Number.NaN, condition } = event;
      const quote = { ...(bid > 0 && { bid }), ...(ask > 0 && { ask }) };
      const trade = { ...(size >= 0 && { size }), ...(condition && { condition }) };
      return { type: "tick", time, symbol: symbols[asset], price, ...quote, ...trade };
    }
    case "quote": {
      const { asset, bid, ask, time } = event;
      return {
        type: "quote",
        symbol: symbols[asset],
        bid,
        ask,
        ...(time !== undefined && { time }),
      };
    }
    case "bar":
      return { type: "bar", ...sparseBar(symbols, event) };
    case "action": {
      const { time, asset, split, dividend } = event;
      return { type: "action", time, symbol: symbols[asset], split, dividend };
    }
    case "halt":
      return { type: "halt", symbol: symbols[event.asset], halted: event.halted };
    case "heartbeat":
      return { type: "heartbeat", time: event.time };
    case "alive":
      return { type: "heartbeat" };
    case "subscribed":
      return { type: "connected", symbols };
    case "disconnected":
      return { type: "disconnected", reason: event.reason, retryMs: event.retryMs };
  }
}
