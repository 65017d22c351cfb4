// The portfolio with the highest mean log return, by Newton's method on a small working set.
import { Samples } from "./samples.js";
import { type SimplexQp, simplexQp } from "./simplex-qp.js";

const TOLERANCE = 1e-11;
const MAX_STEPS = 200;
const NEWCOMERS = 4;

// The working set is small, so the same few sizes come up again and again.
const solvers = new Map<number, SimplexQp>();

/**
 * Improves `weights` in place until they are log-optimal for `samples` of price relatives. All
 * zeros is a cold start. Returns whether it converged.
 */
export function maximizeLogGrowth(
  samples: readonly Float64Array[],
  weights: Float64Array,
): boolean {
  const sampled = new Samples(samples, weights.length);
  const gains = new Float64Array(weights.length);
  const assets = Array.from(weights.keys());
  if (!weights.some((weight) => weight > 0)) {
    sampled.marginalGains(gains);
    weights[gains.indexOf(gains.reduce((a, b) => Math.max(a, b)))] = 1;
  }
  sampled.consider(assets, weights);
  for (let step = 0; step < MAX_STEPS; step++) {
    sampled.adopt();
    sampled.marginalGains(gains);
    // By concavity, no portfolio beats this one by more than the largest marginal gain.
    const better = assets.filter((i) => !(gains[i] <= TOLERANCE));
    if (better.length === 0) return true;
    const newcomers = better.filter((i) => weights[i] === 0).sort((a, b) => gains[b] - gains[a]);
    const held = assets.filter((i) => weights[i] > 0);
    const working = [...held, ...newcomers.slice(0, NEWCOMERS)];
    if (!newtonStep(sampled, gains, working, weights)) return false;
  }
  return false;
}

/** Moves `weights`, and leaves them as the portfolio that `samples` last considered. */
function newtonStep(
  samples: Samples,
  gains: Float64Array,
  working: readonly number[],
  weights: Float64Array,
): boolean {
  const size = working.length;
  const qp = solvers.get(size) ?? simplexQp(size);
  if (size <= 32) solvers.set(size, qp);
  const { hessian, linear, x } = qp;
  for (let a = 0; a < size; a++) {
    for (let b = 0; b <= a; b++)
      hessian[a * size + b] = hessian[b * size + a] = samples.sumProducts(working[a], working[b]);
    // The excess returns of the current weights are zero, so Q·b is too.
    linear[a] = -gains[working[a]] * samples.rows.length;
    x[a] = weights[working[a]];
  }
  if (qp.solve() !== "optimal") return false;
  // A step that changes no sample's return by half is sure to gain; a longer one is damped.
  const change = samples.consider(working, x);
  if (change >= 0.45) {
    for (let a = 0; a < size; a++) x[a] = (change * weights[working[a]] + x[a]) / (1 + change);
    samples.consider(working, x);
  }
  for (let a = 0; a < size; a++) weights[working[a]] = x[a];
  return true;
}
