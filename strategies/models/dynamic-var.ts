import {
  defineStrategy,
  dot,
  HOLD,
  highestFinalWealth,
  normalize,
  param,
  plan,
  uniform,
} from "trimtab";
import { effort, horizon, planner } from "./planning.js";

// A node takes several Newton solves.
const NODES = 50;

export const dynamicVar = defineStrategy({
  name: "dynamic-var",
  description: "Plans several stages with the least value at risk, and makes the first",
  source:
    "Yu (2015), Multi-period mean-dynamic VaR optimal portfolio selection: model and algorithm",
  params: {
    ...horizon,
    confidence: param.number({
      description: "of the value at risk",
      default: 0.95,
      min: 0.5,
      below: 1,
    }),
    maxTrade: param.number({
      description: "the largest trade, as a share of wealth",
      default: 0.3,
      min: 0,
      max: 1,
    }),
    minReturn: param.optionalNumber({
      description: "the return to expect over all stages; by default that of equal weights",
      above: -1,
    }),
    solver: param.choice(["exact", "bat"], {
      description: "bat is the paper's search",
      default: "exact",
    }),
    effort,
  },
  lookback: ({ window }) => window - 1,
  sortsAssets: ({ solver }) => solver === "bat",
  start(context, params) {
    const { confidence, maxTrade, minReturn, solver } = params;
    const equal = uniform(context.assets);
    const costRate = (context.costs.buy + context.costs.sell) / 2;
    const options = {
      solver,
      random: context.random,
      effort: params.effort / 4,
      maxNodes: NODES * params.effort,
    };
    return planner(context, params, (stages, holdings) => {
      const invested = holdings.some(Boolean);
      const wanted =
        minReturn === null ? (1 + dot(equal, stages[0].returns)) ** stages.length : 1 + minReturn;
      const problem = {
        model: "dynamic-var",
        held: invested ? holdings : equal,
        confidence,
        costRate,
        maxTrade,
        minFinalWealth: wanted,
        stages,
      } as const;
      let result = plan(problem, options);
      if (!result) {
        const highest = highestFinalWealth(problem);
        if (highest < wanted)
          context.warn(
            "The return was out of reach, and was lowered to the highest that can be met",
          );
        result = plan(
          { ...problem, minFinalWealth: Math.min(wanted, highest * (1 - 1e-7)) },
          { ...options, solver: "exact" },
        );
      }
      const first = result?.stages[0];
      return (
        first &&
        (invested && !first.trades.some(Boolean)
          ? HOLD
          : normalize(Float64Array.from(first.holdings)))
      );
    });
  },
});
