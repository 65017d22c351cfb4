import {
  aolma,
  calibrate,
  defineStrategy,
  fromColumn,
  HOLD,
  maximizePenalisedProfit,
  param,
  uniform,
} from "trimtab";
import { forecastColumn, forecastOr } from "../params.js";

// Keeps the problem strictly concave for an asset that has never moved.
const LEAST_PENALTY = 1e-12;

export const calibrated = defineStrategy({
  name: "calibrated",
  description: "Trades only on the part of AOLMA's forecast that has been coming true",
  source: "Trimtab's own, on the forecast of Guo, Gu and Ching (2021)",
  params: {
    halfLife: param.number({
      description: "periods after which evidence counts for half",
      default: 250,
      above: 0,
    }),
    riskAversion: param.number({
      description: "the penalty on straying from equal weights (λ)",
      default: 10,
      min: 0,
    }),
    step: param.number({
      description: "how fast AOLMA's decay adapts (τ)",
      default: 0.0006,
      min: 0,
      max: 1,
      needs: { forecast: ["aolma"] },
    }),
    forecast: forecastOr("aolma"),
  },
  columns: forecastColumn,
  start({ assets, columns, costs, settings }, params) {
    const { halfLife, riskAversion, step } = params;
    const raw = params.forecast === "column" ? fromColumn(columns.forecast) : aolma(assets, step);
    const forecast = calibrate(raw, { halfLife, delay: settings.delay });
    const target = uniform(assets);
    const [gains, penalties] = [new Float64Array(assets), new Float64Array(assets)];
    return {
      keeps: [forecast],
      observe: (relatives) => forecast.update(relatives),
      decide(held) {
        if (!forecast.ready) return held.some((weight) => weight > 0) ? HOLD : uniform(assets);
        const { next, variances } = forecast;
        for (let i = 0; i < assets; i++) {
          gains[i] = next[i] - 1;
          penalties[i] = riskAversion * variances[i] + LEAST_PENALTY;
        }
        return maximizePenalisedProfit(gains, penalties, held, costs, target) ? target : HOLD;
      },
    };
  },
});
