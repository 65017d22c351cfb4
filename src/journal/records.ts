// What a journal holds, apart from how it is stored.

import type { OpenPosition } from "../engine/account/ledger.js";
import type { Position } from "../engine/run.js";
import type { Settings } from "../engine/settings.js";
import type { Equity } from "../engine/step.js";
import type { Summary } from "../engine/summary.js";
import type { Cursor } from "../feeds/bar-events.js";
import type { FeedHealth } from "../feeds/feed.js";
import type { Hours } from "../feeds/sessions.js";
import type { DenseBar } from "../market/bar.js";

/** Everything that shapes a run's orders. A run resumes only with the same setup. */
export interface Setup {
  /** A venue, or "url": a feed on the protocol may move to another address. */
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
  readonly recipe: { readonly name: string; readonly params: Summary["params"] };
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
  readonly kind: "warning" | "feed-lost" | "feed-back" | "stopped";
  readonly message: string;
}

/** Where the run stands. It is rewritten with every bar. */
export interface State {
  readonly summary: Summary;
  /** The last bar's time, and the account after the orders placed at it. */
  readonly time: number | null;
  readonly cash: number;
  readonly positions: readonly Position[];
  readonly cursor: Cursor;
  readonly feed: FeedHealth;
  readonly ended: boolean;
  readonly pulse?: Pulse;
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
}

export const actionsToText = ({ actions }: DenseBar) => (actions ? JSON.stringify(actions) : null);
export const actionsFromText = (text: string | null = null): DenseBar["actions"] =>
  text === null ? undefined : JSON.parse(text);

/** @internal */
export const toBlob = (values: Float64Array) =>
  Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** @internal Copies only a blob that is unaligned, or is from before a symbol was added. */
export function fromBlob(blob: Buffer, width = 0, absent = Number.NaN): Float64Array {
  if (blob.length < 8 * width) {
    const values = new Float64Array(width).fill(absent);
    values.set(fromBlob(blob));
    return values;
  }
  if (blob.byteOffset % 8 === 0)
    return new Float64Array(blob.buffer, blob.byteOffset, blob.length / 8);
  return new Float64Array(new Uint8Array(blob).buffer);
}
