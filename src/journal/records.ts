// What a journal holds, apart from how it is stored.

import type { OpenPosition } from "../engine/account/ledger.js";
import type { Position } from "../engine/run.js";
import type { Settings } from "../engine/settings.js";
import type { Equity, Order } from "../engine/step.js";
import type { Summary } from "../engine/summary.js";
import type { Cursor } from "../feeds/bars/bar-events.js";
import type { Hours } from "../feeds/bars/sessions.js";
import type { FeedHealth } from "../feeds/feed.js";
import type { Bar, DenseBar } from "../market/bar.js";

/** Everything that shapes a run's orders. A run resumes only with the same setup. */
export interface Setup {
  /** A venue, "file", "stream" for an Observable, or "url": a feed on the protocol may move to another address. */
  readonly feed: string;
  readonly symbols: readonly string[] | null;
  readonly period: string;
  readonly maxJump: number;
  /** Format 1 has neither. Without `hours`, bars are made at all hours, on UTC days. */
  readonly maxSpread?: number;
  readonly hours?: Hours;
  readonly warmup: number | null;
  readonly strategy: string;
  readonly params: Summary["params"];
  readonly settings: Settings;
  readonly launch?: Launch;
}

/** How a run was last started. It shapes no order, and may change. Format 1 has none. */
export interface Launch {
  /** Sets the ids of this journal's orders apart from any other's. */
  readonly id: string;
  readonly label: string;
  /** The strategy's name or path, and what it was given. */
  readonly recipe: {
    readonly name: string;
    readonly params: Summary["params"];
    /** Whether a program defined it, so that its name does not lead to it. Format 2 does not say. */
    readonly custom?: boolean;
  };
  readonly options: object;
  /** Options that may hold a secret, and are not kept. */
  readonly withheld: readonly string[];
  /** Whether the warm-up came from elsewhere than the feed. */
  readonly warmupFile: boolean;
}

/** By the machine's clock: when the last bar came, and when the next is due and overdue. */
export interface Pulse {
  readonly barAt: number | null;
  readonly dueAt: number | null;
  readonly staleAt: number | null;
  /** While the market is closed. */
  readonly opensAt: number | null;
}

/** The last order and the last alert that a webhook has had. */
export interface Delivered {
  readonly period: number;
  readonly number: number;
  readonly alert: number;
}

/** Something that happened to a run, and that its owner should hear of. */
export interface Alert {
  readonly id: number;
  /** By the machine's clock. */
  readonly time: number;
  readonly kind: "warning" | "feed-lost" | "feed-back" | "stopped" | "corrected";
  readonly message: string;
}

/** How far a run has come in a program's own stream. */
export interface StreamPlace {
  /** The number and the time of the last bar. */
  readonly bars: number;
  readonly time: number | null;
  /** Those that still wait for their symbol's next price. */
  readonly actions: NonNullable<Bar["actions"]>;
}

/** Where the run stands. It is rewritten with every bar. */
export interface State {
  readonly summary: Summary;
  /** The last bar's time, and the account after the orders placed at it. */
  readonly time: number | null;
  readonly cash: number;
  readonly positions: readonly Position[];
  readonly cursor: Cursor;
  readonly stream?: StreamPlace;
  readonly feed: FeedHealth;
  readonly ended: boolean;
  readonly pulse?: Pulse;
  /** A run on a file, which is not meant to be going between its rows. */
  readonly onFile?: boolean;
  /** Why the strategy dropped out, until it takes another bar. */
  readonly failure?: string;
}

/** One bar, the period that it closed, and the account once the next was opened. */
export interface StepRecord {
  readonly bar: DenseBar;
  readonly missed: boolean;
  readonly closed: Equity;
  readonly decidedRow: number | null;
  readonly decidedTime: number | null;
  readonly next: OpenPosition;
  /** The account after the fills at this bar's open, in a run that fills there. */
  readonly filled?: OpenPosition;
  /** Whatever else is to be kept of the step, as plain data. */
  readonly extra?: Readonly<Record<string, unknown>>;
}

/** A bar or an order as it was before a correction, which are numbered from 1. */
export type Replaced = { readonly correction: number } & (
  | { readonly kind: "warmup"; readonly record: Bar }
  | { readonly kind: "bar"; readonly record: Omit<Bar, "time"> & Equity }
  | { readonly kind: "order"; readonly record: Order }
);
