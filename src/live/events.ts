// What a paper run emits. The library, the log, --follow and the dashboard all subscribe to these.
import { defer, mergeMap, type OperatorFunction } from "rxjs";
import type { Step } from "../engine/step.js";
import type { Strategy } from "../engine/strategy/strategy.js";
import type { FeedHealth } from "../feeds/feed.js";
import type { Alert, Delivered } from "../journal/records.js";
import type { Journal } from "../journal/writer.js";
import { type DenseBar, sparseBar } from "../market/bar.js";
import { alertEvent, type JournalEvent, orderEvent, stampOf } from "./notices.js";
import type { PaperAccount } from "./paper-account.js";

/** One strategy of a run, and its books. */
export interface Books {
  readonly db: string;
  readonly strategy: Strategy;
  readonly account: PaperAccount;
}

export interface StepEvent extends Books {
  readonly type: "step";
  readonly step: Step;
  readonly bar: DenseBar;
  readonly missed: boolean;
}

export interface Outcome {
  readonly type: "closed";
  readonly journals: readonly string[];
  /** Where there are several strategies, one may fail while the others carry on. */
  readonly failures: readonly string[];
  readonly inFolder: boolean;
}

/** Each comes after its commit. The journals can be read until `closing` has passed. */
export type RunEvent =
  | { readonly type: "log"; readonly text: string }
  /** The counters that the feed keeps up to date. */
  | { readonly type: "health"; readonly health: FeedHealth }
  /** A journal was begun, resumed or corrected. */
  | ({ readonly type: "opened" } & Books)
  | StepEvent
  | { readonly type: "alert"; readonly journal: Journal; readonly alert: Alert }
  | { readonly type: "closing" }
  | Outcome;

/** Each bar, order and alert that is committed, as `--follow` prints them. */
export function commits(): OperatorFunction<RunEvent, JournalEvent> {
  return (events) =>
    defer(() => {
      const heard = new Map<Journal, Omit<Delivered, "alert">>();
      return events.pipe(
        mergeMap((event): JournalEvent[] => {
          if (event.type === "alert") return [alertEvent(event.journal, event.alert)];
          if (event.type !== "opened" && event.type !== "step") return [];
          const { journal } = event.account;
          const before = heard.get(journal);
          heard.set(journal, journal.latest());
          if (event.type === "opened" || !before) return [];
          const orders = journal.ordersAfter(before, -1);
          return [barEvent(event), ...orders.map((one) => orderEvent(journal, one))];
        }),
      );
    });
}

function barEvent({ account: { journal }, step, bar, missed }: StepEvent): JournalEvent {
  const { period, time, wealth } = step.closed;
  const { prices } = sparseBar(journal.symbols, bar);
  const stamp = stampOf(journal, `bar-${period}`, journal.correctionOf(period));
  return { type: "bar", ...stamp, period, time, prices, missed, wealth };
}
