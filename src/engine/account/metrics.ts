import { RunningMoments } from "../../math/running-moments.js";
import { DAY_MS } from "../../support/time.js";

const YEAR_MS = 365.25 * DAY_MS;
export const UNDATED_PERIODS_PER_YEAR = 252;
// Returns that differ by less are equal but for rounding, and a ratio over that would be noise.
const NOISE = 1e-14;

/** Figures that follow from the period returns R and the market's M. Null means undefined. */
export interface Performance {
  /** The product of R: deposits do not count. */
  readonly growth: number;
  /** The product of M. */
  readonly marketGrowth: number;
  readonly meanExcessReturn: number | null;
  readonly sharpe: number | null;
  readonly informationRatio: number | null;
  readonly downsideRatio: number | null;
  readonly maxDrawdown: number;
  readonly periodsPerYear: number;
  readonly annualReturn: number | null;
  readonly annualVolatility: number | null;
  readonly annualSharpe: number | null;
  readonly calmar: number | null;
}

export const defined = (value: number) => (Number.isFinite(value) ? value : null);
const ratio = (top: number, bottom: number) => (bottom > NOISE ? top / bottom : Number.NaN);

/** Performance figures, kept up to date in constant time and memory. */
export class Metrics {
  growth = 1;
  marketGrowth = 1;
  drawdown = 0;
  private peak = 1;
  private maxDrawdown = 0;
  private downside = 0;
  private readonly gains = new RunningMoments();
  private aboveCash: RunningMoments | undefined;
  private readonly excess = new RunningMoments();

  add(periodReturn: number, marketReturn: number, riskFree = 0): void {
    const gain = periodReturn - 1;
    this.gains.add(gain);
    if (riskFree !== 0) this.aboveCash ??= new RunningMoments();
    this.aboveCash?.add(gain - riskFree);
    this.excess.add(periodReturn - marketReturn);
    const loss = Math.min(gain - riskFree, 0);
    this.downside += loss * loss;
    this.growth *= periodReturn;
    this.marketGrowth *= marketReturn;
    this.peak = Math.max(this.peak, this.growth);
    this.drawdown = 1 - this.growth / this.peak;
    this.maxDrawdown = Math.max(this.maxDrawdown, this.drawdown);
  }

  /** `spanMs` is the time that the periods cover, or NaN without dates. */
  performance(spanMs: number, given: number | null = null): Performance {
    const { gains, excess, growth, marketGrowth, maxDrawdown } = this;
    const periods = gains.count;
    const periodsPerYear =
      given ?? (spanMs > 0 ? (periods * YEAR_MS) / spanMs : UNDATED_PERIODS_PER_YEAR);
    const { mean, deviation } = this.aboveCash ?? gains;
    const sharpe = ratio(mean, deviation);
    const annualReturn = growth ** (periodsPerYear / periods) - 1;
    return {
      growth,
      marketGrowth,
      meanExcessReturn: periods > 0 ? excess.mean : null,
      sharpe: defined(sharpe),
      informationRatio: defined(ratio(excess.mean, excess.deviation)),
      downsideRatio: defined(ratio(mean, Math.sqrt(this.downside / periods))),
      maxDrawdown,
      periodsPerYear,
      annualReturn: defined(annualReturn),
      annualVolatility: defined(gains.deviation * Math.sqrt(periodsPerYear)),
      annualSharpe: defined(sharpe * Math.sqrt(periodsPerYear)),
      calmar: defined(ratio(annualReturn, maxDrawdown)),
    };
  }
}
