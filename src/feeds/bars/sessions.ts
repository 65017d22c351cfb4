// Bars on a market that opens and closes: New York's.
import { closeOf, zones } from "../../market/calendar.js";
import { DAY_MS } from "../../support/time.js";
import type { Grid, Slot } from "./grid.js";

const MINUTE_MS = 60_000;
const AUCTION_MS = MINUTE_MS;

export const HOURS = ["regular", "extended"] as const;
export type Hours = (typeof HOURS)[number];

/** One trading day: midnight UTC of its date, and minutes after New York's midnight. */
export interface Session extends Record<Hours, readonly [open: number, close: number]> {
  readonly date: number;
}

export const WEEKDAY: Omit<Session, "date"> = { regular: [570, 960], extended: [240, 1200] };

export const dateOf = (time: number) => Math.floor(time / DAY_MS) * DAY_MS;

/** A stretch of a calendar in few bytes: the weekdays that are shut, and the days with other hours. */
export interface CalendarMemo {
  readonly from: number;
  readonly to: number;
  readonly shut: readonly number[];
  readonly unusual: readonly Session[];
}

const isWeekday = (date: number) => new Date(date).getUTCDay() % 6 !== 0;
const weekdays = (from: number, to: number) =>
  Array.from({ length: (to - from) / DAY_MS + 1 }, (_, i) => from + i * DAY_MS).filter(isWeekday);

export function packCalendar(sessions: readonly Session[], from: number, to: number): CalendarMemo {
  const inside = sessions.filter(({ date }) => date >= from && date <= to);
  const usual = (day: Session) =>
    isWeekday(day.date) && HOURS.every((hours) => `${day[hours]}` === `${WEEKDAY[hours]}`);
  const shut = weekdays(from, to).filter((date) => !inside.some((day) => day.date === date));
  return { from, to, shut, unusual: inside.filter((day) => !usual(day)) };
}

export function unpackCalendar({ from, to, shut, unusual }: CalendarMemo): Session[] {
  const open = weekdays(from, to).filter((date) => !shut.includes(date));
  return [...open.map((date) => ({ date, ...WEEKDAY })), ...unusual];
}

type Span = { readonly date: number; readonly open: number; readonly close: number };

/** Bars stay aligned to the clock, and the open and the close cut them short. A day is a session. */
export class SessionGrid implements Grid {
  readonly extended: boolean;
  readonly bySession: boolean;
  private readonly daily: boolean;
  private calendar = new Map<number, Session>();
  /** The dates that the calendar covers. Outside them, every weekday is a session. */
  private covered = [0, -1];
  private readonly spans = new Map<number, Span | undefined>();

  constructor(
    readonly periodMs: number,
    private readonly hours: Hours,
  ) {
    this.daily = periodMs >= DAY_MS;
    this.extended = hours === "extended";
    this.bySession = this.daily && !this.extended;
  }

  /** Of two sessions with one date, the later in the list counts. */
  setCalendar(sessions: readonly Session[], from: number, to: number): void {
    this.calendar = new Map(sessions.map((session) => [session.date, session]));
    this.covered = [from, to];
    this.spans.clear();
  }

  slotFrom(time: number): Slot {
    const { periodMs } = this;
    const waitMs = this.bySession ? AUCTION_MS : 0;
    let date = dateOf(time) - DAY_MS;
    let span = this.spanOf(date);
    while (!span || time >= span.close + waitMs) {
      date += DAY_MS;
      span = this.spanOf(date);
    }
    if (!this.daily) {
      const end = closeOf(Math.max(time, span.open), periodMs);
      const close = Math.min(end, span.close);
      return { open: Math.max(end - periodMs, span.open), close, until: close, time: close };
    }
    // A period of several days ends with the last session in it.
    let last = span;
    for (let next = date + DAY_MS; next < closeOf(date, periodMs); next += DAY_MS)
      last = this.spanOf(next) ?? last;
    return { open: span.open, close: last.close, until: last.close + waitMs, time: last.date };
  }

  endOfBar(time: number): number {
    return this.daily ? this.slotFrom(dateOf(time) + DAY_MS / 3).until : time;
  }

  startOfDate(date: number): number {
    return this.daily ? date : date + DAY_MS / 6;
  }

  fits(intervalMs: number, from: number, to: number): boolean {
    if (intervalMs >= DAY_MS || this.bySession) return this.bySession && intervalMs === DAY_MS;
    for (let date = dateOf(from) - DAY_MS; date <= to; date += DAY_MS) {
      const span = this.spanOf(date);
      if (span && (span.open % intervalMs !== 0 || span.close % intervalMs !== 0)) return false;
    }
    return this.periodMs % intervalMs === 0;
  }

  private spanOf(date: number): Span | undefined {
    if (this.spans.has(date)) return this.spans.get(date);
    const listed = date >= this.covered[0] && date <= this.covered[1];
    const minutes = (listed ? this.calendar.get(date) : isWeekday(date) && WEEKDAY) || undefined;
    // The clocks change on Sunday night, so noon's offset holds for the whole of any session.
    const offset = zones().tzOffset("America/New_York", new Date(date + 0.7 * DAY_MS));
    const [open, close] = (minutes?.[this.hours] ?? []).map(
      (at) => date + (at - offset) * MINUTE_MS,
    );
    const span = minutes && { date, open, close };
    this.spans.set(date, span);
    return span;
  }
}
