// What the allocators that read a window of returns have in common.
import {
  type Context,
  HOLD,
  keep,
  param,
  type ReturnSample,
  recentReturns,
  type Trader,
  uniform,
} from "trimtab";

export const returnWindow = param.integer({
  description: "periods that it looks back over; until they have passed it holds equal weights",
  default: 252,
  min: 2,
});

export const wholeWindow = ({ window }: { window: number }) => window;

/** Weights for the sample's assets, or undefined if a solver failed. `last` is a warm start. */
type Allocate = (sample: ReturnSample, last: Float64Array) => Float64Array | undefined;

/** Equal weights until the window is full; then `allocate` divides among the assets that moved. */
export function allocator({ assets, warn }: Context, window: number, allocate: Allocate): Trader {
  const returns = recentReturns(assets, window);
  const equal = uniform(assets);
  const target = uniform(assets);
  return {
    keeps: [returns, keep.weights(target)],
    observe: (relatives) => returns.push(relatives),
    decide() {
      const sample = returns.sample();
      if (!sample || sample.moving.length === 0) return equal;
      const last = Float64Array.from(sample.moving, (i) => target[i]);
      const weights = allocate(sample, last);
      if (!weights) {
        warn("The solver did not converge, so the portfolio was held");
        return HOLD;
      }
      target.fill(0);
      for (const [k, i] of sample.moving.entries()) target[i] = weights[k];
      return target;
    },
  };
}
