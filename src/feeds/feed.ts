// What every feed offers, whatever its wire format.
import type { Observable } from "rxjs";
import type { CorporateAction, PendingAction } from "../market/actions.js";
import type { Columns } from "../market/bar.js";
import { InputError } from "../support/errors.js";
import type { Session } from "./bars/sessions.js";
import type { Environment } from "./connection/environment.js";

export interface Tick {
  readonly kind: "tick";
  readonly asset: number;
  readonly time: number;
  readonly price: number;
  /** In shares or coins; NaN or absent if the feed sent none. */
  readonly size?: number;
  /** Only on feeds whose ticks carry them. */
  readonly seq?: number;
  readonly bid?: number;
  readonly ask?: number;
  /** The closing auction's print, or a trade that the venue marks as outside regular hours. */
  readonly condition?: "auction" | "extended";
}

export interface Quote {
  readonly kind: "quote";
  readonly asset: number;
  readonly bid: number;
  readonly ask: number;
  /** Where the venue stamps it. */
  readonly time?: number;
}

export type FeedEvent =
  | Tick
  | Quote
  | { readonly kind: "halt"; readonly asset: number; readonly halted: boolean }
  /** The answer to a ping: all that was sent before it has been heard. */
  | { readonly kind: "alive" }
  | {
      readonly kind: "bar";
      readonly seq: number;
      readonly time: number;
      readonly prices: Float64Array;
      readonly columns?: Columns<Float64Array>;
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
  /** Jumps in price, and stamps far ahead. */
  heldBack: number;
  /** Too old, or too far from their bar's price. */
  ignoredQuotes: number;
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
  ignoredQuotes: 0,
  gaps: 0,
  disconnects: 0,
  missedPeriods: 0,
});

/** One connection, as a protocol sees it. */
export interface Link {
  readonly health: FeedHealth;
  /** Aborted when the connection ends. */
  readonly signal: AbortSignal;
  /** Whether the run is under way. From then on, a symbol that is refused is only left out. */
  readonly established: boolean;
  /** Messages go out in order, within the feed's rate. */
  send(message: object): void;
  emit(event: FeedEvent): void;
  /** Gives this connection up and tries another. */
  drop(reason: string): void;
}

/** The one refusal that ends a run that is under way. */
export class RejectedKeyError extends InputError {}

/** A refusal that may pass. At the start it is final only once it has lasted `patienceMs`. */
export class BusyError extends InputError {
  constructor(
    message: string,
    readonly patienceMs: number,
  ) {
    super(message);
  }
}

/** A request's limits: it is given up when `signal` aborts, or rather than wait out a longer ban. */
export interface Patience {
  readonly signal: AbortSignal;
  readonly maxWaitMs: number;
  /** How long the run is known to have slept, in all, without its elapsed time counting that. */
  readonly sleptMs?: number;
}

/** A bar of one symbol, stamped with its start. */
export interface Candle {
  readonly symbol: string;
  readonly time: number;
  readonly price: number;
  readonly open?: number;
  readonly high?: number;
  readonly low?: number;
  /** In shares or coins; NaN if the venue sent none. */
  readonly volume?: number;
}

export interface CandleRequest {
  readonly symbols: readonly string[];
  readonly intervalMs: number;
  /** Candles that start in [from, to); a few beyond either end do no harm. */
  readonly from: number;
  readonly to: number;
  /** For splits and dividends, where there are any. "raw" by default. */
  readonly adjustment?: "raw" | "all";
  /** Whether a refused page is an error. Otherwise it counts as empty. */
  readonly strict?: boolean;
}

export interface CandleSource {
  /** The candle lengths on offer. Where there are sessions, a day is one regular session. */
  readonly intervalsMs: readonly number[];
  fetch(request: CandleRequest, patience: Patience): Promise<Candle[]>;
}

/** What a venue says of an action beyond its split and dividend. */
export interface Listing {
  /** It comes from a venue's list, which may be wrong. */
  readonly listed?: boolean;
  /** Another reading of the split, where the venue's figure has two. */
  readonly otherSplit?: number;
  /** So many shares of another symbol for each one held. */
  readonly spinOff?: { readonly symbol: string; readonly shares: number };
  readonly worthless?: boolean;
}

/** What a venue has on record for the symbols. */
export interface Announcements {
  /** Each at midnight UTC of its ex-date. */
  readonly actions: readonly (CorporateAction & Listing)[];
  /** Mergers, new names and incomplete rows, which cannot be applied. */
  readonly events: readonly { readonly time: number; readonly text: string }[];
}

interface FeedBasics {
  /** For logs and the journal: it holds no credentials. */
  readonly label: string;
  /** Whether it can send again what was missed. Otherwise missed periods are never traded. */
  readonly replays: boolean;
  /** How long it may say nothing before the connection counts as stale. */
  readonly silenceMs: number;
  readonly candles?: CandleSource;
  /** The venue's own clock, where it tells. */
  now?(patience: Patience): Promise<number>;
  /** How far the stream runs behind that clock, by design. */
  readonly delayMs?: number;
  /** Only where the market closes. */
  sessions?(from: number, to: number, patience: Patience): Promise<Session[]>;
  announcements?(from: number, to: number, patience: Patience): Promise<Announcements>;
  /**
   * Checks the symbols beforehand, where the stream would stay silent about a wrong one. For a run
   * that is `established`, those are left out with a warning.
   */
  verify?(established: boolean, patience: Patience): Promise<void>;
}

/** A feed that speaks JSON on a WebSocket. */
export interface SocketFeed extends FeedBasics {
  readonly url: string;
  /** Whether one frame is an array of messages. */
  readonly batched?: boolean;
  /** The least time between the client's messages. */
  readonly spacingMs?: number;
  /**
   * Starts the handshake on an open socket and returns the handler of its messages. That throws
   * MalformedError to skip one, and InputError for what retrying cannot cure.
   */
  open(link: Link): (message: unknown) => void;
}

/** A feed that brings its own connection. */
export interface ClientFeed extends FeedBasics {
  /**
   * One connection for each subscription, which emits "subscribed" first. An InputError is a
   * refusal. After any other error, or silence, it is subscribed to again with back-off.
   */
  events(link: Pick<Link, "health" | "established">): Observable<FeedEvent>;
}

export type Feed = SocketFeed | ClientFeed;

export interface FeedContext {
  readonly environment: Environment;
  warn(text: string): void;
}

export interface VenueOptions extends FeedContext {
  readonly symbols: readonly string[];
  readonly wsUrl?: string;
  readonly restUrl?: string;
}
