// What a strategy that is traded on the side needs to know of the run that it is part of.

import type { Listings } from "../listings.js";
import type { NoticeLog } from "../notice-log.js";
import type { RecentBars } from "./recent-bars.js";
import type { Context } from "./strategy.js";
import type { Universe } from "./universe.js";

/** Bars from before the run only teach the strategy; a missed one is valued but not traded. */
export type BarRole = "primed" | "traded" | "missed";

/** An account that a run takes over at its first bar, in place of its capital. */
export interface Opening {
  readonly cash: number;
  readonly quantities: Float64Array;
}

export interface ParentRun {
  readonly listings: Listings;
  readonly notices: NoticeLog;
  readonly universe: Universe;
  readonly history: RecentBars;
  readonly lookback: number;
  readonly opening: Opening | undefined;
  /** The latest context's list of symbols. A context with another list was made up by a strategy. */
  symbols: readonly string[];
  role: BarRole;
  /** While a restarted strategy is shown the past, the time of the row that it has reached. */
  replayedTime: number | undefined;
  /** False until the strategy has been started on the universe's first members. */
  hasHadMembers: boolean;
  /** Called at each bar that follows one without members, which the strategy is not shown. */
  readonly whileEmpty: (() => void)[];
}

// A key that survives `{ ...context }`, and a strategy that loads its own copy of the package.
export const PARENT = Symbol.for("trimtab.host");

export const parentOf = (context: Context): ParentRun | undefined => Reflect.get(context, PARENT);
