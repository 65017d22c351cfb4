import type { KeptForecast } from "./forecast.js";
import { overPrices } from "./price-window.js";

/** Mean of the last `window` prices, over the last price (Li and Hoi, 2012). */
export function sma(assets: number, window = 5): KeptForecast {
  return overPrices(assets, window, (next, inverses) => {
    // Horner's rule is exact on flat prices, where a running sum would leave noise to trade on.
    for (let age = window - 2; age >= 0; age--) {
      const inverse = inverses.ago(age);
      for (let i = 0; i < next.length; i++) next[i] = 1 + next[i] * inverse[i];
    }
    for (let i = 0; i < next.length; i++) next[i] /= window;
  });
}
