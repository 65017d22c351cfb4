import { defineStrategy, keep, param, peak, projectOntoSimplex, uniform } from "trimtab";
import { priceWindow } from "../params.js";

// The iteration stops well short of its limit, so its start and these two are part of the method.
const TOLERANCE = 1e-4;
const MAX_ROUNDS = 10_000;

/** The paper's alternating steps, from the last target in `y`, which they overwrite. */
function iterate(y: Float64Array, gains: Float64Array, kappa: number, gamma: number, eta: number) {
  const assets = y.length;
  const pulls = gains.map((gain) => gain / kappa);
  const totalGain = gains.reduce((a, b) => a + b);
  const shrunk = y.slice();
  let totalShrunk = shrunk.reduce((a, b) => a + b);
  let rho = 0;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const total = (kappa * totalShrunk + totalGain + assets * (eta - rho)) / (kappa + assets * eta);
    rho += eta * (total - 1);
    const shift = rho / kappa;
    totalShrunk = 0;
    for (let i = 0; i < assets; i++) {
      const value = shrunk[i] + (pulls[i] - shift);
      const less = value > gamma ? value - gamma : value < -gamma ? value + gamma : 0;
      y[i] = value;
      shrunk[i] = less;
      totalShrunk += less;
    }
    if (Math.abs(total - 1) < TOLERANCE) return;
  }
}

export const sspo = defineStrategy({
  name: "sspo",
  description: "Concentrates on the few assets furthest below their recent peaks",
  source:
    "Lai, Yang, Fang and Wu (2018), Short-term sparse portfolio optimization based on alternating direction method of multipliers",
  params: {
    window: priceWindow(),
    sparsity: param.number({ description: "weight of the L1 penalty (λ)", default: 0.5, above: 0 }),
    gamma: param.number({ description: "shrinkage in each round (γ)", default: 0.01, above: 0 }),
    eta: param.number({ description: "step of the multiplier (η)", default: 0.005, above: 0 }),
    zeta: param.number({ description: "scale before projecting (ζ)", default: 500, above: 0 }),
  },
  start({ assets }, { window, sparsity, gamma, eta, zeta }) {
    const weights = uniform(assets);
    const forecast = peak(assets, window);
    const gains = new Float64Array(assets);
    return {
      keeps: [forecast, keep.weights(weights)],
      observe(relatives) {
        forecast.update(relatives);
        for (let i = 0; i < assets; i++) gains[i] = 1 + 1.1 * Math.log(forecast.next[i]);
        iterate(weights, gains, sparsity / gamma, gamma, eta);
        for (let i = 0; i < assets; i++) weights[i] *= zeta;
        projectOntoSimplex(weights);
      },
      decide: () => weights,
    };
  },
});
