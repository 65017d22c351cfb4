import {
  addScaled,
  defineStrategy,
  dot,
  ema,
  keep,
  param,
  passiveAggressiveStep,
  peak,
  projectOntoSimplex,
  sma,
  uniform,
  Window,
} from "trimtab";
import { decay, priceWindow, stepLength } from "../params.js";
import { best } from "../ties.js";
import { stepOf } from "./ppt.js";

function squaredDistance(left: Float64Array, right: Float64Array): number {
  let total = 0;
  for (let i = 0; i < left.length; i++) total += (left[i] - right[i]) * (left[i] - right[i]);
  return total;
}

export const aictr = defineStrategy({
  name: "aictr",
  description: "Blends three forecasts around the one with the best worst period",
  source:
    "Lai, Dai, Ren and Huang (2018), Radial basis functions with adaptive input and composite trend representation for portfolio selection",
  params: {
    window: priceWindow(),
    epsilon: stepLength(1000),
    alpha: decay(),
    variance: param.number({
      description: "how far from the leader a forecast still counts (σ²)",
      default: 0.0025,
      above: 0,
    }),
  },
  start({ assets }, { window, epsilon, alpha, variance }) {
    const weights = uniform(assets);
    const forecasts = [ema(assets, alpha), sma(assets, window), peak(assets, window)];
    const trials = forecasts.map(() => uniform(assets));
    const returns = new Window(window, trials.length);
    const worst = new Float64Array(trials.length);
    const blend = new Float64Array(assets);
    const stepSize = stepOf(epsilon);
    return {
      keeps: [...forecasts, ...[weights, ...trials].map(keep.weights), keep.whole(returns)],
      observe(relatives) {
        const earned = returns.advance();
        for (let k = 0; k < trials.length; k++) {
          earned[k] = dot(trials[k], relatives);
          worst[k] = Infinity;
          for (let age = 0; age < returns.length; age++)
            worst[k] = Math.min(worst[k], returns.ago(age)[k]);
          forecasts[k].update(relatives);
          trials[k].set(forecasts[k].next);
          projectOntoSimplex(trials[k]);
        }
        const leader = trials[best(worst)];
        blend.fill(0);
        for (let k = 0; k < trials.length; k++) {
          const nearness = Math.exp(-squaredDistance(trials[k], leader) / (2 * variance));
          addScaled(blend, forecasts[k].next, nearness);
        }
        passiveAggressiveStep(weights, blend, stepSize);
      },
      decide: () => weights,
    };
  },
});
