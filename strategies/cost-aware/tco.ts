import {
  type Context,
  defineStrategy,
  dot,
  type KeptForecast,
  keep,
  param,
  projectOntoSimplex,
  sma,
  type Trader,
  uniform,
} from "trimtab";
import { priceWindow } from "../params.js";

const source =
  "Li, Wang, Huang and Hoi (2018), Transaction cost optimization for online portfolio selection";
const eta = param.number({ description: "learning rate (η)", default: 10, min: 0 });

function tco({ assets, costs }: Context, forecast: KeptForecast, rate: number): Trader {
  const threshold = (10 * rate * (costs.buy + costs.sell)) / 2;
  const equal = uniform(assets);
  const target = new Float64Array(assets);
  return {
    keeps: [forecast],
    observe: (relatives) => forecast.update(relatives),
    decide(holdings) {
      const { next } = forecast;
      const held = holdings.some((weight) => weight > 0) ? holdings : equal;
      const scale = rate / dot(held, next);
      const mean = dot(equal, next);
      for (let i = 0; i < assets; i++) {
        const step = scale * (next[i] - mean);
        target[i] = held[i] + Math.sign(step) * Math.max(0, Math.abs(step) - threshold);
      }
      return projectOntoSimplex(target);
    },
  };
}

/** Each price goes back to where it was a period ago. */
function reversal(assets: number): KeptForecast {
  const next = new Float64Array(assets).fill(1);
  return {
    next,
    keeps: [keep.values(next)],
    update(relatives) {
      for (let i = 0; i < assets; i++) next[i] = 1 / relatives[i];
    },
  };
}

export const tco1 = defineStrategy({
  name: "tco-1",
  description: "Bets on a one-period reversal, skipping trades too small to pay",
  source,
  params: { eta },
  start: (context, params) => tco(context, reversal(context.assets), params.eta),
});

export const tco2 = defineStrategy({
  name: "tco-2",
  description: "Bets on the moving average, skipping trades too small to pay",
  source,
  params: { eta, window: priceWindow() },
  start: (context, params) => tco(context, sma(context.assets, params.window), params.eta),
});
