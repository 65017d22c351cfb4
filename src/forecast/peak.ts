import { keep } from "../math/keep.js";
import { Window } from "../math/window.js";
import type { KeptForecast } from "./forecast.js";

/** The highest of the last `window` prices, over the last price (Lai, Dai, Ren and Huang, 2018). */
export function peak(assets: number, window = 5): KeptForecast {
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
      next.fill(1);
      for (let age = window - 2; age >= 0; age--) advance(next, inverses.ago(age));
    },
  };
}

/** Moves each peak on by a period. An asset at its peak gets exactly 1. */
function advance(peaks: Float64Array, inverses: Float64Array): void {
  for (let i = 0; i < peaks.length; i++) {
    const above = peaks[i] * inverses[i] - 1;
    // max(0, above) by arithmetic, since a branch here is a coin toss for the processor.
    peaks[i] = 1 + (above + Math.abs(above)) / 2;
  }
}
