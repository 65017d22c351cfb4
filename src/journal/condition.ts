// Whether all is well with a run, in one word and one sentence.
import type { State } from "./records.js";

export interface Condition {
  readonly state: "live" | "stale" | "disconnected" | "market closed" | "stopped";
  readonly reason: string;
  /** Alive, connected and up to date. */
  readonly well: boolean;
  /** By the machine's clock: when the last bar came, and when the next should. */
  readonly lastBarAt: number | null;
  readonly nextBarAt: number | null;
}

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
  if (ended) return said("stopped", "The feed ended.");
  if (!running) return said("stopped", "The run is not going.");
  if (!feed.connected) return said("disconnected", "The feed is lost, and is being tried again.");
  if (stale) return said("stale", "The feed is connected, but the next bar is overdue.");
  if (summary.stopped)
    return said("stopped", "The drawdown reached its limit, so trading stopped.");
  return now < (pulse?.opensAt ?? 0)
    ? said("market closed", "The feed is connected, and waits for the open.")
    : said("live", "Bars are arriving on time.");
}
