// A feed's connections one after another: staleness, back-off, and which refusals end a run.
import {
  catchError,
  concatWith,
  defer,
  finalize,
  interval,
  mergeMap,
  mergeWith,
  type Observable,
  of,
  repeat,
  takeWhile,
  tap,
  throwError,
  timer,
} from "rxjs";
import { InputError, messageOf } from "../../support/errors.js";
import { BusyError, type Feed, type FeedEvent, RejectedKeyError } from "../feed.js";
import { backoffMs } from "./backoff.js";
import { type ConnectOptions, DroppedError, PING_MS, socketEvents } from "./connection.js";
import { schedulerOf } from "./scheduler.js";

// A venue that accepts a connection and drops it at once must not be hammered.
const STABLE_MS = 10_000;

const dropped = (reason: string) => throwError(() => new DroppedError(reason));

/** A feed's events across any number of connections. A disconnect is one more event. */
export function connect(feed: Feed, options: ConnectOptions): Observable<FeedEvent> {
  const {
    health,
    environment,
    timing: { pingMs = PING_MS, silenceMs = feed.silenceMs } = {},
  } = options;
  const { clock, random } = environment;
  const scheduler = schedulerOf(clock);

  // Silence is counted in checks. `timeout` would blame the feed for a long step or a sleep.
  const checkMs = Math.min(pingMs, silenceMs / 4);
  const staleness = defer(() => {
    let [frames, heardAt] = [health.frames, 0];
    return interval(checkMs, scheduler).pipe(
      mergeMap((check) => {
        if (health.frames !== frames) [frames, heardAt] = [health.frames, check];
        return (check - heardAt) * checkMs < silenceMs
          ? []
          : dropped(`silent for ${silenceMs / 1000} s`);
      }),
    );
  });

  return defer(() => {
    const run = { health, established: options.established ?? false };
    let [failures, retryMs, startedAt] = [0, 0, 0];
    let busySince: number | undefined;

    function attempt(): Observable<FeedEvent> {
      startedAt = clock.elapsed();
      if ("url" in feed) return socketEvents(feed, run, options);
      return defer(() => feed.events(run)).pipe(
        tap(() => {
          health.frames++;
          health.lastFrameAt = clock.now();
        }),
        catchError((error) =>
          error instanceof InputError ? throwError(() => error) : dropped(messageOf(error)),
        ),
        concatWith(dropped("the stream stopped")),
      );
    }

    function isFinal(error: Error): boolean {
      if (error instanceof DroppedError) return false;
      if (!(error instanceof InputError) || error instanceof RejectedKeyError) return true;
      if (run.established) return false;
      busySince ??= clock.elapsed();
      return !(error instanceof BusyError && clock.elapsed() - busySince < error.patienceMs);
    }

    return defer(attempt).pipe(
      mergeWith(staleness),
      tap(({ kind }) => {
        if (kind === "subscribed") run.established = health.connected = true;
        else if (feed.replays && kind !== "heartbeat" && kind !== "alive") failures = 0;
      }),
      catchError((error: Error & { askedMs?: number }) => {
        if (isFinal(error)) throw error;
        // Tries that fail belong to the same outage.
        if (health.connected) health.disconnects++;
        if (health.connected && clock.elapsed() - startedAt > STABLE_MS) failures = 0;
        health.connected = false;
        retryMs = Math.max(error.askedMs ?? 0, backoffMs(failures++, random));
        return of({
          kind: "disconnected",
          reason: error.message.replace(/\.$/, ""),
          retryMs,
        } as const);
      }),
      repeat({ delay: () => timer(retryMs, scheduler) }),
      takeWhile(({ kind }) => kind !== "ended", true),
      finalize(() => {
        health.connected = false;
      }),
    );
  });
}
