import { defineStrategy, HOLD, param, plan } from "trimtab";
import { effort, horizon, NODES, planner, tradingCosts } from "./planning.js";

export const tabuRebalance = defineStrategy({
  name: "tabu-rebalance",
  description: "Plans several stages of trades with fixed fees and credit, and makes the first",
  source: "a thesis on rebalancing portfolios with fixed costs by tabu search, chapter 4",
  params: {
    ...horizon,
    riskAversion: param.number({
      description: "the model's riskWeight times wealth; the thesis has 10",
      default: 2,
      min: 0,
    }),
    creditLimit: param.number({
      description: "the most debt, as a multiple of wealth",
      default: 0,
      min: 0,
    }),
    riskFree: param.number({
      description: "interest on debt for each period",
      default: 0.0001,
      min: 0,
    }),
    solver: param.choice(["exact", "tabu"], {
      description: "tabu is the thesis's search",
      default: "exact",
    }),
    effort,
  },
  lookback: ({ window }) => window - 1,
  sortsAssets: ({ solver }) => solver === "tabu",
  credit: ({ creditLimit, riskFree }) => ({ limit: creditLimit, rate: riskFree }),
  start(context, params) {
    const { creditLimit, solver } = params;
    // The model has one rate for cash and debt. In the ledger only debt bears it.
    const riskFree = creditLimit > 0 ? (1 + params.riskFree) ** params.stageLength - 1 : 0;
    const options = {
      solver,
      random: context.random,
      effort: params.effort,
      maxNodes: 1 + NODES * params.effort,
    };
    return planner(context, params, (ahead, holdings, { wealth }) => {
      const held = holdings.map((weight) => weight * wealth);
      const stages = ahead.map((stage) => ({ ...stage, riskFree }));
      const risk = { riskWeight: params.riskAversion / wealth, riskOn: "start" } as const;
      const first = plan(
        {
          model: "rebalancing",
          wealth,
          held,
          creditLimit,
          costs: tradingCosts(context.costs),
          ...risk,
          stages,
        },
        options,
      )?.stages[0];
      if (!first) return undefined;
      if (!first.trades.some(Boolean)) return HOLD;
      // The ledger measures the limit on the wealth left after costs, which is a little less.
      const invested = first.holdings.reduce((a, b) => a + b);
      const net = Math.max(wealth - first.costs, invested / (1 + creditLimit));
      return first.holdings.map((amount) => amount / net);
    });
  },
});
