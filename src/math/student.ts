// Student's t, for whole degrees of freedom.
import { lazy } from "../support/lazy.js";

const jstat = lazy<{ studentt: { inv(probability: number, freedom: number): number } }>("jstat");

/** The chance of a value further from 0 than `t`. This series is exact, and jstat's has 8 digits. */
export function studentTail(t: number, freedom: number): number {
  const angle = Math.atan(Math.abs(t) / Math.sqrt(freedom));
  const odd = freedom % 2;
  let series = 0;
  for (let k = odd, term = Math.cos(angle) ** odd; k <= freedom - 2; k += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (k + 1)) / (k + 2);
  }
  const inside = Math.sin(angle) * series;
  return Math.max(0, 1 - (odd ? (2 / Math.PI) * (angle + inside) : inside));
}

/** The value beyond which, on either side, lies this chance. */
export const studentCritical = (chance: number, freedom: number) =>
  jstat().studentt.inv(1 - chance / 2, freedom);
