// Which rows of two dated tables belong together. A day is a day, whatever time it is stamped with.
import { DAY_MS } from "../support/time.js";
import { endOfPeriod } from "./calendar.js";

/** What a table's times leave unsaid. */
export interface Stamping {
  /** Each row was labelled by a month, and has the time of that month's start. */
  readonly labelledByMonth?: boolean;
  /** Added to a time, this gives one whose UTC date is the date that the row was written with. */
  readonly dayShiftMs?: number;
}

export interface Dates extends Stamping {
  readonly times: readonly number[];
}

type Place = (time: number) => number;

const WEEK_MS = 7 * DAY_MS;

const lastDayOfMonth: Place = (time) => endOfPeriod(time, "month") - DAY_MS;

/** The start of the date that a row stands for. A month stands for its last day. */
export const dayOf = ({ labelledByMonth, dayShiftMs = 0 }: Stamping): Place =>
  labelledByMonth ? lastDayOfMonth : (time) => Math.floor((time + dayShiftMs) / DAY_MS) * DAY_MS;

const onceEach = ({ times }: Dates, place: Place) =>
  new Set(times.map(place)).size === new Set(times).size;

const isDaily = (table: Dates) => onceEach(table, dayOf(table));

/** Such as the last trading day of each month, which can be days before the month's end. */
function isMonthEnds(table: Dates): boolean {
  const day = dayOf(table);
  const isLate = (time: number) => lastDayOfMonth(day(time)) - day(time) < WEEK_MS;
  return table.times.every(isLate) && onceEach(table, (time) => lastDayOfMonth(day(time)));
}

/**
 * Turns the times of a market's bars and of another table's rows into places that compare: a row is
 * known at every bar whose place is not before its own. A stream has no `bars` to judge by.
 */
export function align(bars: Dates | undefined, rows: Dates): { ofBar: Place; ofRow: Place } {
  const same: Place = (time) => time;
  const ofRow = dayOf(rows);
  if (!bars) return { ofBar: same, ofRow: isDaily(rows) ? ofRow : same };
  const ofBar = dayOf(bars);
  if (rows.labelledByMonth && isMonthEnds(bars))
    return { ofBar: (time) => lastDayOfMonth(ofBar(time)), ofRow };
  const hasNoClock = bars.times.every((time) => time % DAY_MS === 0);
  if (hasNoClock || (isDaily(bars) && isDaily(rows))) return { ofBar, ofRow };
  return { ofBar: same, ofRow: rows.labelledByMonth ? ofRow : same };
}

/** The time from which bars belong to `date`, which is a midnight in UTC. */
export const startOfDate = (date: number, { dayShiftMs = 0, labelledByMonth }: Stamping) =>
  labelledByMonth ? date - (new Date(date).getUTCDate() - 1) * DAY_MS : date - dayShiftMs;
