import { lazy } from "../support/lazy.js";

export const CALENDAR_UNITS = ["day", "week", "month", "quarter", "year"] as const;
export type CalendarUnit = (typeof CALENDAR_UNITS)[number];

type DateFns = typeof import("date-fns");

/** One function at a time: the whole of date-fns takes longer to load than most runs take. */
function dateFn<Name extends keyof DateFns>(name: Name): () => DateFns[Name] {
  const load = lazy<DateFns>(`date-fns/${name}`);
  return () => load()[name];
}

export const zones = lazy<typeof import("@date-fns/tz")>("@date-fns/tz");

const UNITS = {
  day: [dateFn("startOfDay"), dateFn("addDays")],
  week: [dateFn("startOfISOWeek"), dateFn("addWeeks")],
  month: [dateFn("startOfMonth"), dateFn("addMonths")],
  quarter: [dateFn("startOfQuarter"), dateFn("addQuarters")],
  year: [dateFn("startOfYear"), dateFn("addYears")],
} as const;

/** When the calendar period around `time` ends, in UTC. Weeks start on Monday. */
export function endOfPeriod(time: number, unit: CalendarUnit): number {
  const [startOf, add] = UNITS[unit];
  const start: Date = startOf()(new (zones().TZDate)(time, "UTC"));
  return add()(start, 1).getTime();
}

/** The end of the period [open, close) that holds `time`. Periods count from the epoch, in UTC. */
export const closeOf = (time: number, periodMs: number) =>
  (Math.floor(time / periodMs) + 1) * periodMs;
