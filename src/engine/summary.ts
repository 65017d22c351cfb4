import type { Performance } from "./account/metrics.js";
import type { Settings } from "./settings.js";

/** A run up to its last bar. The orders placed at that bar open a new period and do not count. */
export interface Summary extends Performance {
  readonly data: string;
  /** Present if the prices are made up. */
  readonly synthetic?: true;
  readonly strategy: string;
  /** The name, with whatever sets this run apart from others. The first release's journals have none. */
  readonly label?: string;
  /** Present if the strategy read the future. */
  readonly hindsight?: true;
  readonly params: Readonly<Record<string, unknown>>;
  readonly settings: Settings;
  readonly periods: number;
  /** From the first bar to the last; null without dates. */
  readonly days: number | null;
  readonly assets: number;
  readonly finalWealth: number;
  /** Inflows and top-ups, without the starting capital. */
  readonly deposits: number;
  readonly withdrawals: number;
  /** The annual rate at which the capital, the flows and the final wealth balance. */
  readonly moneyWeightedReturn: number | null;
  /** Earned at the cash rate. It counts as a return. */
  readonly cashInterest: number;
  /** Paid into cash, where prices come with their actions. They count as returns. */
  readonly dividends: number;
  /** The sum of the four below. */
  readonly totalCosts: number;
  readonly fees: number;
  readonly spread: number;
  readonly premiums: number;
  readonly interest: number;
  readonly orders: number;
  /** Value bought plus value sold, over wealth: the mean for a period. */
  readonly turnover: number | null;
  /** Why trading ended early, if it did. */
  readonly stopped: "drawdown" | "ruin" | null;
  readonly warnings: readonly string[];
}

/** What the engine needs to know about the source of its bars. */
export interface Source {
  readonly name: string;
  readonly symbols: readonly string[];
  readonly synthetic?: boolean;
  readonly warnings?: readonly string[];
}
