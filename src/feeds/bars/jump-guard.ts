import type { PendingAction } from "../../market/actions.js";
import { widened } from "./open-bar.js";

export const DEFAULT_MAX_JUMP = 0.5;

const isJump = (from: number, to: number, maxJump: number) =>
  to > from * (1 + maxJump) || to < from * (1 - maxJump);

/** Holds back a price that is far from the last one until the next tick agrees with it. */
export class JumpGuard {
  private expected: PendingAction[] = [];
  private nextExpected = Infinity;
  /** Prices from before an action that no trade has borne out yet. It may be false. */
  private readonly unadjusted = new Map<number, number>();

  /**
   * `trusted` is each asset's last accepted price, or 0, and `times` when it was; `suspects` are the
   * prices held back.
   */
  constructor(
    private readonly maxJump: number,
    private trusted: Float64Array,
    private times: Float64Array,
    readonly suspects = new Map<number, number>(),
  ) {
    this.widen(trusted.length);
  }

  widen(assets: number): void {
    this.trusted = widened(this.trusted, assets);
    this.times = widened(this.times, assets);
  }

  /** A known split is no jump. With `only`, these replace what was expected, if they are still to come. */
  expect(actions: readonly PendingAction[], only = false): void {
    this.expected = only
      ? actions.filter(({ asset, time }) => time > this.times[asset])
      : [...this.expected, ...actions];
    this.nextExpected = this.expected.reduce((next, { time }) => Math.min(next, time), Infinity);
  }

  judge(asset: number, price: number, time: number): "taken" | "held" | "confirmed" {
    const { maxJump, trusted, suspects, unadjusted } = this;
    if (time >= this.nextExpected) this.applySplits(time);
    const jumped =
      trusted[asset] > 0 &&
      isJump(trusted[asset], price, maxJump) &&
      isJump(unadjusted.get(asset) ?? trusted[asset], price, maxJump);
    if (jumped) {
      const suspect = suspects.get(asset);
      if (suspect === undefined || isJump(suspect, price, maxJump)) {
        suspects.set(asset, price);
        return "held";
      }
    }
    if (suspects.size > 0) suspects.delete(asset);
    if (unadjusted.size > 0) unadjusted.delete(asset);
    trusted[asset] = price;
    this.times[asset] = time;
    return jumped ? "confirmed" : "taken";
  }

  private applySplits(now: number): void {
    const due = this.expected.filter(({ time }) => time <= now);
    for (const { asset, split, dividend } of due) {
      if (!this.unadjusted.has(asset)) this.unadjusted.set(asset, this.trusted[asset]);
      this.trusted[asset] = Math.max(0, this.trusted[asset] / split - dividend);
      this.times[asset] = now;
    }
    this.expected = this.expected.filter(({ time }) => time > now);
    this.expect([]);
  }
}
