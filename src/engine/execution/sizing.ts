// How much of each asset to trade so that what is left after costs is invested as the target says.

import type { Target } from "../account/target.js";
import { TRADING } from "../listings.js";
import type { CostModel } from "./cost-model.js";

/** A trade below this share of wealth is rounding dust, not an order. */
export const DUST = 1e-12;
const MAX_STEPS = 100;

/** The trades for one target. Entry k of each array belongs to asset `assets[k]`. */
export class Sizing {
  count = 0;
  readonly assets: Int32Array;
  readonly weights: Float64Array;
  readonly held: Float64Array;
  /** The value to buy, or if negative to sell; exactly 0 for no order. */
  readonly amounts: Float64Array;
  /** The wealth that can be moved, and the holdings that stay as they are (C). */
  free = 0;
  fixed = 0;
  /** Assets that are held or wanted, and have no price. */
  readonly closed: number[] = [];
  readonly sales: Int32Array;
  readonly purchases: Int32Array;
  saleCount = 0;
  purchaseCount = 0;
  /** Whether cash takes up the difference that closed assets and skipped orders make. */
  borrows = false;
  /** The target's weight in cash, and in all that can be moved (B). */
  private cashShare = 0;
  private share = 1;

  constructor(
    size: number,
    private readonly costModel: CostModel,
  ) {
    this.assets = new Int32Array(size);
    this.weights = new Float64Array(size);
    this.held = new Float64Array(size);
    this.amounts = new Float64Array(size);
    this.sales = new Int32Array(size);
    this.purchases = new Int32Array(size);
  }

  /**
   * Picks the assets that are held or wanted and, by `states`, can trade. Returns whether there is
   * any wealth to spread over them.
   */
  select(target: Target, values: Float64Array, cash: number, states?: Uint8Array): boolean {
    const { assets, weights, held, closed } = this;
    const wanted = target.weights;
    let count = 0;
    let free = cash;
    let share = target.cash;
    if (closed.length > 0) closed.length = 0;
    for (let i = 0; i < wanted.length; i++) {
      const weight = wanted[i];
      const value = values[i];
      if (weight === 0 && value === 0) continue;
      if (states && states[i] !== TRADING) {
        closed.push(i);
        continue;
      }
      assets[count] = i;
      weights[count] = weight;
      held[count++] = value;
      free += value;
      share += weight;
    }
    let total = share;
    let fixed = 0;
    for (let n = 0; n < closed.length; n++) {
      total += wanted[closed[n]];
      fixed += values[closed[n]];
    }
    if (total !== 1) for (let k = 0; k < count; k++) weights[k] /= total;
    this.borrows = false;
    this.count = count;
    this.free = free;
    this.fixed = fixed;
    this.cashShare = target.cash / total;
    this.share = share / total;
    return total > 0 && free + fixed > 0;
  }

  /**
   * What each weight multiplies when `net` is left of the free wealth: min(W′, (W′ − C)/B), so that
   * nothing is bought beyond its target weight.
   */
  base(net: number): number {
    const { fixed, share } = this;
    return share > 0 && !this.borrows
      ? Math.max(0, Math.min(net + fixed, net / share))
      : net + fixed;
  }

  /** Sets `amounts`, and returns what is left of the free wealth after the costs. */
  solve(fee: number, linear: boolean): number {
    return linear ? this.solveLinear(fee) : this.solveExact(fee);
  }

  /**
   * Given the last solution, leaves alone each position whose order would be worth no more than its
   * fee, and solves again for the rest. Returns whether what remains can be paid for.
   */
  skipSmallOrders(solved: number, linear: boolean): boolean {
    const { assets, amounts } = this;
    const { fee, sellCosts } = this.costModel;
    // A deposit can make an order of exactly the fee, and rounding must not decide that.
    const most = fee + DUST * (this.free + this.fixed);
    const isSmall = (amount: number, k: number) =>
      (amount > 0 ? amount : -amount * (1 - sellCosts[assets[k]])) <= most;
    const isSmallOrder = (k: number) => amounts[k] !== 0 && isSmall(amounts[k], k);
    // Fees themselves call for sales, which are no reason to trade.
    const isNeedless = (k: number) => isSmall(this.costFreeAmount(k), k);
    for (let net = solved; this.count > 0; net = this.solve(fee, linear)) {
      let needless = 0;
      let small = 0;
      for (let k = 0; k < this.count; k++) {
        needless += Number(isNeedless(k));
        small += Number(isSmallOrder(k));
      }
      const affordable = net + this.fixed > 0;
      if (affordable && small === 0 && needless < this.count) return true;
      if (!affordable && needless === 0) return false;
      this.setAside(needless > 0 ? isNeedless : isSmallOrder);
    }
    return true;
  }

  /** Treats these entries as it does closed assets. */
  private setAside(chosen: (k: number) => boolean): void {
    const { assets, weights, held } = this;
    let { free, fixed, cashShare: share } = this;
    let count = 0;
    for (let k = 0; k < this.count; k++) {
      if (chosen(k)) {
        free -= held[k];
        fixed += held[k];
        continue;
      }
      share += weights[k];
      assets[count] = assets[k];
      weights[count] = weights[k];
      held[count++] = held[k];
    }
    this.count = count;
    this.free = free;
    this.fixed = fixed;
    this.share = share;
  }

