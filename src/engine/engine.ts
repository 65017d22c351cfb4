import { type DenseBar, hasPrice } from "../market/bar.js";
import { InputError } from "../support/errors.js";
import { type Notice, warning } from "../support/notice.js";
import { formatTime } from "../support/time.js";
import { Books } from "./account/books.js";
import { gainOver } from "./account/interest.js";
import { type Ledger, type OpenPosition, Tally } from "./account/ledger.js";
import { Portfolio } from "./account/portfolio.js";
import { type Target, TargetQueue } from "./account/target.js";
import { benchmarkGap } from "./benchmark/benchmark.js";
import { MarketIndex } from "./benchmark/market-index.js";
import { Impact } from "./execution/impact.js";
import { NextOpen } from "./execution/next-open.js";
import { Flow, undatedFlag } from "./flows.js";
import { Listings } from "./listings.js";
import { NoticeLog } from "./notice-log.js";
import { readStart } from "./option-values.js";
import { Schedule } from "./schedule.js";
import type { Settings } from "./settings.js";
import { placed } from "./strategy/mistakes.js";
import type { BarRole, Opening } from "./strategy/parent-run.js";
import type { Strategy } from "./strategy/strategy.js";
import { StrategyHost } from "./strategy/strategy-host.js";

/** Why trading ended early. */
export type Stop = "drawdown" | "ruin";

/**
 * The one deterministic step behind every run. A bar closes one period and opens the next, and the
 * engine never knows whether another will follow: only completed periods count in the summary.
 */
export class Engine {
  readonly listings: Listings;
  readonly portfolio: Portfolio;
  /**
   * The same run without delay, which is what the strategy is shown: so a delay changes fills, and
   * never decisions. With no delay it is the portfolio itself.
   */
  readonly undelayed: Portfolio;
  readonly ledger: Ledger;
  readonly books: Books;
  readonly host: StrategyHost;
  readonly notices: NoticeLog;
  readonly nextOpen: NextOpen | undefined;
  /** Called at each bar once the fills at its open are booked, and before its period is closed. */
  afterOpen: (() => void) | undefined;
  stopped: Stop | null = null;
  stopNotice: Notice | undefined;
  /** What the strategy decided at the latest bar, if it was asked. */
  decision: Target | undefined;
  /** Over the completed periods. A decision is also invalid if one by a member of an ensemble was. */
  decisions = 0;
  invalidDecisions = 0;
  /** The row and the time of the decision in force; −1 before the first is filled. */
  decidedRow = -1;
  decidedTime = Number.NaN;
  private readonly portfolios: readonly Portfolio[];
  private readonly index: MarketIndex;
  private readonly queue: TargetQueue;
  private readonly schedule: Schedule;
  private started = false;
  private readonly impact: Impact | undefined;
  private stoppedAt = 0;
  private readonly startTime: number;
  private readonly deposits: Flow | undefined;
  private readonly withdrawals: Flow | undefined;
  /** Delisted holdings, waiting for a bar at which the run can trade. */
  private readonly delisted: number[] = [];

  constructor(
    symbols: readonly string[],
    readonly strategy: Strategy,
    readonly settings: Settings,
    private readonly opening?: Opening,
    private readonly name = strategy.name,
  ) {
    const listings = new Listings(symbols, settings);
    this.listings = listings;
    this.notices = new NoticeLog(listings);
    this.nextOpen = settings.fill === "next-open" ? new NextOpen(listings) : undefined;
    this.impact =
      settings.impact > 0 ? new Impact(settings.impact, settings.adv, listings) : undefined;
    this.portfolio = new Portfolio(strategy, settings, listings, this.notices, this.impact);
    this.undelayed =
      settings.delay > 0
        ? new Portfolio(
            strategy,
            { ...settings, delay: 0 },
            listings,
            new NoticeLog(listings),
            this.impact,
          )
        : this.portfolio;
    this.portfolios = [...new Set([this.undelayed, this.portfolio])];
    this.ledger = this.portfolio.ledger;
    this.books = new Books(this.ledger, settings);
    this.index = new MarketIndex(listings);
    this.host = new StrategyHost(strategy, settings, listings, this.notices, opening);
    this.queue = new TargetQueue(symbols.length, settings.delay);
    this.schedule = new Schedule(settings.every);
    const { start, deposit, withdraw } = settings;
    this.startTime = start === null ? -Infinity : readStart(start);
    this.deposits = deposit === null ? undefined : new Flow("--deposit", deposit);
    this.withdrawals = withdraw === null ? undefined : new Flow("--withdraw", withdraw);
  }

