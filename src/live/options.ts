// What a paper run is told, and the part of it that its journal records.
import { RUN_OPTIONS, type RunOptions, resolveSettings } from "../engine/settings.js";
import type { Step } from "../engine/step.js";
import { requireOnline, type Strategy } from "../engine/strategy.js";
import type { FeedChoice, FeedOptions } from "../feeds/choose.js";
import type { Environment } from "../feeds/environment.js";
import type { FeedHealth } from "../feeds/feed.js";
import { DEFAULT_MAX_JUMP } from "../feeds/jump-guard.js";
import type { Timing } from "../feeds/line.js";
import { DEFAULT_MAX_SPREAD } from "../feeds/quote-book.js";
import type { Setup } from "../journal/records.js";
import type { Market } from "../market/market.js";
import { duration, formatDuration } from "../support/duration.js";
import { param, parseParam } from "../support/param.js";
import type { PaperAccount } from "./paper-account.js";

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
  maxJump: param.number({
    description: "hold back a tick that rises or falls by more than this",
    default: DEFAULT_MAX_JUMP,
    above: 0,
  }),
  maxSpread: param.number({
    description: "ignore a quote that is further than this from its bar's price",
    default: DEFAULT_MAX_SPREAD,
    min: 0,
  }),
  staleAfter: duration("reconnect after this much silence (default: by feed)"),
};

export interface PaperOptions extends RunOptions, FeedOptions {
  readonly db: string;
  readonly strategy: Strategy;
  readonly period?: string;
  readonly warmup?: number;
  /** The bars to warm up on, in place of the venue's candles. */
  readonly warmupMarket?: Market;
  readonly maxJump?: number;
  readonly maxSpread?: number;
  readonly staleAfter?: string;
  readonly signal: AbortSignal;
  readonly environment?: Environment;
  readonly timing?: Timing;
  /** These hear of nothing before it is committed. */
  onOpen?(account: PaperAccount, health: FeedHealth): void;
  onStep?(step: Step, missed: boolean): void;
  onNotice?(text: string): void;
}

export function setupOf(options: PaperOptions, { kind, symbols, hours }: FeedChoice): Setup {
  const { name, params } = requireOnline(options.strategy);
  const run = Object.entries(options).filter(([key]) => Object.hasOwn(RUN_OPTIONS, key));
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
    settings: resolveSettings(Object.fromEntries(run)),
  };
}
