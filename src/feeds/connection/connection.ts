// One connection to a feed: its handshake, its messages, and signs that it has died.
import { InputError } from "../../support/errors.js";
import {
  BusyError,
  type FeedEvent,
  type FeedHealth,
  RejectedKeyError,
  type SocketFeed,
} from "../feed.js";
import type { Environment } from "./environment.js";
import { retryAfterMs } from "./rest.js";
import { list, MalformedError } from "./wire.js";

const PING_MS = 10_000;
const HANDSHAKE_MS = 15_000;
// A firewall's refusal can pass, but at the start it more often means a wrong address.
const FORBIDDEN_MS = 3000;

export interface Timing {
  readonly silenceMs?: number;
  readonly pingMs?: number;
  /** How often to look whether the machine has slept. */
  readonly pulseMs?: number;
}

interface Outlet {
  isEstablished(): boolean;
  emit(event: FeedEvent): void;
  drop(reason: string, askedMs?: number): void;
  fail(error: unknown, askedMs?: number): void;
}

function refusal(label: string, status: number): InputError {
  const message = `${label} refused the connection with HTTP ${status}.`;
  if (status === 401) return new RejectedKeyError(`${message} Check the credentials.`);
  const remedy = `${message} Check the address, and that the feed serves your region.`;
  return status === 403 ? new BusyError(remedy, FORBIDDEN_MS) : new InputError(remedy);
}

export function openConnection(
  feed: SocketFeed,
  health: FeedHealth,
  { clock, transport }: Environment,
  { pingMs = PING_MS, silenceMs = feed.silenceMs }: Timing,
  outlet: Outlet,
): { ping(): void; close(): void } {
  const ended = new AbortController();
  const outbox: string[] = [];
  const opened = clock.elapsed();
  const checkMs = Math.min(pingMs, silenceMs / 4);
  let receive: ((message: unknown) => void) | undefined;
  let cancelSend: (() => void) | undefined;
  // Silence is counted in checks, not by a clock: a long step or a sleep is then one check at most.
  let quietChecks = 0;
  let sincePing = 0;
  let signOfLife = true;

  const whileOpen =
    <Args extends unknown[]>(act: (...args: Args) => void) =>
    (...args: Args) => {
      if (!ended.signal.aborted) act(...args);
    };
  const [emit, drop, fail] = [
    whileOpen(outlet.emit),
    whileOpen(outlet.drop),
    whileOpen(outlet.fail),
  ];
  const guarded = (work: () => void) => {
    try {
      work();
    } catch (error) {
      if (error instanceof MalformedError || error instanceof SyntaxError) health.malformed++;
      else fail(error);
    }
  };

  function flush(): void {
    const text = outbox.shift();
    cancelSend =
      text !== undefined && feed.spacingMs ? clock.after(feed.spacingMs, flush) : undefined;
    if (text !== undefined) socket.send(text);
  }

  const socket = transport.connect(feed.url, {
    open() {
      receive = feed.open({
        health,
        signal: ended.signal,
        get established() {
          return outlet.isEstablished();
        },
        send(message) {
          outbox.push(JSON.stringify(message));
          if (!cancelSend) flush();
        },
        emit,
        drop,
      });
    },
    message(text) {
      health.frames++;
      health.lastFrameAt = clock.now();
      quietChecks = 0;
      signOfLife = true;
      guarded(() => {
        const frame: unknown = JSON.parse(text);
        if (!feed.batched) receive?.(frame);
        else for (const message of list(frame)) guarded(() => receive?.(message));
      });
    },
    pong() {
      signOfLife = true;
      emit({ kind: "alive" });
    },
    refused(status, retryAfter) {
      const askedMs = retryAfterMs(retryAfter, clock.now());
      if (status >= 500 || [408, 418, 429].includes(status)) drop(`HTTP ${status}`, askedMs);
      else fail(refusal(feed.label, status), askedMs);
    },
    closed(reason, malformed) {
      if (malformed) health.malformed++;
      drop(reason);
    },
  });

  function check(): void {
    cancelCheck = clock.after(checkMs, check);
    sincePing += checkMs;
    if (!health.connected && clock.elapsed() - opened > HANDSHAKE_MS)
      drop("no answer to the handshake");
    else if (quietChecks++ * checkMs >= silenceMs) drop(`silent for ${silenceMs / 1000} s`);
    else if (receive && sincePing >= pingMs) {
      if (!signOfLife) drop("no answer to a ping");
      else {
        sincePing = 0;
        signOfLife = false;
        socket.ping();
      }
    }
  }
  let cancelCheck = clock.after(checkMs, check);

  return {
    ping: whileOpen(() => receive && socket.ping()),
    close: whileOpen(() => {
      ended.abort();
      cancelCheck();
      cancelSend?.();
      socket.close();
    }),
  };
}
