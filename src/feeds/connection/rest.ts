// A venue's REST API: paced, retried where that can help, and bounded in time and size.
import { defer, finalize, map, of, retry, switchMap, throwError, timeout, timer } from "rxjs";
import { InputError, messageOf, OperationError } from "../../support/errors.js";
import type { FeedContext, Patience } from "../feed.js";
import { backoffMs } from "./backoff.js";
import { firstUnlessAborted, type Reply, sleep } from "./environment.js";
import { schedulerOf } from "./scheduler.js";
import { isFields } from "./wire.js";

const ATTEMPTS = 5;
const TIMEOUT_MS = 20_000;
// Less than this may be the jitter of a feed's stamps.
const LEAST_SLEEP_MS = 2000;

export const isPassing = (status: number) => status >= 500 || [408, 418, 429].includes(status);

/** A refusal that asking again would not change. */
export class RefusedError extends InputError {
  constructor(
    message: string,
    readonly status: number,
    /** The venue's own words, where it gave any. */
    readonly reason: string,
  ) {
    super(message);
  }
}

/** The venue has asked for a longer pause than the request can wait. */
export class BannedError extends OperationError {}

export interface RestOptions extends FeedContext {
  readonly venue: string;
  readonly baseUrl: string;
  /** The least time between requests of weight 1, to stay inside the venue's budget. */
  readonly spacingMs: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** Takes secrets out of text that came from the venue. */
  readonly redact?: (text: string) => string;
}

export type Get = (
  path: string,
  query: Record<string, string | number>,
  patience: Patience,
  weight?: number,
) => Promise<unknown>;

/** One for each host, since a ban covers all that is sent there. */
export function restClient(options: RestOptions): Get {
  const { venue, baseUrl, spacingMs, redact = (text) => text, warn } = options;
  const { clock, transport, random } = options.environment;
  const headers = { "user-agent": "trimtab", ...options.headers };
  const scheduler = schedulerOf(clock);
  let nextTurn = 0;
  let bannedUntil = 0;

  let sleptMs = 0;
  /** At the last ban: the date less the elapsed time, and the sleep that was known of. */
  let atBan = { skew: 0, sleptMs: 0 };
  const skew = () => clock.now() - clock.elapsed();

  /** A ban also runs out while the machine sleeps. The date alone is no proof, as it can be set. */
  function deductSleep(): void {
    const ms = Math.min(sleptMs - atBan.sleptMs, skew() - atBan.skew);
    if (ms < LEAST_SLEEP_MS) return;
    bannedUntil -= ms;
    atBan = { skew: atBan.skew + ms, sleptMs: atBan.sleptMs + ms };
  }

  async function takeTurn(patience: Patience, weight: number): Promise<void> {
    const { signal, maxWaitMs } = patience;
    sleptMs = patience.sleptMs ?? sleptMs;
    deductSleep();
    for (let now = clock.elapsed(); now < Math.max(nextTurn, bannedUntil); now = clock.elapsed()) {
      if (bannedUntil - now > maxWaitMs)
        throw new BannedError(
          `${venue} has asked for no requests for another ${Math.ceil((bannedUntil - now) / 1000)} s`,
        );
      await sleep(clock, Math.max(nextTurn, bannedUntil) - now, signal);
    }
    nextTurn = clock.elapsed() + spacingMs * weight;
  }

  function noteBan({ status, headers: sent }: Reply): void {
    const limited = status === 429 || status === 418;
    const reset = limited ? 1000 * Number(sent["x-ratelimit-reset"]) - clock.now() : 0;
    const waitMs = Math.max(retryAfterMs(sent["retry-after"], clock.now()), reset || 0);
    if (!(waitMs > 0)) return;
    bannedUntil = Math.max(bannedUntil, clock.elapsed() + waitMs);
    atBan = { skew: skew(), sleptMs };
    warn(
      `${venue} answered HTTP ${status}, and asks to wait ${Math.ceil(waitMs / 1000)} s (Retry-After). No request goes there until then.`,
    );
  }

  function request(url: URL) {
    const over = new AbortController();
    return defer(() => transport.get(url, headers, over.signal)).pipe(
      timeout({
        first: TIMEOUT_MS,
        scheduler,
        with: () => throwError(() => new Error("no answer in time")),
      }),
      finalize(() => over.abort()),
    );
  }

  return async (path, query, patience, weight = 1) => {
    const url = new URL(baseUrl.replace(/\/$/, "") + path);
    for (const [key, value] of Object.entries(query)) url.searchParams.set(key, `${value}`);
    let failures = 0;
    const answer = defer(() => takeTurn(patience, weight)).pipe(
      switchMap(() => request(url)),
      map((reply): unknown => {
        const { status, body } = reply;
        if (status >= 200 && status < 300) return JSON.parse(body);
        const reason = redact(reasonOf(body)).slice(0, 200);
        const problem = `HTTP ${status} ${reason}`.trim();
        noteBan(reply);
        // A firewall's 403 can pass, so it gets a second try.
        if (isPassing(status) || (status === 403 && failures === 0)) throw new Error(problem);
        throw new RefusedError(`${venue} refused ${path}: ${problem}`, status, reason);
      }),
      retry({
        delay(error: Error) {
          if (error instanceof InputError || error instanceof BannedError) throw error;
          if (++failures < ATTEMPTS)
            return bannedUntil > clock.elapsed()
              ? of(0)
              : timer(backoffMs(failures - 1, random), scheduler);
          const problem =
            error instanceof SyntaxError
              ? "the reply is not JSON"
              : redact(messageOf(error.cause ?? error));
          throw new OperationError(
            `${venue} did not answer ${path} in ${ATTEMPTS} tries: ${problem}`,
          );
        },
      }),
    );
    return firstUnlessAborted(answer, patience.signal);
  };
}

function reasonOf(body: string): string {
  try {
    const parsed: unknown = JSON.parse(body);
    return isFields(parsed) ? String(parsed.msg ?? parsed.message ?? "") : "";
  } catch {
    return "";
  }
}

/** The header gives seconds, or a date. */
export function retryAfterMs(header: string | undefined, now: number): number {
  if (header === undefined) return 0;
  return Math.max(0, 1000 * Number(header) || Date.parse(header) - now || 0);
}

/** For a symbol's own request: one that the venue no longer knows must not fail the others. */
export function emptyIfUnknown(error: unknown): [] {
  if (error instanceof RefusedError && [400, 404].includes(error.status)) return [];
  throw error;
}
