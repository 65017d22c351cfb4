// Anticor's experts, one for each window from 2 up, on correlations that roll in O(m²) a period.
import { addScaled, dot, type Kept, keep, normalize, uniform, Window } from "trimtab";
import { type Claimant, Claims } from "./anticor-claims.js";

// A deviation below this is rounding error in the rolling sums.
const CONSTANT = 1e-9;

/** Adds the pair of rows that enters the two windows, and takes out the pair that leaves. */
function roll(
  products: Float64Array,
  newest: Float64Array,
  middle: Float64Array,
  oldest: Float64Array,
): void {
  const assets = newest.length;
  // Four rows at a time share their loads.
  let i = 0;
  for (; i + 3 < assets; i += 4) {
    const in0 = middle[i];
    const in1 = middle[i + 1];
    const in2 = middle[i + 2];
    const in3 = middle[i + 3];
    const out0 = oldest[i];
    const out1 = oldest[i + 1];
    const out2 = oldest[i + 2];
    const out3 = oldest[i + 3];
    for (let j = 0, at = i * assets; j < assets; j++, at++) {
      const later = newest[j];
      const earlier = middle[j];
      products[at] += in0 * later - out0 * earlier;
      products[at + assets] += in1 * later - out1 * earlier;
      products[at + 2 * assets] += in2 * later - out2 * earlier;
      products[at + 3 * assets] += in3 * later - out3 * earlier;
    }
  }
  for (; i < assets; i++)
    for (let j = 0; j < assets; j++)
      products[i * assets + j] += middle[i] * newest[j] - oldest[i] * middle[j];
}

class Expert implements Claimant {
  readonly weights: Float64Array;
  readonly products: Float64Array;
  readonly means: Window;
  readonly scales: Window;
  readonly keeps: readonly Kept[];

  constructor(
    readonly window: number,
    private readonly assets: number,
  ) {
    this.weights = uniform(assets);
    this.products = new Float64Array(assets * assets);
    this.means = new Window(window + 1, assets);
    this.scales = new Window(window + 1, assets);
    const { weights, products, means, scales } = this;
    this.keeps = [
      keep.weights(weights),
      keep.pairs(products),
      keep.rows(means, 0),
      keep.rows(scales, 0),
    ];
  }

  /** `mean` and `squares` describe the last `window` rows of `logs`. */
  update(logs: Window, mean: Float64Array, squares: Float64Array): void {
    const { window, assets, products } = this;
    this.means.push(mean);
    const scale = this.scales.advance();
    for (let i = 0; i < assets; i++)
      scale[i] = squares[i] > CONSTANT ** 2 ? 1 / Math.sqrt(squares[i]) : 0;
    roll(products, logs.ago(0), logs.ago(window), logs.ago(2 * window));
  }
}

export class AnticorExperts {
  /** Each expert's return in the last period, and its share of their joint cost-free wealth. */
  readonly returns: Float64Array;
  readonly wealth: Float64Array;
  private readonly experts: Expert[];
  private readonly claims: Claims;
  private readonly logs: Window;
  private readonly mean: Float64Array;
  private readonly squares: Float64Array;
  private readonly seen = { periods: 0 };
  readonly keeps: readonly Kept[];

  /** With `drift`, an expert's weights follow prices between its updates. */
  constructor(
    assets: number,
    window: number,
    private readonly drift: boolean,
  ) {
    this.experts = Array.from({ length: window - 1 }, (_, k) => new Expert(k + 2, assets));
    this.claims = new Claims(assets);
    this.returns = new Float64Array(window - 1);
    this.wealth = uniform(window - 1);
    this.mean = new Float64Array(assets);
    this.squares = new Float64Array(assets);
    // Starting on rows of zeros lets the sums roll from the first period.
    this.logs = new Window(2 * window + 1, assets);
    while (!this.logs.full) this.logs.advance();
    this.keeps = [
      ...this.experts,
      keep.rows(this.logs, 0),
      keep.whole(this.wealth),
      keep.whole(this.seen),
    ];
  }

  observe(relatives: Float64Array): void {
    const { logs, mean, squares } = this;
    const newest = logs.advance();
    for (let i = 0; i < newest.length; i++) newest[i] = Math.log(relatives[i]);
    this.seen.periods++;
    mean.set(newest);
    squares.fill(0);
    for (const [k, expert] of this.experts.entries()) {
      const { weights, window } = expert;
      const earned = dot(weights, relatives);
      this.returns[k] = earned;
      this.wealth[k] *= earned;
      if (this.drift) for (let i = 0; i < weights.length; i++) weights[i] *= relatives[i] / earned;
      // Welford's update widens the window by a row, and is exactly zero on a constant.
      const added = logs.ago(window - 1);
      for (let i = 0; i < mean.length; i++) {
        const delta = added[i] - mean[i];
        mean[i] += delta / window;
        squares[i] += delta * (added[i] - mean[i]);
      }
      expert.update(logs, mean, squares);
      if (this.seen.periods >= 2 * window) this.claims.settle(expert);
    }
    normalize(this.wealth);
  }

  /** The experts' portfolios, mixed in the given shares. */
  mix(shares: Float64Array, out: Float64Array): Float64Array {
    out.fill(0);
    for (const [k, expert] of this.experts.entries()) addScaled(out, expert.weights, shares[k]);
    return normalize(out);
  }
}
