// Where bars begin and end.
import { closeOf } from "../../market/calendar.js";

/** The span of one bar: it has the last prices in [open, close). */
export interface Slot {
  readonly open: number;
  readonly close: number;
  /** When the bar is complete: its close, or later where a closing auction is waited for. */
  readonly until: number;
  /** The bar's time: its close, or a session's date. */
  readonly time: number;
}

export interface Grid {
  readonly periodMs: number;
  /** Whether trades that the venue marks as outside regular hours count. */
  readonly extended: boolean;
  /** Whether a bar is made of whole regular sessions, as a venue's daily candle is. */
  readonly bySession: boolean;
  /** The slot that is not complete at `time`: the one around it, or else the next. */
  slotFrom(time: number): Slot;
  /** When the bar with this time was complete. */
  endOfBar(time: number): number;
  /** The least time of a bar that lies in an ex-date, given as midnight UTC. */
  startOfDate(date: number): number;
  /** Whether candles of this length never straddle the edge of a slot in this span. */
  fits(intervalMs: number, from: number, to: number): boolean;
}

/** Periods that count from the epoch, in UTC, at all hours. */
export function clockGrid(periodMs: number): Grid {
  return {
    periodMs,
    extended: true,
    bySession: false,
    slotFrom(time) {
      const close = closeOf(time, periodMs);
      return { open: close - periodMs, close, until: close, time: close };
    },
    endOfBar: (time) => time,
    // A bar that closes at midnight belongs to the day before, and so does New York's evening.
    startOfDate: (date) => date + 4 * 3_600_000,
    fits: (intervalMs) => periodMs % intervalMs === 0,
  };
}
