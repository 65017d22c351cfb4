// When the next bar is due, by this machine's clock, and so whether a run is well.
import { lagLimitMs } from "../feeds/bars/bar-events.js";
import type { Grid } from "../feeds/bars/grid.js";
import { FRESH_ROW_MS } from "../journal/condition.js";
import type { Pulse, State } from "../journal/records.js";
import { DAY_MS } from "../support/time.js";

const REMEMBERED = 10;
const LONGEST_SLACK_MS = 1_800_000;

export class Pacer {
  pulse: Pulse;
  private lastTime = Number.NaN;
  /** The latest waits between bars that come ready-made, or not in real time. */
  private readonly gaps: number[] = [];

  constructor(
    private readonly grid: Grid,
    private readonly delayMs: number,
    now: number,
    before: State | undefined,
  ) {
    this.pulse = this.onGrid(now, before?.pulse?.barAt ?? null);
    this.lastTime = before?.time ?? Number.NaN;
  }

  /** `byVenue` says that bars are made here, of a venue's ticks. */
  noteBar(time: number, now: number, byVenue: boolean): void {
    const realTime = Math.abs(now - time) < DAY_MS + this.grid.periodMs;
    const gap = realTime ? time - this.lastTime : now - (this.pulse.barAt ?? Number.NaN);
    this.lastTime = time;
    if (gap >= 0 && this.gaps.push(gap) > REMEMBERED) this.gaps.shift();
    if (byVenue || this.gaps.length === 0) this.pulse = this.onGrid(now, now);
    else {
      const longest = Math.max(...this.gaps);
      const dueAt = now + Math.min(...this.gaps);
      this.pulse = { barAt: now, dueAt, staleAt: now + longest + slackOf(longest), opensAt: null };
    }
  }

  /** No bar came. Returns whether that is because the market has closed. */
  review(now: number): boolean {
    const next = this.onGrid(now, this.pulse.barAt);
    if (next.opensAt === null || next.opensAt === this.pulse.opensAt) return false;
    this.pulse = next;
    return true;
  }

  private onGrid(now: number, barAt: number | null): Pulse {
    const { grid, delayMs } = this;
    // A bar can close a moment before its time is up by this clock.
    const { open, until } = grid.slotFrom(now - delayMs + Math.min(1000, grid.periodMs / 4));
    const [opensAt, dueAt] = [open + delayMs, until + delayMs];
    const staleAt = dueAt + slackOf(grid.periodMs);
    return { barAt, dueAt, staleAt, opensAt: opensAt > now + 1000 ? opensAt : null };
  }
}

/** A file's next row is overdue after a long weekend, or later if its rows are further apart. */
export class RowPacer {
  private readonly times: number[] = [];

  /** An undated row is as old as the run that took it. */
  pulseAt(time: number, now: number): Pulse {
    const { times } = this;
    if (times.push(time) > REMEMBERED) times.shift();
    const spacing = (time - times[0]) / (times.length - 1) || 0;
    const staleAt = (Number.isNaN(time) ? now : time) + Math.max(FRESH_ROW_MS, 1.5 * spacing);
    return { barAt: now, dueAt: null, staleAt, opensAt: null };
  }
}

// One quiet period, which makes no bar, is no cause for alarm.
const slackOf = (periodMs: number) => Math.min(LONGEST_SLACK_MS, periodMs) + lagLimitMs(periodMs);
