import {
  absoluteDeviation,
  aolma,
  defineStrategy,
  ema,
  fromColumn,
  HOLD,
  keep,
  l1Median,
  maximizeNetProfit,
  maximizeNetProfitLp,
  param,
  sma,
  uniform,
  Window,
} from "trimtab";
import { decay, forecastColumn, lpSolver, priceWindow } from "../params.js";

export const aolnpm = defineStrategy({
  name: "aolnpm",
  description: "Moves to the best forecast asset when the gain outweighs the cost",
  source: "Guo, Gu and Ching (2021), Adaptive online portfolio selection with transaction costs",
  params: {
    step: param.number({
      description: "how fast AOLMA's decay adapts (τ)",
      default: 0.0006,
      min: 0,
      max: 1,
      needs: { forecast: ["aolma"] },
    }),
    forecast: param.choice(["aolma", "ema", "sma", "median", "column"], {
      description:
        "the forecast of the next relatives; column takes predicted returns from the column forecast",
      default: "aolma",
    }),
    alpha: decay({ forecast: ["ema"] }),
    window: priceWindow({ forecast: ["sma", "median"] }),
    maxRisk: param.optionalNumber({ description: "limit on mean absolute deviation (θ)", min: 0 }),
    riskWindow: param.integer({
      description: "periods over which risk is measured",
      default: 5,
      min: 1,
      needs: { maxRisk: true },
    }),
    solver: lpSolver,
  },
  columns: forecastColumn,
  start({ assets, columns, costs, warn }, params) {
    const forecast = {
      aolma: () => aolma(assets, params.step),
      ema: () => ema(assets, params.alpha),
      sma: () => sma(assets, params.window),
      median: () => l1Median(assets, params.window),
      column: () => fromColumn(columns.forecast),
    }[params.forecast]();
    const { maxRisk, riskWindow, solver } = params;
    const target = uniform(assets);
    const recent = new Window(riskWindow, assets);
    const seen = { periods: 0 };
    // In the order of the window's slots: the LP's answer to a tie follows the order of its rows.
    const history = () =>
      Array.from({ length: riskWindow }, (_, slot) =>
        recent.ago((seen.periods - 1 - slot) % riskWindow),
      );
    return {
      keeps: [forecast, keep.rows(recent, 1), keep.whole(seen)],
      observe(relatives) {
        forecast.update(relatives);
        if (maxRisk !== null) recent.push(relatives);
        seen.periods++;
      },
      decide(held) {
        if (seen.periods === 0) return target;
        const risk =
          maxRisk !== null && recent.full ? { history: history(), limit: maxRisk } : undefined;
        if (solver === "closed-form") {
          maximizeNetProfit(forecast.next, held, costs, target);
          if (!risk || absoluteDeviation(target, forecast.next, risk.history) <= risk.limit)
            return target;
        }
        const status = maximizeNetProfitLp(forecast.next, held, costs, target, risk);
        if (status === "least-risky")
          warn("No portfolio met maxRisk, so the least risky was taken");
        if (status !== "failed") return target;
        warn("The linear program failed, so the portfolio was held");
        return HOLD;
      },
    };
  },
});
