// pandas stores a period as its number, counted from 1970. Its price is known when it ends.
import { InputError } from "../../support/errors.js";
import { DAY_MS } from "../../support/time.js";

const WEEKDAYS = "SUN MON TUE WED THU FRI SAT".split(" ");
const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");
const UNIT_MS = new Map(
  Object.entries({ h: 3.6e6, H: 3.6e6, min: 6e4, T: 6e4, s: 1e3, S: 1e3, ms: 1, L: 1 }),
);

/** Empty for pandas' mark of a missing period, which is far out of range. */
const iso = (time: number) => new Date(time).toJSON() ?? "";
const day = (days: number) => iso(days * DAY_MS).slice(0, 10);
const month = (months: number) => iso(Date.UTC(1970, months)).slice(0, 7);

/** Writes a period as its last day, or from a month upwards as its last month. */
export function periodWriter(frequency: string, place: string): (ordinal: number) => string {
  const [, multiple, unit = "", anchor] = /^(\d*)([A-Za-z]+?)E?(?:-(\w+))?$/.exec(frequency) ?? [];
  const more = Number(multiple || 1) - 1;
  const yearEnd = MONTHS.indexOf(anchor ?? "DEC");
  switch (unit) {
    case "D":
      return (n) => day(n + more);
    case "B":
      // 1970 began on a Thursday, three days into its week.
      return (n) => day(n + more + 2 * Math.floor((n + more + 3) / 5));
    case "W":
      return (n) => day(7 * (n + more) - 4 + WEEKDAYS.indexOf(anchor ?? "SUN"));
    case "M":
      return (n) => month(n + more);
    case "Q":
      return (n) => month(3 * (n + more) + yearEnd - 9);
    case "Y":
    case "A":
      return (n) => month(12 * (n + more) + yearEnd);
  }
  const ms = UNIT_MS.get(unit);
  if (ms) return (n) => iso(n * ms);
  throw new InputError(
    `${place} holds periods of "${frequency}", which cannot be read. Convert them with to_timestamp().`,
  );
}
