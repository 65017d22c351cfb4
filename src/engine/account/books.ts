import { RunningMoments } from "../../math/running-moments.js";
import { DAY_MS } from "../../support/time.js";
import type { Settings } from "../settings.js";
import { type Ledger, Tally } from "./ledger.js";
import { Metrics, type Performance, UNDATED_PERIODS_PER_YEAR } from "./metrics.js";
import { MoneyWeighted } from "./money-weighted.js";

/** Long and short positions alike add to it. */
export function sumOfSizes(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += Math.abs(values[i]);
  return total;
}

/** The record of completed periods: totals, performance, and the last period's own figures. */
export class Books {
  periods = 0;
  /** Wealth and cash when the last period ended. */
  wealth: number;
  cash: number;
  periodReturn = 1;
  marketReturn = 1;
  turnover = 0;
  readonly last = new Tally();
  readonly metrics = new Metrics();
  readonly totals = new Tally();
  private readonly flows = new MoneyWeighted();
  totalTurnover = 0;
  /** Shares of wealth at each close that left any wealth. Kept only under leverage. */
  readonly exposure?: { readonly gross: RunningMoments; readonly net: RunningMoments };
  private startTime = Number.NaN;
  time = Number.NaN;

  constructor(
    readonly ledger: Ledger,
    private readonly settings: Pick<Settings, "periodsPerYear" | "maxLeverage">,
  ) {
    this.wealth = this.cash = ledger.cash;
    if (settings.maxLeverage)
      this.exposure = { gross: new RunningMoments(), net: new RunningMoments() };
  }

  open(time: number): void {
    this.startTime = this.time = time;
    this.wealth = this.ledger.wealth;
    this.cash = this.ledger.cash;
    this.flows.add(0, this.wealth);
  }

  /** The length of the period under way, if it ends at `time`. Money counts 365 days to a year. */
  yearsTo(time: number): number {
    return Number.isNaN(time) ? 1 / this.undatedRate : (time - this.time) / (365 * DAY_MS);
  }

  private get undatedRate(): number {
    return this.settings.periodsPerYear ?? UNDATED_PERIODS_PER_YEAR;
  }

  private get years(): number {
    const { time, startTime, periods } = this;
    return Number.isNaN(time) ? periods / this.undatedRate : (time - startTime) / (365 * DAY_MS);
  }

  /** Closes the period under way on a ledger that has just been revalued. */
  close(time: number, marketReturn: number, riskFree: number): void {
    const { tally, wealth, cash } = this.ledger;
    // The last withdrawal counts at the period's end. Otherwise its costs would be a loss of 100%.
    const taken = this.ledger.emptied ? tally.withdrawal : 0;
    const stake = this.wealth + tally.deposit + taken;
    if (tally.deposit !== 0) this.flows.add(this.years, tally.deposit);
    this.periods++;
    this.time = time;
    this.wealth = wealth;
    this.cash = cash;
    this.periodReturn = Math.max(0, (wealth + taken) / stake);
    this.marketReturn = marketReturn;
    this.turnover = tally.traded / stake;
    this.totalTurnover += this.turnover;
    this.metrics.add(this.periodReturn, marketReturn, riskFree);
    if (this.exposure && wealth > 0) {
      const { values, invested } = this.ledger;
      this.exposure.gross.add(sumOfSizes(values) / wealth);
      this.exposure.net.add(invested / wealth);
    }
    this.totals.add(tally);
    this.last.clear();
    this.last.add(tally);
    tally.clear();
  }

  /** From the first bar to the last; NaN without dates. */
  get spanMs(): number {
    return this.time - this.startTime;
  }

  performance(): Performance {
    return this.metrics.performance(this.spanMs, this.settings.periodsPerYear);
  }

  moneyWeightedReturn(): number {
    return this.flows.rate(this.years, this.wealth);
  }
}
