// A run's course as an investor reads it: by the calendar, by its worst falls, and by asset.
import { cashLabel, MONEY } from "../market/cash-label.js";
import { RunningMoments } from "../math/running-moments.js";
import type { Equity, Order } from "./step.js";
import type { Summary } from "./summary.js";

const WORST = 5;
const ROLLING_POINTS = 300;
const SHORTEST_WINDOW = 20;
// A fall of less is rounding error.
const NOISE = 1e-12;

export interface CalendarReturn {
  readonly year: number;
  /** From 1. */
  readonly month: number;
  return: number;
  marketReturn: number;
}

type Moment = Pick<Equity, "period" | "time">;

export interface Drawdown {
  readonly depth: number;
  readonly peak: Moment;
  readonly trough: Moment;
  /** Null while it lasts. */
  readonly recovery: Moment | null;
}

export interface Rolling extends Moment {
  readonly volatility: number;
  readonly sharpe: number | null;
  readonly beta: number | null;
}

export interface Sheet {
  /** Gains, such as 0.05. A period counts where it ends, in UTC. Empty without dates. */
  readonly yearly: readonly Omit<CalendarReturn, "month">[];
  readonly monthly: readonly CalendarReturn[];
  /** The deepest first. */
  readonly drawdowns: readonly Drawdown[];
  /** After costs, with interest on cash under CASH, or under $CASH beside a ticker of that name. */
  readonly profits: readonly (readonly [symbol: string, profit: number])[];
  /** The loss that the worst 5% of periods reach, and their mean loss. */
  readonly tail?: { readonly valueAtRisk: number; readonly expectedShortfall: number };
  readonly rolling?: { readonly window: number; readonly points: readonly Rolling[] };
}

export class TearSheet {
  private readonly months: CalendarReturn[] = [];
  private monthEnds = -Infinity;
  private worst: Drawdown[] = [];
  private falling: Drawdown | undefined;
  private top: Moment = { period: 0, time: null };
  /** Growth since the last peak. */
  private level = 1;
  private readonly accounts = new Map<string, { quantity: number; money: number }>();
  private readonly periods: Equity[] = [];

  /** Only the tail and the rolling figures need every period to be kept. */
  constructor(private readonly keepsPeriods: boolean) {}

  /** Takes a period that has ended, with its lines of the ledger. */
  add(closed: Equity, orders: readonly Order[] = []): void {
    const { period, time, periodReturn } = closed;
    if (period > 0 && time !== null) this.addToMonth(time, closed);
    if (period > 0 && this.keepsPeriods) this.periods.push(closed);
    this.level *= periodReturn;
    if (this.level >= 1 - NOISE) {
      if (this.falling) this.worst = this.ranked({ ...this.falling, recovery: { period, time } });
      this.falling = undefined;
      this.top = closed;
      this.level = Math.min(1, this.level);
    } else if (1 - this.level > (this.falling?.depth ?? 0)) {
      const peak = { period: this.top.period, time: this.top.time };
      this.falling = { depth: 1 - this.level, peak, trough: { period, time }, recovery: null };
    }
    this.book(orders);
  }

  book(orders: Iterable<Order>): void {
    for (const { symbol, side, quantity, value, fee } of orders) {
      // The fee for borrowing shares stays with their symbol.
      const key = side === "interest" && symbol === "CASH" ? MONEY : symbol;
      const account = this.accounts.get(key) ?? { quantity: 0, money: 0 };
      this.accounts.set(key, account);
      account.money += (side === "buy" ? -value : value) - fee;
      if (side !== "dividend") account.quantity += side === "sell" ? -quantity : quantity;
    }
  }

  finish(priceOf: (symbol: string) => number, { periodsPerYear, settings }: Summary): Sheet {
    const riskFree = (1 + (settings.cashRate ?? 0)) ** (1 / periodsPerYear) - 1;
    const years = new Map<number, Omit<CalendarReturn, "month">>();
    for (const { year, ...month } of this.months) {
      const { return: own = 1, marketReturn = 1 } = years.get(year) ?? {};
      years.set(year, {
        year,
        return: own * month.return,
        marketReturn: marketReturn * month.marketReturn,
      });
    }
    const gains = <Row extends Omit<CalendarReturn, "month">>(row: Row): Row => ({
      ...row,
      return: row.return - 1,
      marketReturn: row.marketReturn - 1,
    });
    return {
      yearly: [...years.values()].map(gains),
      monthly: this.months.map(gains),
      drawdowns: this.falling ? this.ranked(this.falling) : this.worst,
      profits: [...this.accounts]
        .map(([symbol, { quantity, money }]) =>
          symbol === MONEY
            ? ([cashLabel([...this.accounts.keys()]), money] as const)
            : ([symbol, money + (quantity && quantity * priceOf(symbol))] as const),
        )
        .sort((a, b) => b[1] - a[1]),
      ...(this.periods.length >= SHORTEST_WINDOW && { tail: tailOf(this.periods) }),
      ...(this.periods.length >= 2 * SHORTEST_WINDOW && {
        rolling: rollingOf(this.periods, periodsPerYear, riskFree),
      }),
    };
  }

  private addToMonth(time: number, { periodReturn, marketReturn }: Equity): void {
    if (time >= this.monthEnds) {
      const date = new Date(time);
      const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() + 1];
      this.months.push({ year, month, return: 1, marketReturn: 1 });
      this.monthEnds = Date.UTC(year, month);
    }
    const month = this.months[this.months.length - 1];
    month.return *= periodReturn;
    month.marketReturn *= marketReturn;
  }

  private ranked(drawdown: Drawdown): Drawdown[] {
    return [...this.worst, drawdown].sort((a, b) => b.depth - a.depth).slice(0, WORST);
  }
}

function tailOf(periods: readonly Equity[]): Sheet["tail"] {
  const returns = Float64Array.from(periods, ({ periodReturn }) => periodReturn).sort();
  const count = returns.length / 20;
  const last = Math.ceil(count) - 1;
  // The last of the worst may count only in part.
  const total = returns.subarray(0, last).reduce((a, b) => a + b, (count - last) * returns[last]);
  return { valueAtRisk: 1 - returns[last], expectedShortfall: 1 - total / count };
}

/** Over a year, or over a quarter of a shorter run. */
function rollingOf(
  periods: readonly Equity[],
  perYear: number,
  riskFree: number,
): Sheet["rolling"] {
  const quarter = Math.floor(periods.length / 4);
  const window = Math.max(
    SHORTEST_WINDOW,
    periods.length >= 2 * perYear ? Math.round(perYear) : quarter,
  );
  const stride = Math.ceil((periods.length - window + 1) / ROLLING_POINTS);
  const points: Rolling[] = [];
  for (let end = periods.length; end >= window; end -= stride) {
    const [own, market, both] = [0, 1, 2].map(() => new RunningMoments());
    for (const { periodReturn, marketReturn } of periods.slice(end - window, end)) {
      own.add(periodReturn - 1);
      market.add(marketReturn - 1);
      both.add(periodReturn + marketReturn - 2);
    }
    const covariance = (both.deviation ** 2 - own.deviation ** 2 - market.deviation ** 2) / 2;
    const { period, time } = periods[end - 1];
    points.unshift({
      period,
      time,
      volatility: own.deviation * Math.sqrt(perYear),
      sharpe:
        own.deviation > NOISE ? ((own.mean - riskFree) / own.deviation) * Math.sqrt(perYear) : null,
      beta: market.deviation > NOISE ? covariance / market.deviation ** 2 : null,
    });
  }
  return { window, points };
}
