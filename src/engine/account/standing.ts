import { sum } from "../../math/vector.js";
import { ABSENT, type Listings, TRADING } from "../listings.js";
import type { Ledger } from "./ledger.js";
import type { Margin } from "./margin.js";
import { Target } from "./target.js";

/** What an account holds, in money. */
export type View = Pick<Ledger, "values" | "invested" | "cash">;

/** A target that could not be completed, because some of its assets were closed. */
export class StandingTarget {
  readonly target: Target;
  /** The closed assets that were held or wanted, and have had no price since. */
  private waiting: number[] = [];
  /** Set at the bar at which the last of them was delisted. */
  orphaned = false;
  private values: Float64Array;

  constructor(private readonly listings: Listings) {
    this.target = new Target(listings.symbols.length);
    this.values = new Float64Array(listings.symbols.length);
  }

  widen(assets: number): void {
    this.target.widen(assets);
    this.values = new Float64Array(assets);
  }

  get waits(): boolean {
    return this.waiting.length > 0;
  }

  /** Replaces it with a target that has just been filled, but for its `closed` assets. */
  replace(target: Target, closed: readonly number[]): void {
    if (closed.length === 0 && !this.waits) return;
    this.waiting = closed.filter((asset) => this.listings.members[asset] !== ABSENT);
    this.target.copy(target);
  }

  /** Lets go of waiting assets that have been delisted. Returns whether there were any. */
  dropDelisted(margin: Margin): boolean {
    const gone = this.waits ? this.release(ABSENT) : undefined;
    this.orphaned = gone !== undefined && !this.waits;
    if (gone) this.target.drop(gone, margin);
    return gone !== undefined;
  }

  /** Whether a waiting asset has a price again, which ends its wait. */
  takeReopened(): boolean {
    return this.waits && this.release(TRADING) !== undefined;
  }

  /** The account as if the cash that waits were invested already. */
  view(ledger: Ledger): View {
    if (!this.waits || !(ledger.cash > 0)) return ledger;
    const { values, waiting } = this;
    values.set(ledger.values);
    const shortfall = (i: number) =>
      Math.max(0, this.target.weights[i] * ledger.wealth - ledger.values[i]);
    const wanted = waiting.reduce((total, i) => total + shortfall(i), 0);
    const moved = Math.min(wanted, ledger.cash);
    if (moved > 0) for (const i of waiting) values[i] += shortfall(i) * (moved / wanted);
    return { values, invested: sum(values), cash: ledger.cash - moved };
  }

  private release(state: number): number[] | undefined {
    const { members: states } = this.listings;
    if (!this.waiting.some((asset) => states[asset] === state)) return undefined;
    const released = this.waiting.filter((asset) => states[asset] === state);
    this.waiting = this.waiting.filter((asset) => states[asset] !== state);
    return released;
  }
}
