import { defineStrategy, keep, param, passiveAggressiveStep, type Trader, uniform } from "trimtab";
import { reversionThreshold as epsilon } from "../params.js";

const source =
  "Li, Zhao, Hoi and Gopalkrishnan (2012), PAMR: passive aggressive mean reversion strategy for portfolio selection";
const c = param.number({ description: "aggressiveness (C)", default: 500, above: 0 });

function trader(
  assets: number,
  threshold: number,
  tau: (loss: number, spread: number) => number,
): Trader {
  const weights = uniform(assets);
  const stepSize = (earned: number, spread: number) =>
    -tau(Math.max(0, earned - threshold), spread);
  return {
    keeps: [keep.weights(weights)],
    observe: (relatives) => passiveAggressiveStep(weights, relatives, stepSize),
    decide: () => weights,
  };
}

export const pamr = defineStrategy({
  name: "pamr",
  description: "Moves out of the last period's winners and into its losers",
  source,
  params: { epsilon },
  start: ({ assets }, params) => trader(assets, params.epsilon, (loss, spread) => loss / spread),
});

export const pamr1 = defineStrategy({
  name: "pamr-1",
  description: "PAMR with a cap on each step",
  source,
  params: { epsilon, c },
  start: ({ assets }, params) =>
    trader(assets, params.epsilon, (loss, spread) => Math.min(params.c, loss / spread)),
});

export const pamr2 = defineStrategy({
  name: "pamr-2",
  description: "PAMR with each step damped",
  source,
  params: { epsilon, c },
  start: ({ assets }, params) =>
    trader(assets, params.epsilon, (loss, spread) => loss / (spread + 1 / (2 * params.c))),
});
