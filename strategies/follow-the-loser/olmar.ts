import {
  defineStrategy,
  ema,
  type KeptForecast,
  keep,
  l1Median,
  passiveAggressiveStep,
  sma,
  type Trader,
  uniform,
} from "trimtab";
import { aimedReturn, decay, priceWindow } from "../params.js";

const source = "Li and Hoi (2012), On-line portfolio selection with moving average reversion";

/** Moves as little as it can towards a forecast return of ε, once `wait` periods have passed. */
function reversion(forecast: KeptForecast, epsilon: number, wait = 0): Trader {
  const weights = uniform(forecast.next.length);
  const stepSize = (expected: number, spread: number) => Math.max(0, epsilon - expected) / spread;
  const seen = { periods: 0 };
  return {
    keeps: [forecast, keep.weights(weights), keep.whole(seen)],
    observe(relatives) {
      forecast.update(relatives);
      if (++seen.periods > wait) passiveAggressiveStep(weights, forecast.next, stepSize);
    },
    decide: () => weights,
  };
}

export const olmar1 = defineStrategy({
  name: "olmar-1",
  description: "Bets on a return to the simple moving average",
  source,
  params: { window: priceWindow(), epsilon: aimedReturn(10) },
  start: ({ assets }, { window, epsilon }) => reversion(sma(assets, window), epsilon, 1),
});

export const olmar2 = defineStrategy({
  name: "olmar-2",
  description: "Bets on a return to the exponential moving average",
  source,
  params: { alpha: decay(), epsilon: aimedReturn(10) },
  start: ({ assets }, { alpha, epsilon }) => reversion(ema(assets, alpha), epsilon),
});

export const rmr = defineStrategy({
  name: "rmr",
  description: "Bets on a return to the L1 median of recent prices",
  source:
    "Huang, Zhou, Li, Hoi and Zhou (2016), Robust median reversion strategy for online portfolio selection",
  params: { window: priceWindow(), epsilon: aimedReturn(5) },
  start: ({ assets }, { window, epsilon }) => reversion(l1Median(assets, window), epsilon),
});
