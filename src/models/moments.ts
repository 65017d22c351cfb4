// The inputs of the mean-variance model, from a rolling window of prices.
import { type Keeper, keep } from "../math/keep.js";
import { RollingMoments } from "../math/rolling-moments.js";

export interface MomentOptions {
  /** Rows of prices. */
  readonly window: number;
  /** Prices over their maximum in the window, as the paper has it; or the returns between them. */
  readonly moments: "prices" | "returns";
  readonly shrinkage?: "none" | "ledoit-wolf";
}

export interface Moments {
  readonly means: Float64Array;
  /** Row after row. */
  readonly covariance: Float64Array;
}

export interface MomentEstimator {
  push(prices: Float64Array): void;
  /** Undefined until the window is full. The arrays are reused. */
  estimate(): Moments | undefined;
}

/** The covariance is multiplied by `scale`: the paper's 100 puts variances in percent. */
export function momentEstimator(
  assets: number,
  { window, moments, shrinkage }: MomentOptions,
  scale = 1,
): MomentEstimator & Keeper {
  const rolling = new RollingMoments(moments === "returns" ? window - 1 : window, assets);
  const means = new Float64Array(assets);
  const covariance = new Float64Array(assets * assets);
  const units = new Float64Array(assets).fill(1);
  let last: Float64Array | undefined;
  const kept = keep.custom(rolling, (before, change) => {
    const { priceAgo } = change;
    const gainAgo = (i: number, age: number) => priceAgo(i, age) / priceAgo(i, age + 1) - 1;
    rolling.inherit(before, change, moments === "prices" ? priceAgo : gainAgo);
    last = means.map((_, i) => priceAgo(i, 0));
  });
  return {
    keeps: [kept],
    push(prices) {
      if (moments === "prices") rolling.push(prices);
      else {
        if (last) rolling.push(last.map((before, i) => prices[i] / before - 1));
        last = prices.slice();
      }
    },
    estimate() {
      if (!rolling.rows.full) return undefined;
      rolling.mean(means);
      rolling.covariance(covariance);
      if (moments === "prices") highsOf(rolling.rows, units);
      else if (shrinkage === "ledoit-wolf") {
        const { rows } = rolling;
        shrink(
          Array.from({ length: rows.length }, (_, age) => rows.ago(age)),
          means,
          covariance,
        );
      }
      for (let i = 0; i < assets; i++) {
        means[i] /= units[i];
        for (let j = 0; j < assets; j++)
          covariance[i * assets + j] *= scale / (units[i] * units[j]);
      }
      return { means, covariance };
    },
  };
}

export function highsOf(rows: RollingMoments["rows"], out: Float64Array): Float64Array {
  out.fill(0);
  for (let age = 0; age < rows.length; age++) {
    const row = rows.ago(age);
    for (let i = 0; i < out.length; i++) if (row[i] > out[i]) out[i] = row[i];
  }
  return out;
}

/** Towards a multiple of the identity, by the intensity of Ledoit and Wolf (2004). */
export function shrink(
  rows: readonly Float64Array[],
  means: Float64Array,
  covariance: Float64Array,
): void {
  const [count, width] = [rows.length, means.length];
  const level = means.reduce((total, _, i) => total + covariance[i * width + i], 0) / width;
  // Their estimator divides by n, not n − 1.
  const bias = ((count - 1) / count) ** 2;
  const squares = bias * covariance.reduce((total, value) => total + value * value, 0);
  const distance = squares - bias * width * level ** 2;
  let fourths = 0;
  for (const row of rows) {
    let squared = 0;
    for (let i = 0; i < width; i++) squared += (row[i] - means[i]) ** 2;
    fourths += squared ** 2;
  }
  const intensity =
    distance > 0 ? Math.min(1, Math.max(0, fourths / count - squares) / count / distance) : 0;
  for (let at = 0; at < covariance.length; at++) {
    covariance[at] =
      (1 - intensity) * covariance[at] + (at % (width + 1) === 0 ? intensity * level : 0);
  }
}
