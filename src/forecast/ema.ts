import { keep } from "../math/keep.js";
import type { KeptForecast } from "./forecast.js";

/** Exponential moving average of prices, over the last price (Li and Hoi, 2012). */
export function ema(assets: number, alpha = 0.5): KeptForecast {
  const next = new Float64Array(assets).fill(1);
  return {
    next,
    keeps: [keep.values(next)],
    update(relatives) {
      for (let i = 0; i < assets; i++) next[i] = alpha + ((1 - alpha) * next[i]) / relatives[i];
    },
  };
}
