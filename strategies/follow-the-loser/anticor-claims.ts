// How an Anticor expert moves its weights. The experts take turns at one set of buffers.
import type { Window } from "trimtab";

// A correlation below this is rounding error in the rolling sums.
const UNCORRELATED = 1e-10;

export interface Claimant {
  readonly window: number;
  readonly weights: Float64Array;
  /** Σ earlier_i · later_j, over the two windows. */
  readonly products: Float64Array;
  /** Of the later window. The earlier window's are the same figures, `window` periods ago. */
  readonly means: Window;
  readonly scales: Window;
}

export class Claims {
  /** The assets by rising mean. The other vectors are in this order. */
  private readonly order: Int32Array;
  private readonly means: Float64Array;
  private readonly scales: Float64Array;
  private readonly reversals: Float64Array;
  private readonly next: Float64Array;
  private readonly claimsA: Float64Array;
  private readonly claimsB: Float64Array;

  constructor(assets: number) {
    this.order = new Int32Array(assets).map((_, i) => i);
    this.means = new Float64Array(assets);
    this.scales = new Float64Array(assets);
    this.reversals = new Float64Array(assets);
    this.next = new Float64Array(assets);
    this.claimsA = new Float64Array(assets);
    this.claimsB = new Float64Array(assets);
  }

  /** Each asset hands its weight over in proportion to its claims, if it has any. */
  settle(expert: Claimant): void {
    const { order, means, scales, reversals, next } = this;
    const { window, products, weights } = expert;
    const assets = order.length;
    const laterScales = expert.scales.ago(0);
    const earlierMeans = expert.means.ago(window);
    const earlierScales = expert.scales.ago(window);
    this.rank(expert.means.ago(0));
    for (let k = 0; k < assets; k++) {
      const i = order[k];
      const covariance = products[i * assets + i] - window * earlierMeans[i] * means[k];
      scales[k] = laterScales[i];
      reversals[k] = Math.max(0, -covariance * earlierScales[i] * laterScales[i]);
      next[k] = 0;
    }
    if (assets % 2 === 1) this.handOver(expert, 0, 0, earlierMeans, earlierScales);
    for (let k = assets % 2; k < assets; k += 2)
      this.handOver(expert, k, k + 1, earlierMeans, earlierScales);
    for (let k = 0; k < assets; k++) weights[order[k]] = next[k];
  }

  /** An insertion sort, since the last expert's order is nearly right. */
  private rank(values: Float64Array): void {
    const { order, means } = this;
    for (let k = 0; k < order.length; k++) {
      const asset = order[k];
      const value = values[asset];
      let at = k;
      for (; at > 0 && means[at - 1] > value; at--) {
        means[at] = means[at - 1];
        order[at] = order[at - 1];
      }
      means[at] = value;
      order[at] = asset;
    }
  }

  /** How many assets this one can have claims to: those whose mean is no higher than its own. */
  private reach(rank: number): number {
    const { means } = this;
    let count = rank + 1;
    while (count < means.length && means[count] === means[rank]) count++;
    return count;
  }

  /** Takes the assets of two ranks, which share their loads. An odd one out is given as both. */
  private handOver(
    { window, products, weights }: Claimant,
    low: number,
    high: number,
    earlierMeans: Float64Array,
    earlierScales: Float64Array,
  ): void {
    const { order, means, scales, reversals, next, claimsA, claimsB } = this;
    const a = order[low];
    const b = order[high];
    const weightA = low === high ? 0 : weights[a];
    const weightB = weights[b];
    if (weightA + weightB === 0) return;
    const reachA = this.reach(low);
    const reachB = this.reach(high);
    const rowA = a * order.length;
    const rowB = b * order.length;
    const offsetA = window * earlierMeans[a];
    const offsetB = window * earlierMeans[b];
    const scaleA = earlierScales[a];
    const scaleB = earlierScales[b];
    const reversalA = reversals[low];
    const reversalB = reversals[high];
    let totalA = 0;
    let totalB = 0;
    for (let k = 0; k < reachB; k++) {
      const j = order[k];
      const mean = means[k];
      const scale = scales[k];
      const reversal = reversals[k];
      const rhoA = (products[rowA + j] - offsetA * mean) * scaleA * scale;
      const rhoB = (products[rowB + j] - offsetB * mean) * scaleB * scale;
      // Arithmetic, since a branch here is a coin toss for the processor.
      const holdsA = Number(rhoA > UNCORRELATED) & Number(k < reachA);
      const claimA = holdsA * (rhoA + reversalA + reversal);
      const claimB = Number(rhoB > UNCORRELATED) * (rhoB + reversalB + reversal);
      claimsA[k] = claimA;
      claimsB[k] = claimB;
      totalA += claimA;
      totalB += claimB;
    }
    const shareA = totalA > 0 ? weightA / totalA : 0;
    const shareB = totalB > 0 ? weightB / totalB : 0;
    for (let k = 0; k < reachB; k++) next[k] += shareA * claimsA[k] + shareB * claimsB[k];
    if (!(totalA > 0)) next[low] += weightA;
    if (!(totalB > 0)) next[high] += weightB;
  }
}
