// What tests of a run find, as it travels with a job's result.
import type { Summary } from "../engine/summary.js";

export type Rerun = Pick<
  Summary,
  "periods" | "finalWealth" | "growth" | "marketGrowth" | "annualSharpe" | "maxDrawdown"
>;

/** The least-squares line R − C = alpha + beta·(M − C), where C is cash's return, and alpha's t-statistic. */
export interface Regression {
  readonly alpha: number | null;
  readonly beta: number | null;
  readonly tStatistic: number | null;
}

export interface Stress extends Regression {
  /** A rate on each side. 0 if the strategy loses even for free; null if no cost stops it. */
  readonly breakEvenCost: number | null;
  readonly costCurve: readonly { readonly cost: number; readonly growth: number }[];
  /** With `impact`: the capital above which the market is not beaten. 0 if it never is, null if always. */
  readonly capacity?: number | null;
  readonly capacityCurve?: readonly { readonly capital: number; readonly growth: number }[];
  /** With fills one period later than in the run itself. */
  readonly late: Rerun & { readonly delay: number };
  /** With fills at the next open, if the prices have opens. */
  readonly nextOpen?: Rerun;
  /** A fresh run on each. */
  readonly halves: readonly Rerun[];
}

/** Null figures mean that the runs are too short, or that one was ruined. */
export interface Significance {
  readonly against: string;
  /** In mean log return for a period, with its 95% interval. */
  readonly difference: number | null;
  readonly confidenceInterval: readonly [number, number] | null;
  /** Two-sided, allowing for serial correlation. */
  readonly pValue: number | null;
  /** By Holm's method, for the number compared on this market. */
  readonly adjustedPValue: number | null;
}
