// What a run tells the outside world. A key is the same whenever its notice is repeated.
import type { Order } from "../engine/step.js";
import type { JournalReader } from "../journal/reader.js";
import type { Alert } from "../journal/records.js";

interface Stamp {
  readonly id: string;
  /** No other notice has it, of this journal or any other. */
  readonly key: string;
  readonly strategy: string;
}

export type Notice = Stamp &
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

/** @internal */
export const stampOf = ({ setup }: JournalReader, id: string): Stamp => ({
  id,
  key: `${setup.launch?.id}-${id}`,
  strategy: setup.launch?.label ?? setup.strategy,
});

/** @internal */
export const orderNotice = (journal: JournalReader, order: Order): Notice => ({
  type: "order",
  ...stampOf(journal, order.id),
  ...order,
});

/** @internal */
export const alertNotice = (journal: JournalReader, { id, ...alert }: Alert): Notice => ({
  type: alert.kind === "warning" ? "warning" : "alert",
  ...stampOf(journal, `alert-${id}`),
  ...alert,
});
