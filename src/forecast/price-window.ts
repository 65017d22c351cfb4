import { keep } from "../math/keep.js";
import { Window } from "../math/window.js";
import type { KeptForecast } from "./forecast.js";

/**
 * A forecast from the last `window` prices, which is the last relative until there are that many.
 * `fold` finds ones in `next`, and each period's inverse relatives in `inverses`.
 */
export function overPrices(
  assets: number,
  window: number,
  fold: (next: Float64Array, inverses: Window) => void,
): KeptForecast {
  const next = new Float64Array(assets).fill(1);
  const inverses = new Window(window, assets);
  const seen = { periods: 0 };
  return {
    next,
    keeps: [keep.values(next), keep.rows(inverses, 1), keep.whole(seen)],
    update(relatives) {
      const newest = inverses.advance();
      for (let i = 0; i < newest.length; i++) newest[i] = 1 / relatives[i];
      if (++seen.periods <= window) next.set(relatives);
      else fold(next.fill(1), inverses);
    },
  };
}
