// What passes between the stages that make bars of a feed's events.
import type { PendingAction } from "../../market/actions.js";
import type { DenseBar } from "../../market/bar.js";
import type { FeedEvent } from "../feed.js";
import type { ClockMemo, Reading } from "./feed-clock.js";
import type { OpenBar } from "./open-bar.js";
import type { QuoteBook } from "./quote-book.js";
import type { CalendarMemo } from "./sessions.js";

/** Where to pick the feed up again after a bar. */
export interface Cursor {
  readonly seq?: number;
  /** Symbols were added since, so `seq` leads to messages from before the last bar. */
  readonly renumbered?: boolean;
  /** Pairs of an asset and a price that the jump guard is holding back. */
  readonly suspects?: readonly [number, number][];
  /** Actions that have been announced, and wait for their asset's next price. */
  readonly pending?: readonly PendingAction[];
  /** Whether the venue has ever listed its actions. */
  readonly listed?: boolean;
  readonly halted?: readonly number[];
  readonly clock?: ClockMemo;
  readonly calendar?: CalendarMemo;
}

/** Where a run stands. */
export interface Position {
  /** The time of the last bar that it took, and of the last of any kind; NaN if there is none. */
  readonly time: number;
  readonly shownTime: number;
  /** Each asset's last price, and the time of that bar. */
  readonly prices: Float64Array;
  readonly priceTimes: Float64Array;
  readonly cursor: Cursor;
}

type Passed =
  | Extract<FeedEvent, { kind: "subscribed" | "disconnected" | "ended" }>
  /** Something to remember across a restart has changed between bars. */
  | { readonly kind: "memo"; readonly cursor: Cursor };

export interface Closed {
  readonly kind: "closed";
  readonly bar: OpenBar;
  readonly quotes: ReturnType<QuoteBook["take"]>;
  readonly cursor: Cursor;
  /** The feed's time at which its prices are too old to trade at. */
  readonly expires: number;
  /** The feed's time when it was closed. */
  readonly closed: Reading;
  readonly sized: boolean;
}

/** What the reducer is told. */
export type Input =
  | FeedEvent
  /** "look" only brings the time up to date. "merged" says that other ticks have joined the feed's. */
  | { readonly kind: "pulse" }
  | { readonly kind: "look" }
  | { readonly kind: "stop" }
  | { readonly kind: "merged" }
  | { readonly kind: "deadline"; readonly at: number }
  /** The venue's time, and how many stalls there had been when it was asked. */
  | { readonly kind: "told"; readonly time: number; readonly stalls: number }
  | { readonly kind: "listed"; readonly actions: readonly PendingAction[] };

/** What it makes of that. */
export type Output =
  | Passed
  | Closed
  | { readonly kind: "ready"; readonly bar: DenseBar; readonly cursor: Cursor }
  | { readonly kind: "action"; readonly action: PendingAction }
  /** Bars that closed up to `until` may have been missed. */
  | { readonly kind: "gap"; readonly until: number }
  /** It wants a ping, or the venue's time. */
  | { readonly kind: "probe" }
  | { readonly kind: "ask"; readonly urgent: boolean };

export interface BarEvent {
  readonly kind: "bar";
  readonly bar: DenseBar;
  /** It is from the past, and only to be valued. */
  readonly missed: boolean;
  readonly cursor: Cursor;
}

/** With the venue's candles and actions. */
export type LiveEvent = Passed | BarEvent;

/** A bar is traded only if it is handled within this time of its end. */
export const lagLimitMs = (periodMs: number) => Math.min(60_000, Math.max(5000, periodMs));

/** Where a new run stands. */
export function freshPosition(symbols: readonly string[]): Position {
  const none = new Float64Array(symbols.length).fill(Number.NaN);
  return { time: Number.NaN, shownTime: Number.NaN, prices: none, priceTimes: none, cursor: {} };
}

/** The time of the oldest last price; Infinity if there is none. */
export const oldestPrice = (position: Position | undefined) =>
  Math.min(...(position?.priceTimes.filter((time) => !Number.isNaN(time)) ?? []));
