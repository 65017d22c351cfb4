// Anticor's experts, one for each window from 2 up, on correlations that roll in O(m²) a period.
import {
  addScaled,
  dot,
  type Kept,
  keep,
  normalize,
  type Relisting,
  uniform,
  Window,
} from "trimtab";
import kernel from "./anticor-step.as.ts?kernel";

// A deviation below this is rounding error in the rolling sums.
const CONSTANT = 1e-9;
// So many lie before the matrix in the kernel's memory.
const VECTORS = 8;
// Room in the matrix for assets that list later.
const SPARE = 16;

class Expert {
  readonly weights: Float64Array;
  /** Σ earlier_i · later_j, over the two windows. Made at first use, since an heir is given one. */
  private products = new Float64Array(0);
  /** Of the later window. The earlier window's are the same figures, `window` periods ago. */
  private readonly means: Window;
  private readonly scales: Window;
  readonly keeps: readonly Kept[];

  constructor(
    readonly window: number,
    private readonly assets: number,
  ) {
    this.weights = uniform(assets);
    this.means = new Window(window + 1, assets);
    this.scales = new Window(window + 1, assets);
    const { weights, means, scales } = this;
    this.keeps = [
      keep.weights(weights),
      keep.custom<Expert>(this, (before, change) => this.inherit(before, change)),
      keep.rows(means, 0),
      keep.rows(scales, 0),
    ];
  }

  /** `keep.pairs`, into the old matrix's memory: touching new memory would cost four periods. */
  private inherit(before: Expert, change: Relisting): void {
    const { assets } = this;
    const { buffer, length } = before.products;
    if (length === 0) return;
    const old = kernel.room(length);
    old.set(before.products);
    const fits = buffer.byteLength >= 8 * assets ** 2;
    const room = fits ? buffer : new ArrayBuffer(8 * (assets + SPARE) ** 2);
    this.products = new Float64Array(room, 0, assets ** 2).fill(0);
    const pairs = keep.pairs(this.products);
    if ("inherit" in pairs) pairs.inherit(old.subarray(0, length), change);
  }

  /** `mean` and `squares` describe the last `window` rows of `logs`. */
  update(logs: Window, mean: Float64Array, squares: Float64Array, trades: boolean): void {
    if (this.products.length === 0) this.products = new Float64Array(this.assets ** 2);
    const { window, assets, products, means, scales, weights } = this;
    means.push(mean);
    const scale = scales.advance();
    for (let i = 0; i < assets; i++)
      scale[i] = squares[i] > CONSTANT ** 2 ? 1 / Math.sqrt(squares[i]) : 0;
    const width = assets + 2 - (assets % 2);
    const memory = kernel.room((VECTORS + assets) * width);
    /** Where the kernel finds vector `n`, which is copied there if given. */
    const at = (n: number, vector?: Float64Array) => {
      if (vector) memory.set(vector, n * width);
      memory[n * width + assets] = 0;
      return n * width;
    };
    const matrix = VECTORS * width;
    memory.set(products, matrix);
    const { roll, handOver } = kernel.calls;
    roll(assets, matrix, at(0, logs.ago(0)), at(1, logs.ago(window)), at(2, logs.ago(2 * window)));
    products.set(memory.subarray(matrix, matrix + products.length));
    if (!trades) return;
    const next = at(5);
    handOver(
      assets,
      window,
      matrix,
      at(0, means.ago(window)),
      at(1, scales.ago(window)),
      at(2, mean),
      at(3, scale),
      at(4, weights),
      next,
      at(6),
      at(7),
    );
    for (let i = 0; i < assets; i++) weights[i] = memory[next + i];
  }
}

export class AnticorExperts {
  /** Each expert's return in the last period, and its share of their joint cost-free wealth. */
  readonly returns: Float64Array;
  readonly wealth: Float64Array;
  private readonly experts: Expert[];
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
      expert.update(logs, mean, squares, this.seen.periods >= 2 * window);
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
