import type { KeptForecast } from "./forecast.js";

/**
 * Takes the predicted simple returns in one of `context.columns` for a forecast. A missing one is 0.
 * The array is read again at each update, when it holds the latest bar's values.
 */
export function fromColumn(returns: Float64Array): KeptForecast {
  const next = new Float64Array(returns.length);
  function update(): void {
    for (let i = 0; i < next.length; i++) next[i] = 1 + (returns[i] || 0);
  }
  update();
  return { next, keeps: [], update };
}
