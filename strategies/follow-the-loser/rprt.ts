import { defineStrategy, keep, param, projectOntoSimplex, sma, uniform } from "trimtab";
import { aimedReturn, priceWindow } from "../params.js";
import { hasDirection } from "../ties.js";

export const rprt = defineStrategy({
  name: "rprt",
  description: "Bets on a reweighted average of prices, with each step scaled by the SMA",
  source:
    "Lai, Yang, Fang and Wu (2020), Reweighted price relative tracking system for automatic portfolio optimization",
  params: {
    window: priceWindow(),
    epsilon: aimedReturn(50),
    theta: param.number({
      description: "how strongly the last relative reweights the forecast (θ)",
      default: 0.8,
      min: 0,
    }),
  },
  start({ assets }, { window, epsilon, theta }) {
    const weights = uniform(assets);
    const forecast = new Float64Array(assets).fill(1);
    const average = sma(assets, window);
    return {
      keeps: [keep.weights(weights), keep.values(forecast), average],
      observe(relatives) {
        average.update(relatives);
        reweigh(forecast, relatives, theta);
        step(weights, forecast, average.next, epsilon);
      },
      decide: () => weights,
    };
  },
});

function reweigh(forecast: Float64Array, relatives: Float64Array, theta: number): void {
  for (let i = 0; i < forecast.length; i++) {
    const share = (theta * relatives[i]) / (theta * relatives[i] + forecast[i]);
    forecast[i] = share + ((1 - share) * forecast[i]) / relatives[i];
  }
}

/** OLMAR's step, with each asset's part of it scaled. */
function step(weights: Float64Array, forecast: Float64Array, scales: Float64Array, aim: number) {
  const assets = weights.length;
  let total = 0;
  let expected = 0;
  for (let i = 0; i < assets; i++) {
    total += forecast[i];
    expected += weights[i] * forecast[i];
  }
  const mean = total / assets;
  let spread = 0;
  for (let i = 0; i < assets; i++) spread += (forecast[i] - mean) * (forecast[i] - mean);
  if (!hasDirection(spread) || expected >= aim) return;
  const size = (aim - expected) / spread;
  for (let i = 0; i < assets; i++) weights[i] += size * scales[i] * (forecast[i] - mean);
  projectOntoSimplex(weights);
}
