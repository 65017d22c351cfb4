// The portfolio with the highest mean log return, by Newton's method on a small working set.
import { type SimplexQp, simplexQp } from "./simplex-qp.js";

const TOLERANCE = 1e-11;
const MAX_STEPS = 200;
const NEWCOMERS = 4;

// The working set is small, so the same few sizes come up again and again.
const solvers = new Map<number, SimplexQp>();
// For two numbers a sample.
let room = new Float64Array(0);

/**
 * Improves `weights` in place until they are log-optimal for `samples` of price relatives. All
 * zeros is a cold start. Returns whether it converged.
 */
export function maximizeLogGrowth(
  samples: readonly Float64Array[],
  weights: Float64Array,
): boolean {
  if (room.length < 2 * samples.length) room = new Float64Array(4 * samples.length);
  const inverses = room.subarray(0, samples.length).fill(1);
  const gains = new Float64Array(weights.length);
  const assets = Array.from(weights.keys());
  if (!weights.some((weight) => weight > 0)) {
    marginalGains(samples, inverses, gains);
    weights[gains.indexOf(gains.reduce((a, b) => Math.max(a, b)))] = 1;
  }
  const start = assets.filter((i) => weights[i] > 0);
  for (let s = 0; s < samples.length; s++) inverses[s] = 1 / returnOf(samples[s], start, weights);
  for (let step = 0; step < MAX_STEPS; step++) {
    marginalGains(samples, inverses, gains);
    // By concavity, no portfolio beats this one by more than the largest marginal gain.
    const better = assets.filter((i) => !(gains[i] <= TOLERANCE));
    if (better.length === 0) return true;
    const newcomers = better.filter((i) => weights[i] === 0).sort((a, b) => gains[b] - gains[a]);
    const held = assets.filter((i) => weights[i] > 0);
    const working = [...held, ...newcomers.slice(0, NEWCOMERS)];
    if (!newtonStep(samples, inverses, gains, working, weights)) return false;
  }
  return false;
}

function returnOf(relatives: Float64Array, held: readonly number[], weights: Float64Array): number {
  let total = 0;
  for (let k = 0; k < held.length; k++) total += weights[held[k]] * relatives[held[k]];
  return total;
}

/** mean(x / b·x) − 1: the rate at which moving towards each asset raises the mean log return. */
function marginalGains(
  samples: readonly Float64Array[],
  inverses: Float64Array,
  out: Float64Array,
): void {
  out.fill(0);
  // Four samples at a time share a trip to `out`.
  let s = 0;
  for (; s + 3 < samples.length; s += 4) {
    const first = samples[s];
    const second = samples[s + 1];
    const third = samples[s + 2];
    const fourth = samples[s + 3];
    const a = inverses[s];
    const b = inverses[s + 1];
    const c = inverses[s + 2];
    const d = inverses[s + 3];
    for (let i = 0; i < out.length; i++)
      out[i] += first[i] * a + second[i] * b + (third[i] * c + fourth[i] * d) - 4;
  }
  for (; s < samples.length; s++)
    for (let i = 0; i < out.length; i++) out[i] += samples[s][i] * inverses[s] - 1;
  for (let i = 0; i < out.length; i++) out[i] /= samples.length;
}

/** Writes the lower triangle of Σ e·eᵀ, where e is a sample's excess returns, x / b·x − 1. */
function sumSquares(
  samples: readonly Float64Array[],
  inverses: Float64Array,
  working: readonly number[],
  out: Float64Array,
): void {
  const size = working.length;
  const firsts = new Float64Array(size);
  const seconds = new Float64Array(size);
  out.fill(0);
  // Two samples at a time share a trip to `out`.
  for (let s = 0; s < samples.length; s += 2) {
    const paired = s + 1 < samples.length;
    const one = samples[s];
    const other = paired ? samples[s + 1] : one;
    for (let a = 0; a < size; a++) {
      const first = one[working[a]] * inverses[s] - 1;
      const second = paired ? other[working[a]] * inverses[s + 1] - 1 : 0;
      firsts[a] = first;
      seconds[a] = second;
      for (let b = 0, at = a * size; b <= a; b++, at++)
        out[at] += first * firsts[b] + second * seconds[b];
    }
  }
}

/** Moves `weights`, and keeps `inverses` at one over their return in each sample. */
function newtonStep(
  samples: readonly Float64Array[],
  inverses: Float64Array,
  gains: Float64Array,
  working: readonly number[],
  weights: Float64Array,
): boolean {
  const size = working.length;
  const qp = solvers.get(size) ?? simplexQp(size);
  if (size <= 32) solvers.set(size, qp);
  const { hessian, linear, x } = qp;
  sumSquares(samples, inverses, working, hessian);
  for (let a = 0; a < size; a++) {
    for (let b = 0; b < a; b++) hessian[b * size + a] = hessian[a * size + b];
    // The excess returns of the current weights are zero, so Q·b is too.
    linear[a] = -gains[working[a]] * samples.length;
    x[a] = weights[working[a]];
  }
  if (qp.solve() !== "optimal") return false;
  // A step that changes no sample's return by half is sure to gain; a longer one is damped.
  const returns = room.subarray(samples.length);
  let change = 0;
  for (let s = 0; s < samples.length; s++) {
    const relatives = samples[s];
    let next = 0;
    for (let a = 0; a < size; a++) next += x[a] * relatives[working[a]];
    returns[s] = next;
    change = Math.max(change, Math.abs(next * inverses[s] - 1));
  }
  const length = change < 0.45 ? 1 : 1 / (1 + change);
  for (let a = 0; a < size; a++)
    weights[working[a]] = (1 - length) * weights[working[a]] + length * x[a];
  for (let s = 0; s < samples.length; s++)
    inverses[s] =
      1 / (length === 1 ? returns[s] : (1 - length) / inverses[s] + length * returns[s]);
  return true;
}