  /** Makes columns for symbols that were not known at the start. Each new symbol lists with its first price. */
  addSymbols(symbols: readonly string[]): void {
    this.listings.add(symbols);
    const { length } = this.listings.symbols;
    for (const portfolio of this.portfolios) portfolio.widen();
    this.index.widen(length);
    this.queue.widen(length);
    this.host.widen();
  }

  /** Shows the strategy a bar from before the run. */
  prime(bar: DenseBar, offset = 0): void {
    if (!hasPrice(bar.prices, offset, this.listings.prices.length)) return;
    this.listings.read(bar, offset);
    this.impact?.observe();
    this.observe("primed");
  }

  /** Whether a bar is from before `start`, and so only primes the strategy. */
  isEarly({ time }: DenseBar): boolean {
    if (this.started || this.startTime === -Infinity) return false;
    if (Number.isNaN(time)) throw undatedFlag("--start", "the stream");
    return time < this.startTime;
  }

  /**
   * Takes the bar at `bar.prices[offset…]`, and returns whether it made a step: one without any
   * price does not. A bar that was `missed` live is valued but not traded.
   */
  step(bar: DenseBar, missed = false, offset = 0): boolean {
    if (this.stopped === "ruin" || !hasPrice(bar.prices, offset, this.listings.prices.length))
      return false;
    if (this.isEarly(bar)) {
      this.prime(bar, offset);
      return false;
    }
    this.listings.read(bar, offset);
    const marketReturn = bar.marketReturn ?? this.index.advance();
    if (Number.isNaN(marketReturn) && this.started)
      throw benchmarkGap(this.settings.benchmark, bar.time, this.period);
    this.advance(marketReturn, missed);
    return true;
  }

  /** The period under way; 0 before the first. */
  private get period(): number {
    return this.started ? this.books.periods + 1 : 0;
  }

  /**
   * Takes a recorded step again, and adopts the recorded position. Returns whether the strategy and
   * today's rules would have led to that same position. `filled` is the one after the bar's open.
   */
  redo(
    bar: DenseBar,
    missed: boolean,
    marketReturn: number,
    next: OpenPosition,
    filled?: OpenPosition,
  ): boolean {
    this.listings.read(bar);
    this.index.advance();
    let same = true;
    if (filled)
      this.afterOpen = () => {
        same = this.ledger.adopt(filled);
      };
    this.advance(marketReturn, missed);
    if (filled) this.afterOpen = undefined;
    return this.ledger.adopt(next) && same;
  }

  private advance(marketReturn: number, missed: boolean): void {
    const { portfolios, listings } = this;
    if (this.decision) this.countDecision();
    this.decision = undefined;
    const years = this.started ? this.books.yearsTo(listings.time) : 0;
    const cashGain = gainOver(years, this.settings.cashRate);
    for (let k = 0; k < portfolios.length; k++) portfolios[k].carry(cashGain, years);
    if (!missed) this.nextOpen?.fill();
    this.afterOpen?.();
    this.impact?.observe();
    for (let k = 0; k < portfolios.length; k++) portfolios[k].ledger.revalue();
    if (!this.started) this.begin();
    else {
      if (listings.changed) this.noteListings();
      this.closePeriod(marketReturn, cashGain);
    }
    if (this.books.wealth > 0) this.openPeriod(missed);
  }

  private countDecision(): void {
    const { open } = this.notices;
    this.decisions++;
    if (open.length > 0 && open.some(({ kind }) => kind === "invalid-decision"))
      this.invalidDecisions++;
  }

  private begin(): void {
    const { opening } = this;
    this.started = true;
    for (const { ledger } of opening ? this.portfolios : []) {
      ledger.adopt({ ...(opening as Opening), tally: new Tally() });
      ledger.revalue();
    }
    this.books.open(this.listings.time);
  }

  private noteListings(): void {
    const { left, returned, symbols } = this.listings;
    this.delisted.push(...left);
    for (const [asset, ratio] of returned) {
      const move = `${ratio < 1 ? "fall" : "rise"} of ${(100 * Math.abs(ratio - 1)).toFixed(1)}%`;
      this.notices.add(
        "relisted",
        `${symbols[asset]} traded again after it was delisted: selling at its last price avoided a ${move}, in the benchmark too. --delist-after can wait longer`,
        symbols[asset],
      );
    }
  }

