// What every source of past prices offers.
import type { FeedContext, Patience } from "../feed.js";

/** Epoch milliseconds in [from, to). Either end may be infinite. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** What the source does not give is NaN. */
export interface PastBar {
  /** Midnight UTC of the exchange's date or, for a bar shorter than a day, when it closed. */
  readonly time: number;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  readonly volume: number;
}

export interface History {
  readonly currency: string | null;
  /** Finished bars only, oldest first. */
  readonly bars: readonly PastBar[];
}

export interface SourceContext extends FeedContext {
  readonly span: Span;
  readonly restUrl?: string;
  readonly patience: Patience;
  /** For doubts about the prices. `warn` is for what happens on the way. */
  doubt(text: string): void;
}

/** Throws InputError where the symbol is at fault. `onShare` hears how much of it has arrived. */
export type Source = (symbol: string, onShare: (share: number) => void) => Promise<History>;
