import { keep } from "../math/keep.js";
import { Window } from "../math/window.js";
import type { KeptForecast } from "./forecast.js";

/** Mean of the last `window` prices, over the last price (Li and Hoi, 2012). */
export function sma(assets: number, window = 5): KeptForecast {
  const next = new Float64Array(assets).fill(1);
  const inverses = new Window(window, assets);
  const seen = { periods: 0 };
  return {
    next,
    keeps: [keep.values(next), keep.rows(inverses, 1), keep.whole(seen)],
    update(relatives) {
      const newest = inverses.advance();
      for (let i = 0; i < assets; i++) newest[i] = 1 / relatives[i];
      if (++seen.periods <= window) {
        next.set(relatives);
        return;
      }
      // Horner's rule is exact on flat prices, where a running sum would leave noise to trade on.
      next.fill(1);
      for (let age = window - 2; age >= 0; age--) {
        const inverse = inverses.ago(age);
        for (let i = 0; i < assets; i++) next[i] = 1 + next[i] * inverse[i];
      }
      for (let i = 0; i < assets; i++) next[i] /= window;
    },
  };
}
