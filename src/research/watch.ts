// How far several runs have come, on whichever threads they are.
import type { WorkProgress } from "./work.js";

const EVERY_MS = 200;
// A run's pace is not known before it has had this long.
const SETTLE_MS = 1000;

export interface Watched {
  readonly name: string;
  readonly periods: number;
  /** In nanoseconds, for a run that has not begun. */
  readonly guess: number;
}

export class Watch {
  /** Each run's periods so far, in memory that threads share. */
  private readonly counts: Int32Array;
  private readonly began = new Map<number, number>();
  private readonly ended = new Set<number>();
  private readonly timer: NodeJS.Timeout;
  private due = 0;

  constructor(
    private readonly runs: readonly Watched[],
    private readonly threads: number,
    private readonly listener: (progress: WorkProgress) => void,
  ) {
    this.counts = new Int32Array(new SharedArrayBuffer(4 * runs.length));
    this.timer = setInterval(() => this.tell(), EVERY_MS);
  }

  counterOf(run: number): Int32Array {
    return this.counts.subarray(run, run + 1);
  }

  /** For a run on this thread, which keeps the timer from firing. */
  step(run: number, periods: number): void {
    this.counts[run] = periods;
    if (performance.now() > this.due) this.tell();
  }

  end(run: number): void {
    this.counts[run] = this.runs[run].periods;
    this.ended.add(run);
    this.tell();
  }

  close(): void {
    clearInterval(this.timer);
  }

  private tell(): void {
    const now = performance.now();
    this.due = now + EVERY_MS;
    let [done, total, workMs] = [0, 0, 0];
    let slowest: WorkProgress["slowest"];
    for (const [k, { name, periods, guess }] of this.runs.entries()) {
      const count = this.counts[k];
      done += count;
      total += periods;
      if (this.ended.has(k)) continue;
      if (count > 0 && !this.began.has(k)) this.began.set(k, now);
      const spentMs = now - (this.began.get(k) ?? now);
      const leftMs = (spentMs * (periods - count)) / count;
      workMs += spentMs < SETTLE_MS ? guess / 1e6 : leftMs;
      if (spentMs >= SETTLE_MS && leftMs >= (slowest?.leftMs ?? 0)) slowest = { name, leftMs };
    }
    const leftMs = Math.max(workMs / this.threads, slowest?.leftMs ?? 0);
    this.listener({ done, total, leftMs, slowest });
  }
}
