import { sum, wider } from "../../math/vector.js";
import { grossOf, hasShort, type Margin } from "./margin.js";

// Weights can pass a limit by this much through rounding alone.
const SLACK = 1e-9;

/** A checked decision, over every asset of the run, on its way to being filled. */
export class Target {
  kind: "none" | "hold" | "weights" = "none";
  weights: Float64Array;
  cash = 0;
  deposit = 0;
  /** As decided: money for each asset. */
  premiums: Float64Array | undefined;
  /** The same money for each adjusted share that the target would hold. */
  sharePremiums: Float64Array | undefined;
  /** The row and the time at which it was decided. */
  row = 0;
  time = Number.NaN;

  constructor(assets: number) {
    this.weights = new Float64Array(assets);
  }

  reset(kind: Target["kind"]): void {
    this.kind = kind;
    this.deposit = 0;
    this.premiums = this.sharePremiums = undefined;
  }

  widen(assets: number): void {
    this.weights = wider(this.weights, assets);
    this.premiums &&= wider(this.premiums, assets);
    this.sharePremiums &&= wider(this.sharePremiums, assets);
  }

  /** Takes another target's weights and cash. */
  copy(other: Target): this {
    if (other !== this) this.weights.set(other.weights);
    this.cash = other.cash;
    return this;
  }

  /** Leaves in cash whatever exceeds `limit` in this asset. */
  cap(asset: number, limit: number): void {
    const weight = this.weights[asset];
    if (Math.abs(weight) <= limit) return;
    this.weights[asset] = Math.sign(weight) * limit;
    this.cash += weight - this.weights[asset];
  }

  /** Whether it owes cash or shares. */
  get borrows(): boolean {
    return this.cash < -SLACK || hasShort(this.weights);
  }

  /** Scales it down to a gross exposure. Returns whether it was beyond that. */
  scaleTo(limit: number): boolean {
    const { weights } = this;
    const gross = grossOf(weights);
    if (gross <= (limit + SLACK) * (sum(weights) + this.cash)) return false;
    this.scaled(weights, limit / gross);
    return true;
  }

  /** Takes these values times `factor` as its weights, with the rest in cash. */
  scaled(values: Float64Array, factor: number): this {
    for (let i = 0; i < values.length; i++) this.weights[i] = values[i] * factor;
    this.cash = 1 - sum(this.weights);
    return this;
  }

  /** Takes assets out. The other weights grow in proportion, as far as the credit limit allows. */
  drop(assets: readonly number[], { signed, credit: creditLimit }: Margin): void {
    const { weights } = this;
    // Weights that net out have no proportion to grow in, so cash takes the difference.
    if (signed && this.borrows) {
      for (const asset of assets) this.cap(asset, 0);
      return;
    }
    for (const asset of assets) weights[asset] = 0;
    let invested = 0;
    for (let i = 0; i < weights.length; i++) invested += weights[i];
    const total = Math.max(invested + this.cash, invested / (1 + creditLimit));
    if (total > 0) for (let i = 0; i < weights.length; i++) weights[i] /= total;
    this.cash = total > 0 ? 1 - invested / total : 1;
  }
}

/** Targets that wait out the delay between decision and fill. */
export class TargetQueue {
  private readonly slots: Target[] = [];
  private latest = -1;

  constructor(
    private assets: number,
    private readonly delay: number,
  ) {}

  widen(assets: number): void {
    this.assets = assets;
    for (const target of this.slots) target.widen(assets);
  }

  /** A blank target for the current bar. */
  open(): Target {
    const at = this.after(this.latest);
    this.latest = at;
    if (at === this.slots.length) this.slots.push(new Target(this.assets));
    this.slots[at].reset("none");
    return this.slots[at];
  }

  newest(): Target {
    return this.slots[this.latest];
  }

  /** The target whose turn it is to be filled. */
  due(): Target | undefined {
    const at = this.after(this.latest);
    return at < this.slots.length ? this.slots[at] : undefined;
  }

  /** The slots form a ring, in which the oldest follows the latest. */
  private after(slot: number): number {
    return slot === this.delay ? 0 : slot + 1;
  }
}