  /**
   * Solves N = free − costs(N) for the wealth N after the trade. The costs are piecewise linear in
   * N, so Newton's method is exact once it knows which assets are bought and which sold.
   */
  private solveExact(fee: number): number {
    const net = this.iterate(fee, this.free, MAX_STEPS);
    if (fee === 0) return net;
    // A target that leaves some positions as they are has a second solution, which saves their fees.
    const { weights, held, count, free, fixed, share } = this;
    for (let k = 0; k < count; k++) {
      const base = held[k] / weights[k];
      const untouched = this.borrows ? base - fixed : Math.max(base - fixed, base * share);
      if (!(untouched > net + fee / 2 && untouched < Math.min(free, net + 2 * fee * count)))
        continue;
      if (Math.abs(this.iterate(fee, untouched, 1) - untouched) < DUST * (free + fixed))
        return untouched;
    }
    return this.iterate(fee, net, 1);
  }

  /** Leaves `amounts` as they are at the last estimate but one. */
  private iterate(fee: number, start: number, steps: number): number {
    if (this.costModel.coefficients) return this.iterateWithImpact(fee, start, steps);
    const { assets, weights, held, amounts, count, free, fixed, share } = this;
    const { signedCosts } = this.costModel;
    const wealth = free + fixed;
    const dust = DUST * wealth;
    let net = start;
    for (let step = 0; step < steps && net + fixed > 0; step++) {
      const base = this.base(net);
      // Near this estimate, the costs are perBase·base − rebate.
      let perBase = 0;
      let rebate = 0;
      for (let k = 0; k < count; k++) {
        const amount = weights[k] * base - held[k];
        if (Math.abs(amount) <= dust) {
          amounts[k] = 0;
          continue;
        }
        amounts[k] = amount;
        // A table, since a branch on the side is a coin toss for the processor.
        const rate = signedCosts[2 * assets[k] + Number(amount > 0)];
        perBase += rate * weights[k];
        rebate += rate * held[k] - fee;
      }
      const next =
        base === net + fixed
          ? (free + rebate - perBase * fixed) / (1 + perBase)
          : (free + rebate) / (1 + (base > 0 ? perBase / share : 0));
      if (Math.abs(next - net) <= Number.EPSILON * wealth) break;
      net = next;
    }
    return net;
  }

  /** Impact bends the costs, so Newton's steps are kept within a bracket. */
  private iterateWithImpact(fee: number, start: number, steps: number): number {
    const { assets, weights, held, amounts, count, free, fixed, share, costModel } = this;
    const wealth = free + fixed;
    let [low, high, net] = [-fixed, free, start];
    for (let step = 0; step < steps; step++) {
      const base = this.base(net);
      let costs = 0;
      let perBase = 0;
      for (let k = 0; k < count; k++) {
        const amount = weights[k] * base - held[k];
        amounts[k] = Math.abs(amount) > DUST * wealth ? amount : 0;
        if (amounts[k] === 0) continue;
        const rate = amount > 0 ? costModel.buyCosts[assets[k]] : -costModel.sellCosts[assets[k]];
        const impact = costModel.impactOf(assets[k], amount);
        costs += rate * amount + impact + fee;
        perBase += (rate + (1.5 * impact) / amount) * weights[k];
      }
      const gap = free - costs - net;
      const newton =
        net + gap / (1 + (base === net + fixed ? perBase : base > 0 ? perBase / share : 0));
      if (steps === 1) return newton;
      if (Math.abs(gap) <= 4 * Number.EPSILON * wealth) break;
      if (gap > 0) low = net;
      else high = net;
      net = newton > low && newton < high ? newton : (low + high) / 2;
    }
    return net;
  }

  /** The papers' approximation: costs as if the trade itself cost nothing. */
  private solveLinear(fee: number): number {
    const { assets, weights, held, amounts, count, free, fixed } = this;
    const { buyCosts, sellCosts } = this.costModel;
    let net = free;
    let trades = false;
    for (let k = 0; k < count; k++) {
      const amount = this.costFreeAmount(k);
      trades ||= amount !== 0;
      net -= amount > 0 ? amount * buyCosts[assets[k]] : -amount * sellCosts[assets[k]];
      net -= this.costModel.impactOf(assets[k], amount);
    }
    // Paying for one trade trims every position.
    if (trades) net -= fee * count;
    const base = this.base(net);
    for (let k = 0; k < count; k++) {
      const amount = weights[k] * base - held[k];
      amounts[k] = Math.abs(amount) > DUST * (free + fixed) ? amount : 0;
    }
    return net;
  }

  /** Lists the entries to sell and to buy, without a branch on the side. */
  splitSides(): void {
    const { amounts, sales, purchases, count } = this;
    let sold = 0;
    let bought = 0;
    for (let k = 0; k < count; k++) {
      const amount = amounts[k];
      sales[sold] = purchases[bought] = k;
      sold += Number(amount < 0);
      bought += Number(amount > 0);
    }
    this.saleCount = sold;
    this.purchaseCount = bought;
  }

  /** The trade that the linear model charges for. */
  costFreeAmount(k: number): number {
    const amount = this.weights[k] * this.base(this.free) - this.held[k];
    return Math.abs(amount) > DUST * (this.free + this.fixed) ? amount : 0;
  }
}
