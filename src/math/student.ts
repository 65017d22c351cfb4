// Student's t distribution.
import { lazy } from "../support/lazy.js";

interface JStat {
  ibeta(x: number, a: number, b: number): number;
  studentt: { inv(probability: number, freedom: number): number };
}

const jstat = lazy<JStat>("jstat");

/** The chance of a value further from 0 than `t`. Unlike 1 - cdf, this keeps a small chance's digits. */
export const studentTail = (t: number, freedom: number) =>
  jstat().ibeta(freedom / (freedom + t * t), freedom / 2, 0.5);

/** The value beyond which, on either side, lies this chance. */
export const studentCritical = (chance: number, freedom: number) =>
  jstat().studentt.inv(1 - chance / 2, freedom);
