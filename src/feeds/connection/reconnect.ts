// The life cycle of a feed's socket: liveness, reconnection, and which refusals end a run.
import { Observable } from "rxjs";
import { InputError } from "../../support/errors.js";
import {
  BusyError,
  type Feed,
  type FeedEvent,
  type FeedHealth,
  RejectedKeyError,
  type SocketFeed,
} from "../feed.js";
import { backoffMs } from "./backoff.js";
import { openConnection, type Timing } from "./connection.js";
import type { Environment } from "./environment.js";

// A venue that accepts a connection and drops it at once must not be hammered.
const STABLE_MS = 10_000;

export interface ConnectOptions {
  readonly health: FeedHealth;
  readonly environment: Environment;
  readonly timing?: Timing;
  /** Whether the run is under way already. It also is once a subscription has succeeded. */
  readonly established?: boolean;
  /** Each value asks for a ping at once. */
  readonly probes?: Observable<void>;
}

/** A feed's events across any number of connections. A disconnect is one more event. */
export function connect(feed: Feed, options: ConnectOptions): Observable<FeedEvent> {
  const { health, environment, timing = {} } = options;
  const { clock, random } = environment;
  return new Observable<FeedEvent>((subscriber) => {
    let established = options.established ?? false;
    let failures = 0;
    let busySince: number | undefined;
    let connection: ReturnType<typeof openConnection> | undefined;
    let cancelRetry = () => {};

    function isFinal(error: unknown): boolean {
      if (!(error instanceof InputError) || error instanceof RejectedKeyError) return true;
      if (established) return false;
      busySince ??= clock.elapsed();
      return !(error instanceof BusyError && clock.elapsed() - busySince < error.patienceMs);
    }

    function attempt(): void {
      const started = clock.elapsed();
      let replayed = false;
      const drop = (reason: string, askedMs = 0) => {
        connection?.close();
        if (replayed || (health.connected && clock.elapsed() - started > STABLE_MS)) failures = 0;
        health.connected = false;
        health.disconnects++;
        const retryMs = Math.max(askedMs, backoffMs(failures++, random));
        cancelRetry = clock.after(retryMs, attempt);
        subscriber.next({ kind: "disconnected", reason, retryMs });
      };
      connection = openConnection(feed as SocketFeed, health, environment, timing, {
        isEstablished: () => established,
        emit(event) {
          if (event.kind === "subscribed") established = health.connected = true;
          else if (feed.replays && event.kind !== "heartbeat" && event.kind !== "alive")
            replayed = true;
          subscriber.next(event);
          if (event.kind === "ended") subscriber.complete();
        },
        drop,
        fail(error, askedMs) {
          if (isFinal(error)) subscriber.error(error);
          else drop((error as Error).message.replace(/\.$/, ""), askedMs);
        },
      });
    }

    attempt();
    subscriber.add(options.probes?.subscribe(() => connection?.ping()));
    return () => {
      cancelRetry();
      connection?.close();
      health.connected = false;
    };
  });
}
