// A journal as plain data.

import type { Position } from "../engine/run.js";
import type { Equity, Order } from "../engine/step.js";
import type { Summary } from "../engine/summary.js";
import { type FeedHealth, freshHealth } from "../feeds/feed.js";
import { type Bar, bySymbol, sparseBar } from "../market/bar.js";
import { type Condition, conditionOf } from "./condition.js";
import { isLocked } from "./database.js";
import { type JournalReader, withJournal } from "./reader.js";
import type { Alert, Replaced } from "./records.js";

export const RECENT_ORDERS = 12;
export const RECENT_ALERTS = 20;

/** Where a run stands: what `trimtab status --json` prints. */
export interface Status extends Summary {
  readonly running: boolean;
  readonly ended: boolean;
  readonly condition: Condition;
  /** The last bar's time, and the account after the orders placed at it. */
  readonly time: number | null;
  readonly cash: number;
  readonly positions: readonly Position[];
  /** Newest first. */
  readonly recentOrders: readonly Order[];
  readonly feed: FeedHealth;
  readonly alerts: readonly Alert[];
}

/** @internal */
export function statusOf(journal: JournalReader, running: boolean): Status {
  const state = journal.state();
  const { summary, time, cash, positions, ended, feed } = state;
  return {
    ...summary,
    running,
    ended,
    condition: conditionOf(state, running, Date.now()),
    time,
    cash,
    positions,
    recentOrders: journal.recentOrders(RECENT_ORDERS),
    // A run that was killed had no chance to say that it is not connected.
    feed: { ...freshHealth(), ...feed, connected: running && feed.connected },
    alerts: journal.alerts(-RECENT_ALERTS),
  };
}

/** The status, and the whole history. */
export interface JournalContents extends Omit<Status, "orders"> {
  readonly summary: Summary;
  readonly symbols: readonly string[];
  readonly bars: readonly Bar[];
  /** For each bar, the period that it closed. The first is the opening balance. */
  readonly equity: readonly Equity[];
  /** For each bar, the weights held after it. */
  readonly weights: readonly Readonly<Record<string, number>>[];
  /** Those of completed periods, as in a backtest. */
  readonly orders: readonly Order[];
  /** Those placed at the last bar. */
  readonly openOrders: readonly Order[];
  /** The bars and orders that were taken back when a file was corrected. */
  readonly replaced: readonly Replaced[];
}

/** Reads one consistent snapshot of a journal of any release, also while it is being written. */
export function readJournal(path: string): Promise<JournalContents> {
  return withJournal(path, (journal) => {
    const { symbols } = journal;
    const { summary } = journal.state();
    const steps = [...journal.allocations()];
    return {
      ...statusOf(journal, isLocked(path)),
      alerts: journal.alerts(0),
      summary,
      symbols,
      bars: steps.map(({ bar, missed }) => ({ ...sparseBar(symbols, bar), missed })),
      equity: steps.map(({ closed }) => closed),
      weights: steps.map(({ opened }) =>
        bySymbol(symbols, Float64Array.from(opened.weights), () => true),
      ),
      orders: [...journal.orders(1, summary.periods)],
      openOrders: [...journal.orders(summary.periods + 1, summary.periods + 1)],
      replaced: [...journal.replaced()],
    };
  });
}
