import { keep } from "../math/keep.js";
import type { KeptForecast } from "./forecast.js";

const START = 0.5;
// Repeated steps land a rounding error beyond 0 or 1, which must not count as leaving the range.
const SLACK = 1e-9;

/** An EMA whose decay adapts for each asset (Guo, Gu and Ching, 2021). */
export function aolma(assets: number, step = 0.0006): KeptForecast {
  const next = new Float64Array(assets).fill(1);
  const alphas = new Float64Array(assets).fill(START);
  // The sign of a period's error moves alpha one period later.
  const moves = new Float64Array(assets);
  return {
    next,
    keeps: [next, alphas, moves].map(keep.values),
    update: (relatives) => adapt(relatives, next, alphas, moves, step),
  };
}

// Apart from the closure: V8 keeps arguments in registers, but reloads captured arrays in a loop.
function adapt(
  relatives: Float64Array,
  next: Float64Array,
  alphas: Float64Array,
  moves: Float64Array,
  step: number,
): void {
  for (let i = 0; i < next.length; i++) {
    const relative = relatives[i];
    const forecast = next[i];
    let alpha = alphas[i] + moves[i];
    if (alpha < -SLACK || alpha > 1 + SLACK) alpha = START;
    alphas[i] = alpha;
    // Arithmetic, since a branch here is a coin toss for the processor.
    moves[i] = (2 * Number(relative > forecast) - 1) * step;
    next[i] = alpha + ((1 - alpha) * forecast) / relative;
  }
}
