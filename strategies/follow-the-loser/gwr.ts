import {
  addScaled,
  defineStrategy,
  keep,
  normalize,
  param,
  passiveAggressiveStep,
  uniform,
  Window,
} from "trimtab";
import { aimedReturn } from "../params.js";
import { hasDirection } from "../ties.js";

/** The weight of each price, newest first, in Eₙ + g₁·(Eₙ₋₁ − pₙ)/2, where E is the Gaussian mean. */
function priceWeights(tau: number, cutoff: number): Float64Array {
  const span = Math.max(1, Math.floor(tau * Math.sqrt(-2 * Math.log(cutoff))));
  // Relative to the first, which a narrow curve would otherwise round to 0.
  const curve = normalize(
    Float64Array.from({ length: span }, (_, age) => Math.exp((1 - (age + 1) ** 2) / tau / tau / 2)),
  );
  const weights = Float64Array.of(-1, ...curve).map((weight) => (weight * curve[0]) / 2);
  for (let age = 0; age < span; age++) weights[age] += curve[age];
  return weights;
}

export const gwr = defineStrategy({
  name: "gwr",
  description: "Bets on a return to a Gaussian-weighted average of prices",
  source:
    "Cai and Ye (2019), Gaussian weighting reversion strategy for accurate online portfolio selection",
  params: {
    tau: param.number({
      description: "the Gaussian's width, in periods (τ)",
      default: 2.8,
      above: 0,
      max: 1000,
    }),
    cutoff: param.number({
      description: "the share of the Gaussian's peak below which a price is left out",
      default: 0.005,
      above: 0,
      below: 1,
    }),
    epsilon: aimedReturn(50),
  },
  start({ assets }, { tau, cutoff, epsilon }) {
    const byAge = priceWeights(tau, cutoff);
    const weights = uniform(assets);
    const forecast = new Float64Array(assets);
    // Built from relatives, so that a split is no fall.
    const prices = new Window(byAge.length, assets);
    prices.advance().fill(1);
    const stepSize = (expected: number, spread: number) =>
      hasDirection(spread) ? Math.max(0, epsilon - expected) / spread : 0;
    return {
      keeps: [keep.weights(weights), keep.rows(prices, 1)],
      observe(relatives) {
        const before = prices.ago(0);
        const latest = prices.advance();
        for (let i = 0; i < assets; i++) latest[i] = before[i] * relatives[i];
        if (!prices.full) return;
        forecast.fill(0);
        for (let age = 0; age < byAge.length; age++)
          addScaled(forecast, prices.ago(age), byAge[age]);
        for (let i = 0; i < assets; i++) forecast[i] /= latest[i];
        passiveAggressiveStep(weights, forecast, stepSize);
      },
      decide: () => weights,
    };
  },
});
