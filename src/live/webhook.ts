// Posts a journal's orders and alerts. The journal is the queue, so a crash loses none.
import { request as plain } from "node:http";
import { request as secure } from "node:https";
import { setImmediate as breathe, setTimeout as sleep } from "node:timers/promises";
import { backoffMs } from "../feeds/connection/backoff.js";
import type { Delivered } from "../journal/records.js";
import type { Journal } from "../journal/writer.js";
import { codeOf } from "../support/errors.js";
import { alertEvent, type JournalEvent, orderEvent } from "./notices.js";

const ANSWER_MS = 5000;
const BATCH = 500;

/** Resolves to the reason for a failure. That never includes the address, which is a secret. */
function post(url: string, body: string, signal: AbortSignal): Promise<string | undefined> {
  return new Promise((resolve) => {
    const send = url.startsWith("https:") ? secure : plain;
    const headers = { "content-type": "application/json" };
    const request = send(url, { method: "POST", headers, signal, agent: false }, (reply) => {
      const { statusCode = 0 } = reply;
      resolve(statusCode >= 200 && statusCode < 300 ? undefined : `HTTP ${statusCode}`);
      reply.destroy();
    });
    const timer = setTimeout(() => {
      resolve(`no answer in ${ANSWER_MS / 1000} s`);
      request.destroy();
    }, ANSWER_MS);
    request.on("close", () => clearTimeout(timer));
    request.on("error", (error) => resolve(codeOf(error) ?? "no connection")).end(body);
  });
}

export class Webhook {
  private readonly ended = new AbortController();
  private sending: Promise<void> | undefined;

  constructor(
    private readonly url: string,
    private readonly journal: Journal,
    private readonly warn: (text: string) => void,
  ) {
    // Fixes where a new webhook begins, before any bar is taken.
    journal.delivered();
    this.wake();
  }

  /** There may be more to send. It is sent after the bar's own work. */
  wake(): void {
    this.sending ??= this.send().catch((error) => {
      this.sending = undefined;
      if (!this.ended.signal.aborted)
        this.warn(`The webhook's queue could not be kept (${codeOf(error) ?? "an error"}).`);
    });
  }

  /** Keeps sending for up to `patienceMs`. The rest is sent when the run is resumed. */
  async close(patienceMs: number): Promise<void> {
    const timer = setTimeout(() => this.ended.abort(), patienceMs);
    await this.sending;
    clearTimeout(timer);
    if (this.ended.signal.aborted)
      this.warn("The webhook has not had everything. The rest is sent when the run is resumed.");
    this.ended.abort();
  }

  private async send(): Promise<void> {
    const { signal } = this.ended;
    for (let failures = 0; ; ) {
      await breathe(undefined, { signal });
      const { events, upTo } = this.next();
      if (events.length === 0) break;
      const failure = await post(this.url, JSON.stringify({ events }), signal);
      signal.throwIfAborted();
      if (failure) {
        if (failures === 0) this.warn(`The webhook failed (${failure}), and is tried again.`);
        await sleep(backoffMs(failures++, Math.random), undefined, { signal });
      } else {
        failures = 0;
        this.journal.markDelivered(upTo);
      }
    }
    this.sending = undefined;
  }

  private next(): { events: JournalEvent[]; upTo: Delivered } {
    const { journal } = this;
    const delivered = journal.delivered();
    const orders = journal.ordersAfter(delivered, BATCH);
    const alerts = journal.alerts(delivered.alert);
    const last = orders.at(-1);
    return {
      events: [
        // A receiver should know of a correction before the orders that come of it.
        ...alerts.flatMap((alert) =>
          alert.kind === "corrected" ? alertEvent(journal, alert) : [],
        ),
        ...orders.map(({ order, number }) => orderEvent(journal, order, number)),
        ...alerts
          .filter(({ kind }) => kind !== "warning" && kind !== "corrected")
          .map((alert) => alertEvent(journal, alert)),
      ],
      upTo: {
        period: last?.order.period ?? delivered.period,
        number: last?.number ?? delivered.number,
        alert: alerts.at(-1)?.id ?? delivered.alert,
      },
    };
  }
}
