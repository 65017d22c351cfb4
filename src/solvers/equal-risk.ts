// Equal risk contributions, as the minimiser of ½yᵀRy − Σ ln y for the correlations R.
import { Lu } from "../math/lu.js";
import { multiply, quadraticForm } from "../math/symmetric.js";
import { dot, normalize } from "../math/vector.js";
import { simplexQp } from "./simplex-qp.js";

const TOLERANCE = 1e-12;
/** A portfolio's variance, as a share of its assets', that is no more than rounding error. */
const NO_VARIANCE = 1e-12;
const SWEEPS = 60;
const NEWTON_STEPS = 2000;

/**
 * The weights at which every asset adds the same to the variance, sought from `start` if it is all
 * positive. Undefined if some long portfolio has no variance, for then there are none.
 */
export function equalizeRisk(
  covariance: Float64Array,
  start: Float64Array,
): Float64Array | undefined {
  const size = start.length;
  const deviations = start.map((_, i) => Math.sqrt(covariance[i * size + i]));
  const correlations = new Float64Array(size * size);
  for (let i = 0; i < size; i++)
    for (let j = 0; j < size; j++)
      correlations[i * size + j] = covariance[i * size + j] / (deviations[i] * deviations[j]);
  const warm = start.every((weight) => weight > 0);
  const y = normalize(start.map((weight, i) => (warm ? weight * deviations[i] : 1)));
  const found =
    descend(correlations, y) || (!canHedge(correlations, size) && newton(correlations, y));
  return found ? normalize(y.map((value, i) => value / deviations[i])) : undefined;
}

/** One coordinate at a time (Griveau-Billion, Richard and Roncalli, 2013): O(m²) a sweep. */
function descend(correlations: Float64Array, y: Float64Array): boolean {
  const size = y.length;
  const pull = new Float64Array(size);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const variance = dot(normalize(y), multiply(correlations, y, pull));
    if (!(variance > NO_VARIANCE)) return false;
    const scale = Math.sqrt(size / variance);
    let worst = 0;
    for (let i = 0; i < size; i++) {
      y[i] *= scale;
      worst = Math.max(worst, Math.abs(y[i] * pull[i] * scale - 1));
    }
    if (worst <= TOLERANCE) return true;
    for (let i = 0; i < size; i++) {
      let others = -y[i];
      for (let j = 0; j < size; j++) others += correlations[i * size + j] * y[j];
      const root = Math.sqrt(others * others + 4);
      y[i] = others > 0 ? 2 / (root + others) : (root - others) / 2;
    }
  }
  return false;
}

function canHedge(correlations: Float64Array, size: number): boolean {
  const qp = simplexQp(size);
  qp.hessian.set(correlations);
  qp.solve();
  return quadraticForm(correlations, qp.x) <= NO_VARIANCE;
}

/** Damped Newton steps (Spinu, 2013), for where assets nearly hedge each other and sweeps crawl. */
function newton(correlations: Float64Array, y: Float64Array): boolean {
  const size = y.length;
  const lu = new Lu(size);
  const pull = new Float64Array(size);
  let last = Infinity;
  for (let round = 0; round < NEWTON_STEPS; round++) {
    multiply(correlations, y, pull);
    const shortfall = y.map((value, i) => 1 - value * pull[i]);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++)
        lu.matrix[i * size + j] = y[i] * correlations[i * size + j] * y[j] + (i === j ? 1 : 0);
    }
    const step = shortfall.slice();
    lu.factor();
    lu.solve(step);
    const decrement = Math.sqrt(Math.abs(dot(step, shortfall)));
    // This close, each step squares the error: one that does not halve it has met rounding.
    if (decrement <= TOLERANCE || (last < 0.01 && decrement > last / 2)) return true;
    for (let i = 0; i < size; i++) y[i] *= 1 + step[i] / (1 + decrement);
    last = decrement;
  }
  return false;
}
