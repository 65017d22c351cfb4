import {
  type Context,
  defineStrategy,
  ema,
  fromColumn,
  HOLD,
  type KeptForecast,
  keep,
  l1Median,
  maximizeWithCash,
  maximizeWithCashLp,
  param,
  type Trader,
  uniform,
} from "trimtab";
import { decay, forecastColumn, forecastOr, lpSolver, priceWindow } from "../params.js";

const source =
  "Ching, Guo, Gu and Lyu (2023), On some adaptive online portfolio selection problems";
const shared = {
  penalty: param.optionalNumber({
    description: "penalty on trading (λ); 5 times the cost unless given",
    min: 0,
  }),
  solver: lpSolver,
};

function tci(
  { assets, costs, warn }: Context,
  forecast: KeptForecast,
  params: { penalty: number | null; solver: string },
): Trader {
  const penalty = params.penalty ?? (5 * (costs.buy + costs.sell)) / 2;
  const solve = params.solver === "lp" ? maximizeWithCashLp : maximizeWithCash;
  // The solver takes cash as entry 0.
  const expected = new Float64Array(assets + 1).fill(1);
  const held = new Float64Array(assets + 1);
  const target = uniform(assets + 1);
  const weights = target.subarray(1);
  const seen = { any: false };
  return {
    keeps: [forecast, keep.whole(seen)],
    observe(relatives) {
      forecast.update(relatives);
      seen.any = true;
    },
    decide(holdings, { cash }) {
      if (!seen.any) return weights;
      expected.set(forecast.next, 1);
      held.set(holdings, 1);
      held[0] = cash;
      if (solve(expected, held, costs, penalty, target)) return weights;
      warn("The linear program failed, so the portfolio was held");
      return HOLD;
    },
  };
}

export const tcie = defineStrategy({
  name: "tcie",
  description: "Trades assets and cash on an EMA forecast, paying costs from the trade",
  source,
  params: { alpha: decay({ forecast: ["ema"] }), ...shared, forecast: forecastOr("ema") },
  holdsCash: true,
  columns: forecastColumn,
  start(context, params) {
    const { assets, columns } = context;
    const forecast =
      params.forecast === "column" ? fromColumn(columns.forecast) : ema(assets, params.alpha);
    return tci(context, forecast, params);
  },
});

export const tcir = defineStrategy({
  name: "tcir",
  description: "Trades assets and cash on an L1-median forecast, paying costs from the trade",
  source,
  params: { window: priceWindow(), ...shared },
  holdsCash: true,
  start: (context, params) => tci(context, l1Median(context.assets, params.window), params),
});
