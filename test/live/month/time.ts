export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const iso = (time) => new Date(time).toISOString();
export const dateOf = (time) => iso(time).slice(0, 10);
export const floorTo = (time, step) => Math.floor(time / step) * step;

/** The index of the first of `events` at or after `time`. */
export function indexAt(events, time) {
  let [low, high] = [0, events.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (events[middle].at < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const between = (events, from, to) =>
  events.slice(indexAt(events, from), indexAt(events, to));
