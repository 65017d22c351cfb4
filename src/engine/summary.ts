import type { Noted } from "../support/notice.js";
import type { Stop } from "./engine.js";
import type { Figures } from "./figures.js";
import type { Settings } from "./settings.js";

/** A run up to its last bar. The orders placed at that bar open a new period and do not count. */
export interface Summary extends Figures, Noted {
  readonly data: string;
  /** Present if the prices are made up. */
  readonly synthetic?: true;
  readonly strategy: string;
  /** The name, with whatever sets this run apart from others. Journals of format 1 have none. */
  readonly label?: string;
  /** Present if the strategy read the future. */
  readonly hindsight?: true;
  readonly params: Readonly<Record<string, unknown>>;
  readonly settings: Settings;
  /** Why trading ended early, if it did. */
  readonly stopped: Stop | null;
  /** Whether the money ran out. Journals of formats 1 and 2 have only `stopped`. */
  readonly ruined?: boolean;
}

/** What a run needs to know about the source of its bars. */
export interface Source extends Partial<Noted> {
  readonly name: string;
  readonly symbols: readonly string[];
  readonly synthetic?: boolean;
  /** Whether more symbols may come, so that a symbol's absence proves nothing before the end. */
  readonly growing?: boolean;
  /** Present if the benchmark has been lined up with the bars, as a market's is. */
  readonly benchmark?: { readonly name: string };
}
