// All that the live path takes from the outside world, so that a month can be simulated in a second.
import {
  firstValueFrom,
  fromEvent,
  merge,
  mergeMap,
  type Observable,
  throwError,
  timer,
} from "rxjs";
import { schedulerOf } from "./scheduler.js";

export interface Clock {
  /** The machine's date, in epoch milliseconds. It may be wrong, and may be set at any moment. */
  now(): number;
  /** Milliseconds that never step. They may stand still while the machine sleeps. */
  elapsed(): number;
  /** Calls back once `elapsed` has grown by `ms`. Returns what cancels that. */
  after(ms: number, callback: () => void): () => void;
}

export interface SocketListener {
  open(): void;
  message(text: string): void;
  pong(): void;
  /** The server answered the upgrade with this HTTP status. */
  refused(status: number, retryAfter: string | undefined): void;
  /** `malformed` if the cause was a frame that broke the protocol or the size limit. */
  closed(reason: string, malformed?: boolean): void;
}

export interface Socket {
  send(text: string): void;
  ping(): void;
  /** The listener hears nothing more. */
  close(): void;
}

export interface Reply {
  readonly status: number;
  /** By lower-case name. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: string;
}

export interface Transport {
  /** The listener is never called before this returns. */
  connect(url: string, listener: SocketListener): Socket;
  /** Rejects on a network failure, and as soon as `signal` aborts. */
  get(url: URL, headers: Readonly<Record<string, string>>, signal: AbortSignal): Promise<Reply>;
}

export interface Environment {
  readonly clock: Clock;
  readonly transport: Transport;
  /** For jitter. */
  random(): number;
}

/** The first value. It rejects with the signal's reason as soon as that aborts. */
export function firstUnlessAborted<Value>(
  source: Observable<Value>,
  signal: AbortSignal,
): Promise<Value> {
  if (signal.aborted) return Promise.reject(signal.reason);
  const aborted = fromEvent(signal, "abort").pipe(mergeMap(() => throwError(() => signal.reason)));
  return firstValueFrom(merge(aborted, source));
}

export async function sleep(clock: Clock, ms: number, signal: AbortSignal): Promise<void> {
  await firstUnlessAborted(timer(ms, schedulerOf(clock)), signal);
}

/** Gives `work` a signal that aborts with `signal`, or after `ms`. */
export async function within<Result>(
  clock: Clock,
  ms: number,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  const limited = new AbortController();
  const abort = () => limited.abort(signal.reason);
  const cancel = clock.after(ms, () => limited.abort(new Error("no answer in time")));
  signal.addEventListener("abort", abort);
  try {
    return await work(limited.signal);
  } finally {
    cancel();
    signal.removeEventListener("abort", abort);
  }
}
