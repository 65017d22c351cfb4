import {
  addScaled,
  defineStrategy,
  keep,
  param,
  passiveAggressiveStep,
  uniform,
  Window,
} from "trimtab";
import { hasDirection } from "../ties.js";

export const wmamr = defineStrategy({
  name: "wmamr",
  description: "PAMR on the mean of the last few periods",
  source:
    "Gao and Zhang (2013), Weighted moving average passive aggressive algorithm for online portfolio selection",
  params: {
    window: param.integer({ description: "periods in the mean", default: 5, min: 1 }),
    epsilon: param.number({
      description: "the mean return above which it moves (ε)",
      default: 0.5,
      min: 0,
    }),
  },
  start({ assets }, { window, epsilon }) {
    const weights = uniform(assets);
    const recent = new Window(window, assets);
    const mean = new Float64Array(assets);
    const stepSize = (earned: number, spread: number) =>
      hasDirection(spread) ? -Math.max(0, earned - epsilon) / spread : 0;
    return {
      keeps: [keep.weights(weights), keep.rows(recent, 1)],
      observe(relatives) {
        recent.push(relatives);
        mean.fill(0);
        for (let age = 0; age < recent.length; age++)
          addScaled(mean, recent.ago(age), 1 / recent.length);
        passiveAggressiveStep(weights, mean, stepSize);
      },
      decide: () => weights,
    };
  },
});
