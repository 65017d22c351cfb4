// The best worst return, less a rank-one risk, as a QP in the weights and that worst return.
import { normalize, sum } from "../math/vector.js";
import { ActiveSetQp } from "./qp/active-set.js";

// The variables: the exposure, the worst return, the weights, and then a slack for each sample.
const EXPOSURE = 0;
const WORST = 1;
const WEIGHTS = 2;

/** The entries are nearly equal, so the program sees them less a centre and within ±1. */
function frame(rows: readonly Float64Array[]) {
  const centre = sum(rows[0]) / rows[0].length;
  let reach = 0;
  for (const row of rows)
    for (let i = 0; i < row.length; i++) reach = Math.max(reach, Math.abs(row[i] - centre));
  return { centre, reach, scale: reach > 0 ? 1 / reach : 0 };
}

/** The single asset with the lowest objective. */
function bestAsset(samples: readonly Float64Array[], exposures: Float64Array): number {
  let best = 0;
  let lowest = Infinity;
  for (let i = 0; i < exposures.length; i++) {
    let worst = Infinity;
    for (const sample of samples) worst = Math.min(worst, sample[i]);
    const objective = exposures[i] * exposures[i] - worst;
    if (objective >= lowest) continue;
    best = i;
    lowest = objective;
  }
  return best;
}

/**
 * Makes a function that writes into `weights` the b on the simplex that minimises
 * `(exposures·b)² − min(sample·b)`, and returns whether it could. It reuses its memory.
 */
export function worstReturnSolver() {
  let qp: ActiveSetQp | undefined;
  return (
    samples: readonly Float64Array[],
    exposures: Float64Array,
    weights: Float64Array,
  ): boolean => {
    const assets = weights.length;
    const count = samples.length;
    const size = WEIGHTS + assets + count;
    if (qp?.size !== size || qp.rhs.length !== count + 2) qp = new ActiveSetQp(size, count + 2, 1);
    const { rows, x } = qp;
    const returns = frame(samples);
    const risk = frame([exposures]);
    qp.hessian[0] = 2 * risk.reach * risk.reach;
    qp.linear[EXPOSURE] = 2 * risk.centre * risk.reach;
    qp.linear[WORST] = -returns.reach;
    // Out of reach, so both are free.
    qp.lower[EXPOSURE] = qp.lower[WORST] = -2;

    const first = WEIGHTS + bestAsset(samples, exposures);
    x.fill(0)[first] = 1;
    x[WORST] = Infinity;
    for (let j = 0; j < count; j++) {
      const row = j * size;
      for (let i = 0; i < assets; i++)
        rows[row + WEIGHTS + i] = (samples[j][i] - returns.centre) * returns.scale;
      rows[row + WORST] = rows[row + WEIGHTS + assets + j] = -1;
      x[WORST] = Math.min(x[WORST], rows[row + first]);
    }
    for (let j = 0; j < count; j++) x[WEIGHTS + assets + j] = rows[j * size + first] - x[WORST];
    const riskRow = count * size;
    for (let i = 0; i < assets; i++) {
      rows[riskRow + WEIGHTS + i] = (exposures[i] - risk.centre) * risk.scale;
      rows[riskRow + size + WEIGHTS + i] = 1;
    }
    rows[riskRow + EXPOSURE] = -1;
    x[EXPOSURE] = rows[riskRow + first];
    qp.rhs[count + 1] = 1;

    if (qp.solve() !== "optimal") return false;
    weights.set(x.subarray(WEIGHTS, WEIGHTS + assets));
    normalize(weights);
    return true;
  };
}
