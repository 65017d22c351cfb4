// When the market is open, worked out without the product's time zone code.
import { DAY, floorTo, HOUR } from "./time.js";

const SUMMER = [Date.UTC(2026, 2, 8), Date.UTC(2026, 10, 1)];
/** Mondays from which a month crosses a change of daylight saving. */
export const STARTS = [Date.UTC(2026, 1, 23), Date.UTC(2026, 9, 19)];

/** Days are named by their midnight UTC. */
export const newYorkMidnight = (day) => day + (day > SUMMER[0] && day <= SUMMER[1] ? 4 : 5) * HOUR;

/** A day's hours in New York and in epoch time; nothing if the market is shut. */
export function tradingDay({ holiday, halfDay }, day) {
  if (day === holiday || [0, 6].includes(new Date(day).getUTCDay())) return undefined;
  const half = day === halfDay;
  const at = (hour) => newYorkMidnight(day) + hour * HOUR;
  return {
    day,
    half,
    early: at(4),
    open: at(9.5),
    close: at(half ? 13 : 16),
    late: at(half ? 17 : 20),
  };
}

export function tradingDays(calendar, from, to) {
  const days = [];
  for (let day = floorTo(from, DAY); day <= to; day += DAY) days.push(tradingDay(calendar, day));
  return days.filter(Boolean);
}

/** Each bar's span, and the `time` under which it is journalled. */
export function barSpans({ stocks, calendar, hours, periodMs, history, end }) {
  const cut = (open, close, day) => {
    const spans = [];
    for (let from = floorTo(open, periodMs); from < close; from += periodMs) {
      const to = Math.min(close, from + periodMs);
      spans.push({ start: Math.max(open, from), end: to, time: to, day });
    }
    return spans;
  };
  if (!stocks) return cut(history, floorTo(end, periodMs));
  const regular = hours === "regular";
  return tradingDays(calendar, history, end)
    .flatMap(({ day, early, open, close, late }) => {
      const [start, end] = regular ? [open, close] : [early, late];
      return periodMs < DAY
        ? cut(start, end, day)
        : { start, end, time: day, day, auction: regular };
    })
    .filter((span) => span.end <= end);
}
