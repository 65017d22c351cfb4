// What the strategies that solve a planning problem have in common.
import {
  type Account,
  type Context,
  type Costs,
  type Decision,
  HOLD,
  keep,
  momentEstimator,
  param,
  type Trader,
  uniform,
} from "trimtab";

export const tradingCosts = ({ buy, sell, fee }: Costs) => ({
  buyRate: buy,
  sellRate: sell,
  buyFee: fee,
  sellFee: fee,
});

export const horizon = {
  window: param.integer({
    description: "rows of prices to estimate returns from",
    default: 60,
    min: 3,
  }),
  stages: param.integer({ description: "stages to plan ahead", default: 2, min: 1, max: 20 }),
  stageLength: param.integer({
    description: "periods in a stage, and so between plans",
    default: 5,
    min: 1,
  }),
};

export const effort = param.number({
  description: "how long each plan is searched for; optimize uses 1",
  default: 0.02,
  above: 0,
  max: 1,
});

/** Branch-and-bound nodes for each unit of effort. */
export const NODES = 500;

type Stage = { readonly returns: Float64Array; readonly covariance: Float64Array };

/** Plans once a stage, taking every stage ahead to be like the window behind, and holds in between. */
export function planner(
  { assets, prices, warn }: Context,
  { window, stages, stageLength }: Record<keyof typeof horizon, number>,
  firstStage: (stages: Stage[], holdings: Float64Array, account: Account) => Decision | undefined,
): Trader {
  const estimator = momentEstimator(assets, { window, moments: "returns" }, stageLength);
  const equal = uniform(assets);
  const nextPlan = { period: 0 };
  estimator.push(prices);
  return {
    keeps: [estimator, keep.whole(nextPlan)],
    observe: (_, latest) => estimator.push(latest),
    decide(holdings, account) {
      const moments = estimator.estimate();
      if (!moments) return holdings.every(Boolean) ? HOLD : equal;
      if (account.period < nextPlan.period) return HOLD;
      nextPlan.period = account.period + stageLength;
      const stage = {
        returns: moments.means.map((mean) => (1 + mean) ** stageLength - 1),
        covariance: moments.covariance,
      };
      const decision = firstStage(Array(stages).fill(stage), holdings, account);
      if (!decision) warn("No feasible plan was found, so the portfolio was held");
      return decision ?? HOLD;
    },
  };
}
