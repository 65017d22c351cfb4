// Bailey and López de Prado (2014), The deflated Sharpe ratio.
import { defined } from "../../engine/account/metrics.js";
import { normalCdf, normalQuantile } from "../../math/normal.js";
import { RunningMoments } from "../../math/running-moments.js";
import { centred, moment } from "../returns.js";

const EULER_GAMMA = 0.5772156649015329;

/** The Sharpe ratio that the best of these trials would be expected to reach by luck (SR₀). */
export function luckySharpe(sharpes: readonly (number | null)[]): number {
  const spread = new RunningMoments();
  for (const sharpe of sharpes) if (sharpe !== null) spread.add(sharpe);
  if (spread.count < 2) return 0;
  const quantile = (trials: number) => normalQuantile(1 - 1 / trials);
  return (
    spread.deviation *
    ((1 - EULER_GAMMA) * quantile(sharpes.length) + EULER_GAMMA * quantile(sharpes.length * Math.E))
  );
}

/** The probability that a run's true Sharpe ratio is above `hurdle`. Ratios are for one period. */
export function deflatedSharpe(
  sharpe: number | null,
  hurdle: number,
  gains: readonly number[],
): number | null {
  if (sharpe === null) return null;
  const deviations = centred(gains);
  const variance = moment(deviations, 2);
  const skew = moment(deviations, 3) / variance ** 1.5;
  const kurtosis = moment(deviations, 4) / variance ** 2;
  const error = Math.sqrt(
    (1 - skew * sharpe + ((kurtosis - 1) / 4) * sharpe ** 2) / (gains.length - 1),
  );
  return defined(normalCdf((sharpe - hurdle) / error));
}
