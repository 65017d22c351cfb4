// Whether all is well with a run, in one word and one sentence.
import { DAY_MS } from "../support/time.js";
import type { State } from "./records.js";

export interface Condition {
  readonly state: "live" | "stale" | "disconnected" | "market closed" | "stopped";
  readonly reason: string;
  /** Alive, connected and up to date. A run on a file need only have a recent row. */
  readonly well: boolean;
  /** By the machine's clock: when the last bar came, and when the next should. */
  readonly lastBarAt: number | null;
  readonly nextBarAt: number | null;
}

const AT_LIMIT = "The drawdown reached its limit, so trading stopped.";

/** A daily file's last row can be this old after a long weekend. */
export const FRESH_ROW_MS = 5 * DAY_MS;

export function conditionOf(run: State, running: boolean, now: number): Condition {
  const { pulse, feed, ended, failure, summary } = run;
  const alive = running && !ended && failure === undefined && summary.stopped !== "ruin";
  const stale = now > (pulse?.staleAt ?? Infinity);
  const said = (state: Condition["state"], reason: string): Condition => ({
    state,
    reason,
    well: alive && feed.connected && !stale,
    lastBarAt: pulse?.barAt ?? null,
    nextBarAt: alive ? (pulse?.dueAt ?? null) : null,
  });
  if (failure !== undefined) return said("stopped", `The strategy failed: ${failure}`);
  if (summary.stopped === "ruin") return said("stopped", "Wealth reached zero.");
  if (run.onFile) {
    const staleAt = pulse?.staleAt ?? (run.time ?? pulse?.barAt ?? -Infinity) + FRESH_ROW_MS;
    if (now > staleAt) return { ...said("stale", "The last row is too old."), well: false };
    if (!summary.stopped) return { ...said("live", "The last row is recent."), well: true };
    return { ...said("stopped", AT_LIMIT), well: true };
  }
  if (ended) return said("stopped", "The feed ended.");
  if (!running) return said("stopped", "The run is not going.");
  if (!feed.connected) return said("disconnected", "The feed is lost, and is being tried again.");
  if (stale) return said("stale", "The feed is connected, but the next bar is overdue.");
  if (summary.stopped) return said("stopped", AT_LIMIT);
  return now < (pulse?.opensAt ?? 0)
    ? said("market closed", "The feed is connected, and waits for the open.")
    : said("live", "Bars are arriving on time.");
}
