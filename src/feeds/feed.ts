// What every feed offers, whatever its wire format.
import type { PendingAction } from "../market/actions.js";

export interface Tick {
  readonly kind: "tick";
  readonly asset: number;
  readonly time: number;
  readonly price: number;
  /** Only on feeds whose ticks carry them. */
  readonly seq?: number;
  readonly bid?: number;
  readonly ask?: number;
}

export type FeedEvent =
  | Tick
  | { readonly kind: "quote"; readonly asset: number; readonly bid: number; readonly ask: number }
  | {
      readonly kind: "bar";
      readonly seq: number;
      readonly time: number;
      readonly prices: Float64Array;
    }
  | ({ readonly kind: "action"; readonly seq?: number } & PendingAction)
  | { readonly kind: "heartbeat"; readonly time: number }
  | { readonly kind: "subscribed"; readonly symbols: readonly string[] }
  | { readonly kind: "disconnected"; readonly reason: string; readonly retryMs: number }
  | { readonly kind: "ended" };

export interface FeedHealth {
  connected: boolean;
  /** By this machine's clock. */
  lastFrameAt: number | null;
  frames: number;
  malformed: number;
  duplicates: number;
  late: number;
  heldBack: number;
  /** Jumps in the feed's own numbering. */
  gaps: number;
  disconnects: number;
  missedPeriods: number;
}

export const freshHealth = (): FeedHealth => ({
  connected: false,
  lastFrameAt: null,
  frames: 0,
  malformed: 0,
  duplicates: 0,
  late: 0,
  heldBack: 0,
  gaps: 0,
  disconnects: 0,
  missedPeriods: 0,
});

/** One connection, as a protocol sees it. */
export interface Link {
  readonly health: FeedHealth;
  /** Aborted when the connection ends. */
  readonly signal: AbortSignal;
  send(message: object): void;
  emit(event: FeedEvent): void;
  /** Gives this connection up and tries another. */
  drop(reason: string): void;
}

/** A bar of one symbol, stamped with its close. */
export interface Candle {
  readonly symbol: string;
  readonly time: number;
  readonly price: number;
}

export interface CandleSource {
  /** The candle lengths on offer. */
  readonly intervalsMs: readonly number[];
  /** The venue's own clock, where it tells. */
  now?(signal: AbortSignal): Promise<number>;
  /** Candles that close in (from, to]; a few beyond either end do no harm. */
  fetch(intervalMs: number, from: number, to: number, signal: AbortSignal): Promise<Candle[]>;
}

export interface Feed {
  /** For logs and the journal: it holds no credentials. */
  readonly label: string;
  readonly url: string;
  /** Whether it can send again what was missed. Otherwise missed periods are never traded. */
  readonly replays: boolean;
  /** How long it may say nothing before the connection counts as stale. */
  readonly silenceMs: number;
  /** Whether one frame is an array of messages. */
  readonly batched?: boolean;
  readonly candles?: CandleSource;
  /** Checks the symbols beforehand, where the stream would stay silent about a wrong one. */
  verify?(signal: AbortSignal): Promise<void>;
  /**
   * Starts the handshake on an open socket and returns the handler of its messages. That throws
   * MalformedError to skip one, and InputError for what retrying cannot cure.
   */
  open(link: Link): (message: unknown) => void;
}

export interface VenueOptions {
  readonly symbols: readonly string[];
  readonly wsUrl?: string;
  readonly restUrl?: string;
}
