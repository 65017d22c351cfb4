import { defineStrategy, keep, passiveAggressiveStep, peak, uniform } from "trimtab";
import { priceWindow, stepLength } from "../params.js";
import { hasDirection } from "../ties.js";

/** A step of a fixed length, for `passiveAggressiveStep`. */
export const stepOf = (length: number) => (_: number, spread: number) =>
  hasDirection(spread) ? length / Math.sqrt(spread) : 0;

export const ppt = defineStrategy({
  name: "ppt",
  description: "Bets on a return to the recent peak",
  source:
    "Lai, Dai, Ren and Huang (2018), A peak price tracking-based learning system for portfolio selection",
  params: { window: priceWindow(), epsilon: stepLength(100) },
  start({ assets }, { window, epsilon }) {
    const weights = uniform(assets);
    const forecast = peak(assets, window);
    const stepSize = stepOf(epsilon);
    return {
      keeps: [forecast, keep.weights(weights)],
      observe(relatives) {
        forecast.update(relatives);
        passiveAggressiveStep(weights, forecast.next, stepSize);
      },
      decide: () => weights,
    };
  },
});