  private closePeriod(marketReturn: number, cashGain: number): void {
    const { books } = this;
    books.close(this.listings.time, marketReturn, cashGain);
    const { growth, marketGrowth } = books.metrics;
    if (!(books.wealth + growth + marketGrowth < Infinity)) {
      throw new InputError(
        `${this.name}: wealth grew beyond what a number can hold in period ${books.periods}. No prices do that: check them with "trimtab data inspect".`,
      );
    }
    if (this.undelayed !== this.portfolio) this.undelayed.ledger.tally.clear();
    this.notices.close(books.periods);
    const limit = this.settings.maxDrawdown;
    if (!(books.wealth > 0))
      this.stop(
        "ruin",
        `${this.ledger.emptied ? "Withdrawals used up the account" : "Wealth reached zero"}, so the run stopped`,
      );
    else if (limit !== null && !this.stopped && books.metrics.drawdown >= limit) {
      this.stop("drawdown", `The drawdown reached --max-drawdown ${limit}, so trading stopped`);
    }
  }

  private stop(reason: Stop, cause: string): void {
    this.stopped = reason;
    if (this.nextOpen) this.nextOpen.pending = undefined;
    this.stoppedAt = this.books.periods;
    const { periods, time } = this.books;
    const dated = !Number.isNaN(time);
    const notice = warning(
      "stopped",
      `${cause} after period ${periods}${dated ? `, on ${formatTime(time)}` : ""}.`,
    );
    this.stopNotice = { ...notice, level: "alert", ...(dated && { time }) };
  }

  private openPeriod(missed: boolean): void {
    const { portfolios } = this;
    const { inflow } = this.settings;
    const { credit } = this.strategy;
    if (inflow > 0 && this.books.periods > 0)
      for (const { ledger } of portfolios) ledger.deposit(inflow);
    if (this.deposits || this.withdrawals) this.moveMoney(missed);
    if (!this.stopped) {
      this.observe(missed ? "missed" : "traded");
      if (!missed) this.trade();
    } else if (!missed) this.windDown();
    if (credit) for (const { ledger } of portfolios) ledger.accrueInterest(credit.rate);
  }

  private observe(role: BarRole): void {
    try {
      this.host.observe(role);
    } catch (error) {
      throw this.placed(error);
    }
  }

  private placed(error: unknown): Error {
    return placed(error, this.strategy.name, this.period, this.listings.time);
  }

  private moveMoney(missed: boolean): void {
    const { time } = this.listings;
    const [paid, taken] = [this.deposits, this.withdrawals].map((flow) => flow?.due(time) ?? 0);
    for (const portfolio of this.portfolios) {
      if (paid > 0) portfolio.ledger.deposit(paid);
      portfolio.withdraw(taken, !missed);
    }
  }

  /** After a stop, the only trades are those that go to cash, pay for a withdrawal or meet a margin call. */
  private windDown(): void {
    const { portfolio, delisted } = this;
    const { onStop, delay } = this.settings;
    const selling = onStop === "sell" && this.books.periods >= this.stoppedAt + delay;
    if (selling || this.withdrawals) portfolio.settle(delisted.splice(0));
    if (selling && !this.nextOpen) portfolio.sellAll();
    else if (this.withdrawals || this.settings.maxLeverage !== null)
      portfolio.keepWithinLimits(false);
    if (selling && this.nextOpen) this.nextOpen.pending = this.tradeAtOpen;
  }

  private trade(): void {
    const { portfolios, undelayed, queue, delisted } = this;
    const { time } = this.listings;
    for (let k = 0; k < portfolios.length; k++) portfolios[k].settle(delisted);
    if (delisted.length > 0) delisted.length = 0;
    const target = queue.open();
    if (this.schedule.isDue(this.books.periods, time)) {
      target.row = this.books.periods;
      target.time = time;
      try {
        this.host.decide(undelayed, target);
      } catch (error) {
        throw this.placed(error);
      }
      this.decision = target;
    }
    if (!this.nextOpen) this.fill(true);
    else {
      // Forced sales do not wait for the open.
      for (let k = 0; k < portfolios.length; k++) portfolios[k].keepWithinLimits(false);
      this.nextOpen.pending = this.tradeAtOpen;
    }
  }

  private readonly tradeAtOpen = (): void => {
    const { portfolios } = this;
    for (let k = 0; k < portfolios.length; k++) portfolios[k].ledger.revalue();
    if (this.stopped) this.portfolio.sellAll();
    else this.fill(false);
  };

  /** Fills the latest decision without delay, and in the account the one whose turn it is. */
  private fill(atClose: boolean): void {
    const { portfolio, undelayed } = this;
    if (undelayed !== portfolio) undelayed.fill(this.queue.newest(), atClose);
    const due = this.queue.due();
    if (due && due.kind !== "none") {
      this.decidedRow = due.row;
      this.decidedTime = due.time;
    }
    portfolio.fill(due, atClose);
  }
}
