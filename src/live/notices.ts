// What a run tells the outside world. A key is the same whenever its event is repeated.
import type { Order } from "../engine/step.js";
import type { JournalReader } from "../journal/reader.js";
import type { Alert } from "../journal/records.js";

interface Stamp {
  readonly id: string;
  /** No other event has it, of this journal or any other. */
  readonly key: string;
  readonly strategy: string;
}

export type JournalEvent = Stamp &
  (
    | ({ readonly type: "order" } & Order)
    | ({ readonly type: "warning" | "alert" } & Omit<Alert, "id">)
    | {
        readonly type: "bar";
        readonly period: number;
        readonly time: number | null;
        readonly prices: Readonly<Record<string, number>>;
        readonly missed: boolean;
        readonly wealth: number;
      }
  );

export type OrderEvent = Extract<JournalEvent, { type: "order" }>;

/** @internal What is written again after a correction has its old id, and a new key. */
export const stampOf = ({ setup }: JournalReader, id: string, correction = 0): Stamp => ({
  id,
  key: `${setup.launch?.id}${correction > 0 ? `.${correction}` : ""}-${id}`,
  strategy: setup.launch?.label ?? setup.strategy,
});

/** @internal `number` is the order's place within its period. */
export const orderEvent = (
  journal: JournalReader,
  { order, number }: { order: Order; number: number },
): OrderEvent => ({
  type: "order",
  ...stampOf(journal, order.id, journal.correctionOf(order.period, number)),
  ...order,
});

/** @internal */
export const alertEvent = (journal: JournalReader, { id, ...alert }: Alert): JournalEvent => ({
  type: alert.kind === "warning" ? "warning" : "alert",
  ...stampOf(journal, `alert-${id}`),
  ...alert,
});
