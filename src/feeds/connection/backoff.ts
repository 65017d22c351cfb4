const FIRST_MS = 200;
const LONGEST_MS = 30_000;

/** Doubles with each failure, and is jittered so that many clients do not return together. */
export function backoffMs(failures: number, random = Math.random): number {
  return Math.round(Math.min(LONGEST_MS, FIRST_MS * 2 ** failures) * (0.5 + random() / 2));
}
