import {
  addScaled,
  defineStrategy,
  dot,
  HOLD,
  keep,
  param,
  projectOntoSimplex,
  uniform,
  Window,
  worstReturnSolver,
} from "trimtab";
import { TIE } from "../ties.js";

const MAX_STEPS = 500;

/** The root of the mean over assets of their sample variances. */
function deviation(rows: readonly Float64Array[], mean: Float64Array): number {
  mean.fill(0);
  for (const row of rows) addScaled(mean, row, 1 / rows.length);
  let squares = 0;
  for (const row of rows)
    for (let i = 0; i < row.length; i++) squares += (row[i] - mean[i]) * (row[i] - mean[i]);
  return Math.sqrt(squares / (rows.length - 1) / mean.length);
}

/**
 * Writes σ·u, the largest singular value times its right vector, by power iteration. Relatives are
 * all near 1, so that value dwarfs the rest and a few steps are enough.
 */
function mainFactor(rows: readonly Float64Array[], out: Float64Array): void {
  let left = rows.map(() => 1 / Math.sqrt(rows.length));
  for (let step = 0; step < MAX_STEPS; step++) {
    out.fill(0);
    for (let j = 0; j < rows.length; j++) addScaled(out, rows[j], left[j]);
    const image = rows.map((row) => dot(row, out));
    const length = Math.sqrt(image.reduce((total, value) => total + value * value, 0));
    if (image.every((value, j) => Math.abs(value / length - left[j]) < 1e-14)) return;
    left = image.map((value) => value / length);
  }
}

export const spolc = defineStrategy({
  name: "spolc",
  description: "Raises its worst recent return, against a rank-one estimate of risk",
  source:
    "Lai, Tan, Wu and Fang (2020), Loss control with rank-one covariance estimate for short-term portfolio optimization",
  params: {
    window: param.integer({ description: "periods of returns", default: 5, min: 2 }),
    gamma: param.number({ description: "weight of the risk (γ)", default: 0.025, min: 0 }),
  },
  start({ assets, warn }, { window, gamma }) {
    const weights = uniform(assets);
    const recent = new Window(window, assets);
    const exposures = new Float64Array(assets);
    const solve = worstReturnSolver();
    const state = { periods: 0, solved: true };
    return {
      keeps: [keep.weights(weights), keep.rows(recent, 1), keep.whole(state)],
      observe(relatives) {
        recent.push(relatives);
        state.solved = true;
        if (++state.periods <= window) {
          weights.set(relatives);
          projectOntoSimplex(weights);
          return;
        }
        const rows = Array.from({ length: window }, (_, age) => recent.ago(age));
        const spread = deviation(rows, exposures);
        if (spread <= TIE) return;
        mainFactor(rows, exposures);
        const scale = Math.sqrt(gamma / spread);
        for (let i = 0; i < assets; i++) exposures[i] *= scale;
        state.solved = solve(rows, exposures, weights);
        if (!state.solved) warn("The quadratic program failed, so the portfolio was held");
      },
      decide: () => (state.solved ? weights : HOLD),
    };
  },
});
