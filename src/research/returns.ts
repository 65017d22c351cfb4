import { replayThrough } from "../engine/backtest.js";
import type { RunOptions } from "../engine/settings.js";
import type { AnyStrategy } from "../engine/strategy/strategy.js";
import type { Market } from "../market/market.js";

/** Each period's gain: R − 1 for the run, and M − 1 for the market. */
export interface Gains {
  readonly own: readonly number[];
  readonly market: readonly number[];
}

export function gainsOf(market: Market, strategy: AnyStrategy, options: RunOptions): Gains {
  const gains = { own: [] as number[], market: [] as number[] };
  replayThrough(market, strategy, options, (run) => () => {
    const { period, periodReturn, marketReturn } = run.equity();
    if (period === 0) return;
    gains.own.push(periodReturn - 1);
    gains.market.push(marketReturn - 1);
  });
  return gains;
}

export const mean = (values: readonly number[]) =>
  values.reduce((total, value) => total + value, 0) / values.length;

export function centred(values: readonly number[]): number[] {
  const centre = mean(values);
  return values.map((value) => value - centre);
}

/** The mean of the values raised to `power`. */
export const moment = (values: readonly number[], power: number) =>
  mean(values.map((value) => value ** power));
