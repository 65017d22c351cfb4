export const DAY_MS = 86_400_000;

/** ISO 8601 in UTC; a midnight is written as its date alone. */
export function formatTime(time: number): string {
  const iso = new Date(time).toISOString();
  return time % DAY_MS === 0 ? iso.slice(0, -14) : iso.replace(".000Z", "Z");
}

export const timeOrNull = (time: number) => (Number.isNaN(time) ? null : time);
