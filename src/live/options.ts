// What a paper run is told, and the part of it that its journal records.

import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Subscribable } from "rxjs";
import type { LoadOptions } from "../data/load-options.js";
import { namesFile } from "../engine/open-universe.js";
import { RUN_OPTIONS } from "../engine/run-options.js";
import { type RunOptions, resolveSettings } from "../engine/settings.js";
import { labelOf, type Strategy } from "../engine/strategy/strategy.js";
import type { TradeEvent } from "../engine/streams/trade.js";
import { type BarOptions, GUARD_OPTIONS } from "../feeds/bars/to-bars.js";
import type { FeedChoice, FeedOptions } from "../feeds/choose.js";
import type { Timing } from "../feeds/connection/connection.js";
import type { Environment } from "../feeds/connection/environment.js";
import type { Launch, Setup } from "../journal/records.js";
import { mapColumns, PRICE_COLUMNS } from "../market/bar.js";
import type { Market } from "../market/market.js";
import type { Members } from "../market/membership.js";
import { duration, formatDuration } from "../support/duration.js";
import { InputError } from "../support/errors.js";
import { param, parseParam } from "../support/param.js";
import { suggest } from "../support/suggest.js";
import type { FeedInput } from "./inbox.js";
import type { JournalEvent } from "./notices.js";
import type { ThreadPlan } from "./strategy-thread.js";

export const PAPER_OPTIONS = {
  period: duration("the length of the bars made from ticks (default: 1m)"),
  warmup: {
    ...param.integer({
      description: "prime the strategy on this many past bars",
      default: 1,
      min: 0,
      max: 1e6,
    }),
    default: null as number | null,
  },
  ...GUARD_OPTIONS,
  staleAfter: duration("reconnect after this much silence (default: by feed)"),
};

/** The flags of `trimtab paper`, in camel case. */
export interface PaperOptions extends RunOptions, Omit<FeedOptions, "feed">, BarOptions {
  /**
   * A ws:// URL or a venue's name; an Observable of ticks, bars or a source's messages; or a price
   * file or market, to trade its new rows.
   */
  readonly feed: string | Market | Subscribable<FeedInput>;
  /** How to read a price file. */
  readonly data?: LoadOptions;
  /** The path of the journal, or of a folder with one for each strategy. */
  readonly db: string;
  readonly strategy: Strategy | readonly Strategy[];
  /** Where to post orders and alerts, at least once each. */
  readonly webhook?: string;
  /** The length of the bars made from ticks: "1m" by default. */
  readonly period?: string;
  /** How many past bars to prime the strategy on. */
  readonly warmup?: number;
  /** The bars to warm up on, in place of the venue's candles. */
  readonly warmupMarket?: Market;
  /** Reconnects after this much silence, as in "30s". */
  readonly staleAfter?: string;
  /** Ends the run in good order. */
  readonly signal?: AbortSignal;
  /** Hears the lines that the command logs: connections, resumptions and warnings. */
  onNotice?(text: string): void;
  /** Hears each bar, order and warning once it is committed, as `--follow` prints them. */
  onCommit?(notice: JournalEvent): void;
}

/** A committed step. */
export interface PaperEvent extends TradeEvent {
  /** The journal that holds it. */
  readonly db: string;
  /** The bar came too late to trade at, and was only valued. */
  readonly missed: boolean;
}

export type Recipe = Launch["recipe"];

/** @internal With what the command and the tests plug in. */
export interface PaperSetup extends Omit<PaperOptions, "onNotice" | "onCommit"> {
  readonly signal: AbortSignal;
  readonly environment?: Environment;
  readonly timing?: Timing;
  /** Where the journal recorded the universe's file to be, so that it resumes from any folder. */
  readonly universePath?: string;
  /** Says which symbols of a feed's bars are members. */
  readonly members?: Members;
  openMarket?(source: string, options: LoadOptions, benchmark?: string | null): Promise<Market>;
  recipeOf?(strategy: Strategy): Recipe;
  /** For a strategy that is to run on a thread of its own. */
  threadOf?(strategy: Strategy): ThreadPlan | undefined;
  /** Built-in strategies that were chosen only because a journal has their name. */
  readonly recalledByName?: readonly Strategy[];
}

