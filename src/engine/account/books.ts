import { DAY_MS } from "../../support/time.js";
import { type Ledger, Tally } from "./ledger.js";
import { defined, Metrics } from "./metrics.js";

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
  private readonly totals = new Tally();
  private totalTurnover = 0;
  private startTime = Number.NaN;
  time = Number.NaN;

  constructor(private readonly ledger: Ledger) {
    this.wealth = this.cash = ledger.cash;
  }

  open(time: number): void {
    this.startTime = this.time = time;
    this.wealth = this.ledger.wealth;
    this.cash = this.ledger.cash;
  }

  /** Closes the period under way on a ledger that has just been revalued. */
  close(time: number, marketReturn: number): void {
    const { tally, wealth, cash } = this.ledger;
    const stake = this.wealth + tally.deposit;
    this.periods++;
    this.time = time;
    this.wealth = wealth;
    this.cash = cash;
    this.periodReturn = Math.max(0, wealth / stake);
    this.marketReturn = marketReturn;
    this.turnover = tally.traded / stake;
    this.totalTurnover += this.turnover;
    this.metrics.add(this.periodReturn, marketReturn);
    this.totals.add(tally);
    this.last.clear();
    this.last.add(tally);
    tally.clear();
  }

  figures() {
    const { deposit, costs, fees, spread, premiums, interest, orders } = this.totals;
    return {
      days: defined((this.time - this.startTime) / DAY_MS),
      finalWealth: this.wealth,
      deposits: deposit,
      dividends: this.ledger.dividends,
      totalCosts: costs,
      fees,
      spread,
      premiums,
      interest,
      orders,
      turnover: defined(this.totalTurnover / this.periods),
      ...this.metrics.performance(this.time - this.startTime),
    };
  }
}
