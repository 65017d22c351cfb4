// Posts a journal's orders and alerts. The journal is the queue, so a crash loses none.
import { request as plain } from "node:http";
import { request as secure } from "node:https";
import { setImmediate as breathe } from "node:timers/promises";
import {
  catchError,
  defer,
  EMPTY,
  exhaustMap,
  lastValueFrom,
  map,
  mergeMap,
  Observable,
  of,
  repeat,
  retry,
  Subject,
  takeUntil,
  takeWhile,
  timeout,
  timer,
} from "rxjs";
import { backoffMs } from "../feeds/connection/backoff.js";
import type { Delivered } from "../journal/records.js";
import type { Journal } from "../journal/writer.js";
import { codeOf } from "../support/errors.js";
import { alertEvent, type JournalEvent, orderEvent } from "./notices.js";

const ANSWER_MS = 5000;
const BATCH = 500;

/** Why a request failed. That never includes the address, which is a secret. */
class Undelivered extends Error {}

function post(url: string, body: string): Observable<void> {
  return new Observable<void>((subscriber) => {
    const fail = (reason: string) => subscriber.error(new Undelivered(reason));
    const send = url.startsWith("https:") ? secure : plain;
    const headers = { "content-type": "application/json" };
    const request = send(url, { method: "POST", headers, agent: false }, (reply) => {
      const { statusCode = 0 } = reply;
      reply.destroy();
      if (statusCode < 200 || statusCode >= 300) return fail(`HTTP ${statusCode}`);
      subscriber.next();
      subscriber.complete();
    });
    request.on("error", (error) => fail(codeOf(error) ?? "no connection")).end(body);
    return () => request.destroy();
  }).pipe(
    timeout({
      first: ANSWER_MS,
      with: () => {
        throw new Undelivered(`no answer in ${ANSWER_MS / 1000} s`);
      },
    }),
  );
}

export class Webhook {
  private readonly wakes = new Subject<void>();
  private readonly givenUp = new Subject<void>();
  private readonly sent: Promise<unknown>;

  constructor(
    private readonly url: string,
    private readonly journal: Journal,
    private readonly warn: (text: string) => void,
  ) {
    // Fixes where a new webhook begins, before any bar is taken.
    journal.delivered();
    const sending = this.wakes.pipe(
      exhaustMap(() => this.sendAll()),
      takeUntil(this.givenUp),
    );
    this.sent = lastValueFrom(sending, { defaultValue: null });
    this.wake();
  }

  /** There may be more to send. It is sent after the bar's own work. */
  wake(): void {
    this.wakes.next();
  }

  /** Keeps sending for up to `patienceMs`. The rest is sent when the run is resumed. */
  async close(patienceMs: number): Promise<void> {
    let late = false;
    const patience = timer(patienceMs).subscribe(() => {
      late = true;
      this.givenUp.next();
    });
    this.wakes.complete();
    await this.sent.finally(() => patience.unsubscribe());
    if (late)
      this.warn("The webhook has not had everything. The rest is sent when the run is resumed.");
  }

  private sendAll(): Observable<unknown> {
    return defer(() => breathe()).pipe(
      mergeMap(() => this.sendBatch()),
      retry({
        delay: (error, failures) => {
          if (!(error instanceof Undelivered)) throw error;
          if (failures === 1)
            this.warn(`The webhook failed (${error.message}), and is tried again.`);
          return timer(backoffMs(failures - 1, Math.random));
        },
      }),
      repeat(),
      takeWhile((sentAny) => sentAny),
      catchError((error) => {
        this.warn(`The webhook's queue could not be kept (${codeOf(error) ?? "an error"}).`);
        return EMPTY;
      }),
    );
  }

  private sendBatch(): Observable<boolean> {
    const { events, upTo } = this.next();
    if (events.length === 0) return of(false);
    return post(this.url, JSON.stringify({ events })).pipe(
      map(() => {
        this.journal.markDelivered(upTo);
        return true;
      }),
    );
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
        ...orders.map((one) => orderEvent(journal, one)),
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
