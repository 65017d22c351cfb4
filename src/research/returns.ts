import { UNDATED_PERIODS_PER_YEAR } from "../engine/account/metrics.js";
import { replayThrough } from "../engine/backtest.js";
import { type RunOptions, resolveSettings } from "../engine/settings.js";
import type { AnyStrategy } from "../engine/strategy/strategy.js";
import type { Market } from "../market/market.js";
import { DAY_MS } from "../support/time.js";

/** Each period's gain: R − 1 for the run, M − 1 for the market, and what cash earns. */
export interface Gains {
  readonly own: readonly number[];
  readonly market: readonly number[];
  readonly cash: readonly number[];
}

export function gainsOf(market: Market, strategy: AnyStrategy, options: RunOptions): Gains {
  const gains = { own: [] as number[], market: [] as number[], cash: [] as number[] };
  const { cashRate, periodsPerYear } = resolveSettings(options);
  let opened = 0;
  replayThrough(market, strategy, options, (run) => () => {
    const { period, time, periodReturn, marketReturn } = run.equity();
    // Interest accrues by the calendar, so a weekend earns three days of it.
    const years =
      time === null
        ? 1 / (periodsPerYear ?? UNDATED_PERIODS_PER_YEAR)
        : (time - opened) / (365 * DAY_MS);
    opened = time ?? 0;
    if (period === 0) return;
    gains.own.push(periodReturn - 1);
    gains.market.push(marketReturn - 1);
    gains.cash.push((1 + (cashRate ?? 0)) ** years - 1);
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
