// One of ccxt's exchanges, loaded on demand. It is never given keys, so it cannot place an order.
import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { join } from "node:path";
import { InputError } from "../../../support/errors.js";
import { proxiedFetch } from "../../../support/proxy.node.js";
import { suggest } from "../../../support/suggest.js";
import { isFields } from "../../connection/wire.js";
import type { VenueOptions } from "../../feed.js";

export interface Trade {
  readonly id?: string;
  readonly timestamp?: number;
  readonly price?: number;
  readonly amount?: number;
}

/** What is used of ccxt. Its own types would have to be installed by everyone who uses ours. */
export interface Exchange {
  readonly has: Readonly<Record<string, unknown>>;
  readonly urls: { api: unknown };
  readonly timeframes?: Readonly<Record<string, unknown>>;
  readonly features?: { readonly spot?: { readonly fetchOHLCV?: { readonly limit?: number } } };
  readonly markets?: Readonly<Record<string, { readonly active?: boolean }>>;
  /** For wss:// and ws:// addresses. */
  agent?: unknown;
  httpAgent?: unknown;
  fetchImplementation?: unknown;
  parseTimeframe(timeframe: string): number;
  loadMarkets(reload?: boolean): Promise<unknown>;
  setMarketsFromExchange(other: Exchange): unknown;
  loadHttpProxyAgent(): Promise<unknown>;
  fetchTime(): Promise<unknown>;
  fetchOHLCV(symbol: string, timeframe: string, since: number, limit: number): Promise<unknown[][]>;
  watchTrades(symbol: string): Promise<Trade[]>;
  client(url: string): { readonly connection?: EventEmitter };
  onConnected(client: ReturnType<Exchange["client"]>): void;
  handleMessage(...details: unknown[]): void;
  close(): Promise<unknown>;
}

type Classes = Readonly<Record<string, new () => Exchange>>;
type Library = Classes & { readonly exchanges: string[]; readonly pro: Classes };

/** Beside Trimtab, or else in the current project, where a global install would not look. */
function library(feed: string): Library {
  for (const base of [import.meta.url, join(process.cwd(), "package.json")]) {
    const load = createRequire(base);
    try {
      load.resolve("ccxt");
    } catch {
      continue;
    }
    return load("ccxt");
  }
  throw new InputError(
    `${feed} needs the package ccxt, which is not installed.\nInstall it with: npm install --ignore-scripts ccxt`,
  );
}

type Addresses = Pick<VenueOptions, "restUrl" | "wsUrl">;

export function exchangeOf(feed: string, addresses: Addresses): Exchange {
  const ccxt = library(feed);
  const name = feed.slice(feed.indexOf(":") + 1);
  if (!ccxt.exchanges.includes(name)) {
    throw new InputError(
      `ccxt has no exchange "${name}".${suggest(name, ccxt.exchanges)} It has ${ccxt.exchanges.join(", ")}.`,
    );
  }
  const exchange = new (ccxt.pro[name] ?? ccxt[name])();
  exchange.urls.api = redirected(exchange.urls.api, addresses);
  exchange.fetchImplementation = (url: string, init: object) =>
    proxiedFetch(url, { ...init, redirect: "error" });
  return exchange;
}

/** Every address in a tree of them moves to the given host, and keeps its path. */
function redirected(urls: unknown, addresses: Addresses): unknown {
  if (Array.isArray(urls)) return urls.map((url) => redirected(url, addresses));
  if (isFields(urls)) {
    return Object.fromEntries(
      Object.entries(urls).map(([key, url]) => [key, redirected(url, addresses)]),
    );
  }
  const [, scheme, path] = /^(ws|http)s?:\/\/[^/?]*(.*)$/.exec(String(urls)) ?? [];
  const given = scheme && (scheme === "ws" ? addresses.wsUrl : addresses.restUrl);
  if (!given) return urls;
  const base = given.replace(/\/$/, "");
  return base.endsWith(path) ? base : base + path;
}

/** By name, since the classes are there only once ccxt is loaded. */
export function isKind(error: unknown, ...names: string[]): boolean {
  for (let type = error; type instanceof Error; type = Object.getPrototypeOf(type))
    if (names.includes(type.constructor.name)) return true;
  return false;
}
