import type { History } from "../engine/strategy/strategy.js";
import { aolma } from "../forecast/aolma.js";
import { ema } from "../forecast/ema.js";
import { sma } from "../forecast/sma.js";

const FORECASTS = { sma, ema, aolma };

/** The mean of |f − x| / x for one asset, in percent, with the forecast's default parameters. */
export function forecastError(
  { symbols, relatives }: History,
  name: keyof typeof FORECASTS,
  asset: number,
): number {
  const forecast = FORECASTS[name](symbols.length);
  let total = 0;
  for (const row of relatives) {
    total += Math.abs(forecast.next[asset] - row[asset]) / row[asset];
    forecast.update(row);
  }
  return (100 * total) / relatives.length;
}
