// What a run tells the outside world. An id is the same whenever its notice is repeated.
import type { Order } from "../engine/step.js";
import type { JournalReader } from "../journal/reader.js";
import type { Alert } from "../journal/records.js";

interface Stamp {
  readonly id: string;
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

export const stampOf = ({ setup }: JournalReader, ...parts: (string | number)[]): Stamp => ({
  id: [setup.launch?.id, ...parts].join("-"),
  strategy: setup.launch?.label ?? setup.strategy,
});

export const orderNotice = (journal: JournalReader, order: Order, number: number): Notice => ({
  type: "order",
  ...stampOf(journal, "order", order.period, number),
  ...order,
});

export const alertNotice = (journal: JournalReader, { id, ...alert }: Alert): Notice => ({
  type: alert.kind === "warning" ? "warning" : "alert",
  ...stampOf(journal, "alert", id),
  ...alert,
});
