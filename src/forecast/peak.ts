import type { KeptForecast } from "./forecast.js";
import { overPrices } from "./price-window.js";

/** The highest of the last `window` prices, over the last price (Lai, Dai, Ren and Huang, 2018). */
export function peak(assets: number, window = 5): KeptForecast {
  return overPrices(assets, window, (next, inverses) => {
    for (let age = window - 2; age >= 0; age--) advance(next, inverses.ago(age));
  });
}

/** Moves each peak on by a period. An asset at its peak gets exactly 1. */
function advance(peaks: Float64Array, inverses: Float64Array): void {
  for (let i = 0; i < peaks.length; i++) {
    const above = peaks[i] * inverses[i] - 1;
    // max(0, above) by arithmetic, since a branch here is a coin toss for the processor.
    peaks[i] = 1 + (above + Math.abs(above)) / 2;
  }
}