export type FeedKind = Omit<FeedChoice, "create">;

const hasSecret = (address: string) =>
  address.includes("://") && /^[^/]*\/\/[^/]*@|\?/.test(address);

/** What `--db` alone needs, beside the setup. */
function launchOf(options: PaperSetup, strategy: Strategy, kind: string): Launch {
  const { feed, wsUrl, restUrl, staleAfter, data, period } = options;
  const universe = options.universePath ?? options.universe;
  const file = kind === "file";
  const addresses = Object.entries({
    feed: file && typeof feed === "string" && existsSync(feed) ? resolve(feed) : feed,
    wsUrl,
    restUrl,
  }).filter(([, address]) => address !== undefined);
  const kept = addresses.filter(([, at]) => typeof at === "string" && !hasSecret(at));
  const reading = {
    ...data,
    ...(data?.actions && { actions: resolve(data.actions) }),
    ...(data?.fx && { fx: resolve(data.fx) }),
    ...(data?.column && { column: mapColumns(data.column, (path) => resolve(path)) }),
  };
  return {
    id: randomUUID().slice(0, 8),
    label: labelOf(strategy),
    recipe: options.recipeOf?.(strategy) ?? { name: strategy.name, params: strategy.params },
    options: {
      ...Object.fromEntries(kept),
      ...(namesFile(universe) && { universePath: resolve(universe) }),
      ...(file ? { data: reading, period } : { staleAfter }),
    },
    withheld: addresses.filter((entry) => !kept.includes(entry)).map(([key]) => key),
    warmupFile: options.warmupMarket !== undefined,
  };
}

const CANDLE_COLUMNS = [...PRICE_COLUMNS, "volume"];

/** @internal Refuses a live feed that lacks a column. No table can be joined to one. */
export function requireOnFeed(strategy: Strategy, feed: string, names: readonly string[]): void {
  const absent = strategy.columns?.find((name) => !names.includes(name));
  if (absent !== undefined)
    throw new InputError(
      `${strategy.name} reads the column "${absent}", which ${feed} does not have. It has ${names.join(", ") || "only prices"}. Use a feed that sends it, or a price file with --column ${absent}=FILE.`,
    );
}

/** @internal */
export function setupOf(
  options: PaperSetup,
  strategy: Strategy,
  { kind, symbols, hours }: FeedKind,
): Setup {
  const { name, params } = strategy;
  const run = Object.entries(options).filter(([key]) => Object.hasOwn(RUN_OPTIONS, key));
  const settings = resolveSettings(Object.fromEntries(run));
  if (!["file", "stream", "url"].includes(kind)) requireOnFeed(strategy, kind, CANDLE_COLUMNS);
  return {
    feed: kind,
    symbols: symbols ?? null,
    period: formatDuration(parseParam(PAPER_OPTIONS.period, options.period, "period") ?? 60_000),
    maxJump: parseParam(PAPER_OPTIONS.maxJump, options.maxJump, "maxJump"),
    maxSpread: parseParam(PAPER_OPTIONS.maxSpread, options.maxSpread, "maxSpread"),
    hours,
    warmup: parseParam(PAPER_OPTIONS.warmup, options.warmup, "warmup") || null,
    strategy: name,
    params,
    settings,
    launch: launchOf(options, strategy, kind),
  };
}

const KNOWN = [
  ...Object.keys({ ...RUN_OPTIONS, ...PAPER_OPTIONS }),
  ...["feed", "symbols", "wsUrl", "restUrl", "alpacaFeed", "hours", "keys"],
  ...["db", "strategy", "warmupMarket", "signal", "onNotice", "onCommit", "webhook", "data"],
];

export function requireKnownOptions(options: { readonly db: string }): void {
  if (typeof options?.db !== "string")
    throw new InputError("paper needs the path of a journal: paper({ feed, strategy, db }).");
  const stray = Object.keys(options).find((key) => !KNOWN.includes(key));
  if (stray !== undefined)
    throw new InputError(`paper has no option "${stray}".${suggest(stray, KNOWN)}`);
}
