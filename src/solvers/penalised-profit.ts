// Given the budget's multiplier μ each weight has a closed form, and their sum falls with μ.
import type { Rates } from "./rates.js";

const MAX_STEPS = 200;

/**
 * Maximises `gains·b − ½·Σ penalties_i·(b_i − 1/m)²`, less the cost of moving from `held`, on the
 * simplex. Penalties are positive. Returns false, and leaves `out` alone, if `held` is the optimum.
 */
export function maximizePenalisedProfit(
  gains: Float64Array,
  penalties: Float64Array,
  held: Float64Array,
  { buy, sell }: Rates,
  out: Float64Array,
): boolean {
  const assets = gains.length;
  const equal = 1 / assets;
  // Above the one nothing is bought, and below the other nothing is sold.
  let high = -Infinity;
  let low = Infinity;
  let invested = 0;
  let allIn = -Infinity;
  for (let i = 0; i < assets; i++) {
    const marginal = gains[i] - penalties[i] * (held[i] - equal);
    high = Math.max(high, marginal - buy);
    if (held[i] > 0) low = Math.min(low, marginal + sell);
    allIn = Math.max(allIn, gains[i] - buy - penalties[i] * (1 - equal));
    invested += held[i];
  }
  if (invested < 1 - 1e-9) low = allIn;
  else if (high <= low) return false;

  for (let step = 0, mu = (low + high) / 2; ; step++) {
    let total = 0;
    let slope = 0;
    let steepest = -1;
    for (let i = 0; i < assets; i++) {
      const give = 1 / penalties[i];
      const raised = equal + (gains[i] - buy - mu) * give;
      const lowered = raised + (buy + sell) * give;
      const weight = raised > held[i] ? raised : Math.max(0, Math.min(held[i], lowered));
      out[i] = weight;
      total += weight;
      if (weight === held[i] || weight === 0) continue;
      slope += give;
      if (steepest < 0 || penalties[i] < penalties[steepest]) steepest = i;
    }
    if (total > 1) low = mu;
    else high = mu;
    const newton = mu + (total - 1) / slope;
    const next = newton > low && newton < high ? newton : (low + high) / 2;
    if (Math.abs(total - 1) < 1e-13 || next === mu || step === MAX_STEPS) {
      // With hardly any penalty, a weight moves further than μ can resolve.
      if (steepest >= 0) out[steepest] = Math.max(0, out[steepest] + 1 - total);
      return true;
    }
    mu = next;
  }
}
