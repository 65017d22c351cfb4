// One connection to a feed, as an Observable that fails when the connection does.
import { concatMap, filter, interval, NEVER, Observable, Subject, timer } from "rxjs";
import { InputError } from "../../support/errors.js";
import {
  BusyError,
  type FeedEvent,
  type Link,
  RejectedKeyError,
  type SocketFeed,
} from "../feed.js";
import type { Environment } from "./environment.js";
import { isPassing, retryAfterMs } from "./rest.js";
import { schedulerOf } from "./scheduler.js";
import { list, MalformedError } from "./wire.js";

export const PING_MS = 10_000;
const HANDSHAKE_MS = 15_000;
// A firewall's refusal can pass, but at the start it more often means a wrong address.
const FORBIDDEN_MS = 3000;

export interface Timing {
  readonly silenceMs?: number;
  readonly pingMs?: number;
  /** How often to look whether the machine has slept. */
  readonly pulseMs?: number;
}

export interface ConnectOptions extends Pick<Link, "health"> {
  readonly environment: Environment;
  readonly timing?: Timing;
  /** Whether the run is under way already. It also is once a subscription has succeeded. */
  readonly established?: boolean;
  /** Each value asks for a ping at once. */
  readonly probes?: Observable<void>;
}

/** An end of a connection that another try may cure. */
export class DroppedError extends Error {}

function refusal(label: string, status: number): Error {
  if (isPassing(status)) return new DroppedError(`HTTP ${status}`);
  const message = `${label} refused the connection with HTTP ${status}.`;
  if (status === 401) return new RejectedKeyError(`${message} Check the credentials.`);
  if (status === 407) return new InputError(`${message} Check the proxy's user and password.`);
  const remedy = `${message} Check the address, and that the feed serves your region.`;
  return status === 403 ? new BusyError(remedy, FORBIDDEN_MS) : new InputError(remedy);
}

export function socketEvents(
  feed: SocketFeed,
  run: Pick<Link, "health" | "established">,
  { environment: { clock, transport }, timing, probes = NEVER }: ConnectOptions,
): Observable<FeedEvent> {
  const { health } = run;
  const scheduler = schedulerOf(clock);
  return new Observable<FeedEvent>((subscriber) => {
    const ended = new AbortController();
    const outbox = new Subject<object>();
    const emit = (event: FeedEvent) => subscriber.next(event);
    const drop = (reason: string) => subscriber.error(new DroppedError(reason));
    let receive: ((message: unknown) => void) | undefined;
    let answered = true;

    function guarded(work: () => void): void {
      try {
        work();
      } catch (error) {
        if (error instanceof MalformedError || error instanceof SyntaxError) health.malformed++;
        else subscriber.error(error);
      }
    }

    const socket = transport.connect(feed.url, {
      open() {
        receive = feed.open({
          health,
          signal: ended.signal,
          get established() {
            return run.established;
          },
          send: (message) => outbox.next(message),
          emit,
          drop,
        });
      },
      message(text) {
        health.frames++;
        health.lastFrameAt = clock.now();
        answered = true;
        guarded(() => {
          const frame: unknown = JSON.parse(text);
          if (!feed.batched) receive?.(frame);
          else for (const message of list(frame)) guarded(() => receive?.(message));
        });
      },
      pong() {
        answered = true;
        emit({ kind: "alive" });
      },
      refused(status, retryAfter) {
        const askedMs = retryAfterMs(retryAfter, clock.now());
        subscriber.error(Object.assign(refusal(feed.label, status), { askedMs }));
      },
      closed(reason, malformed) {
        if (malformed) health.malformed++;
        drop(reason);
      },
    });

    const isOpen = filter(() => receive !== undefined);
    const sent = outbox.pipe(
      concatMap((message) => {
        socket.send(JSON.stringify(message));
        return feed.spacingMs ? timer(feed.spacingMs, scheduler) : [];
      }),
    );
    const pings = interval(timing?.pingMs ?? PING_MS, scheduler).pipe(isOpen);
    const ungreeted = timer(HANDSHAKE_MS, scheduler).pipe(filter(() => !health.connected));
    subscriber.add(sent.subscribe());
    subscriber.add(probes.pipe(isOpen).subscribe(() => socket.ping()));
    subscriber.add(ungreeted.subscribe(() => drop("no answer to the handshake")));
    subscriber.add(
      pings.subscribe(() => {
        if (!answered) return drop("no answer to a ping");
        answered = false;
        socket.ping();
      }),
    );
    return () => {
      ended.abort();
      socket.close();
    };
  });
}
