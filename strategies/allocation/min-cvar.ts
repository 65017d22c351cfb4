import { cvarSolver, defineStrategy, param } from "trimtab";
import { allocator, returnWindow, wholeWindow } from "./allocator.js";

export const minCvar = defineStrategy({
  name: "min-cvar",
  description: "Holds the portfolio that lost least, on average, in its worst periods",
  source: "Rockafellar and Uryasev (2000), Optimization of conditional value-at-risk",
  params: {
    window: returnWindow,
    confidence: param.number({
      description: "the share of periods that are not among the worst",
      default: 0.95,
      above: 0,
      below: 1,
    }),
  },
  lookback: wholeWindow,
  // Where several portfolios are optimal, the order of the columns must not choose.
  sortsAssets: () => true,
  start(context, { window, confidence }) {
    const solve = cvarSolver(confidence);
    return allocator(context, window, (sample) => solve(sample.returns()));
  },
});
