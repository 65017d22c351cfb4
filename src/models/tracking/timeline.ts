// Continuous time over a run of observations, through calendar periods of unequal length (ω).
import { type CalendarUnit, endOfPeriod } from "../../market/calendar.js";
import { InputError } from "../../support/errors.js";

const MAX_POINTS = 1_000_000;

export interface Moment {
  readonly t: number;
  /** Among the observations, from 0; it can fall between two. */
  readonly position: number;
}

/** Without a calendar, t counts the observations. A number divides them into that many equal periods. */
export function timeline(
  times: readonly number[],
  calendar: CalendarUnit | number | undefined,
  steps: number,
): Moment[] {
  if (calendar === undefined || times.length === 1)
    return times.map((_, t) => ({ t, position: t }));
  const periods = typeof calendar === "number" ? calendar : undefined;
  const ends = typeof calendar === "number" ? undefined : periodEnds(times, calendar);
  const count = (periods ?? (ends?.length ?? 1) - 1) * steps;
  if (count > MAX_POINTS)
    throw new InputError(`That is ${count} steps, and the limit is ${MAX_POINTS}. Lower --steps.`);
  return Array.from({ length: count + 1 }, (_, k) => {
    const t = k / steps;
    const period = Math.floor(t);
    if (!ends) return { t, position: (k * (times.length - 1)) / count };
    return {
      t,
      position: ends[period] + ((k % steps) * ((ends[period + 1] ?? 0) - ends[period])) / steps,
    };
  });
}

/** The first observation is t = 0, and each period ends on its last observation. */
function periodEnds(times: readonly number[], unit: CalendarUnit): number[] {
  if (Number.isNaN(times[0]))
    throw new InputError(
      `--calendar ${unit} needs dates, and these prices have none. Give a number of periods instead.`,
    );
  const ends = [0];
  for (let k = 1, end = endOfPeriod(times[0], unit); k < times.length; k++) {
    if (times[k] < end) continue;
    end = endOfPeriod(times[k], unit);
    // A single day at either end belongs to the period beside it.
    if (k > 1 && k < times.length - 1) ends.push(k - 1);
  }
  return [...ends, times.length - 1];
}
