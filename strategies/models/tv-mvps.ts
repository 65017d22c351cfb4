import {
  defineStrategy,
  HOLD,
  MODEL_PARAMS,
  meanVarianceSolver,
  momentEstimator,
  uniform,
} from "trimtab";

export const tvMvps = defineStrategy({
  name: "tv-mvps",
  description: "Holds the least variance that reaches a target return, on a rolling window",
  source:
    "Katsikis, Mourtas, Stanimirović, Li and Cao (2021), Time-varying mean-variance portfolio selection problem solving via LVI-PDNN",
  params: MODEL_PARAMS.meanVariance,
  lookback: ({ window }) => window - 1,
  memory: (assets) => 24 * assets ** 2,
  start({ assets, prices, warn }, params) {
    const estimator = momentEstimator(assets, params, 100);
    const solve = meanVarianceSolver(assets, params);
    const targetAt = MODEL_PARAMS.targetRule(params.target);
    const equal = uniform(assets);
    if (params.maxWeight * assets < 1)
      warn("maxWeight left too few assets for a whole portfolio, so equal weights were taken");
    estimator.push(prices);
    return {
      keeps: [estimator],
      observe: (_, latest) => estimator.push(latest),
      decide(_, { period }) {
        const moments = estimator.estimate();
        if (!moments) return equal;
        const solution = solve(
          moments,
          targetAt(moments.means, Math.max(0, period - params.window)),
        );
        if (!solution) warn(`${params.solver} did not converge, so the portfolio was held`);
        else if (solution.moved)
          warn("The target was out of reach, and was moved to the nearest that can be met");
        return solution?.weights ?? HOLD;
      },
    };
  },
});
