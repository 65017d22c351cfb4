import { type Executor, SIMULATOR } from "../execution/executor.js";
import type { Impact } from "../execution/impact.js";
import { type Premiums, payPremiums, premiumsByShare, reserveFor } from "../execution/premiums.js";
import { Sizer } from "../execution/sizer.js";
import { DUST } from "../execution/sizing.js";
import { ABSENT, type Listings, TRADING } from "../listings.js";
import type { NoticeLog } from "../notice-log.js";
import { lotsOf } from "../option-values.js";
import type { Settings } from "../settings.js";
import type { Strategy } from "../strategy/strategy.js";
import { chargeBorrowing } from "./interest.js";
import { Ledger } from "./ledger.js";
import { grossOf, hasShort, type Margin, marginOf } from "./margin.js";
import { StandingTarget, type View } from "./standing.js";
import { Target } from "./target.js";

/** One account, and the rules for which target it is brought to at each bar. */
export class Portfolio {
  readonly ledger: Ledger;
  /** The last target that it was brought to, as capped. */
  aim: Target | undefined;
  /** Withdrawals that wait for assets to open. */
  private owed = 0;
  private sizer: Sizer;
  private readonly standing: StandingTarget;
  /** Room for a target that is made or altered here, since a decision is shared and must not change. */
  private readonly own: Target;
  private readonly margin: Margin;
  /** In an account that may borrow, the cash to restore after a withdrawal. */
  private repayTo: number | undefined;

  constructor(
    private readonly strategy: Strategy,
    private readonly settings: Settings,
    private readonly listings: Listings,
    private readonly notices: NoticeLog,
    private readonly impact?: Impact,
    private readonly executor: Executor = SIMULATOR,
  ) {
    this.margin = marginOf(settings, strategy);
    this.ledger = new Ledger(
      settings.capital,
      listings.prices,
      lotsOf(settings.lot, listings.symbols),
    );
    this.sizer = new Sizer(settings, this.margin, listings, this.ledger, notices, impact);
    this.standing = new StandingTarget(listings);
    this.own = new Target(listings.symbols.length);
  }

  /** Makes room for the symbols that have been added to the listings. */
  widen(): void {
    const { settings, margin, listings, ledger, notices } = this;
    ledger.widen(listings.prices, lotsOf(settings.lot, listings.symbols));
    this.standing.widen(listings.prices.length);
    this.own.widen(listings.prices.length);
    this.sizer = new Sizer(settings, margin, listings, ledger, notices, this.impact);
  }

  get hasInvested(): boolean {
    return this.aim !== undefined;
  }

  /** Takes the account through the night: interest for the period's `years`, then splits and dividends. */
  carry(cashGain: number, years: number): void {
    const { ledger } = this;
    const { actions, earlier } = this.listings;
    const debt = -ledger.cash;
    ledger.payInterest();
    if (cashGain !== 0 && ledger.cash > DUST * ledger.wealth) ledger.earnInterest(cashGain);
    if (this.margin.signed && years > 0)
      chargeBorrowing(
        ledger,
        years,
        earlier.prices,
        debt,
        this.settings,
        this.strategy,
        this.notices,
      );
    if (actions) for (const action of actions) ledger.adjust(action);
  }

  /** The cash to show a strategy. A withdrawal that it does not cover is shown as sold in proportion. */
  shownCash({ cash, invested }: View): number {
    const { margin, repayTo } = this;
    if (cash >= 0 || margin.credit > 0) return cash;
    if (!margin.signed) return 0;
    if (repayTo === undefined || cash >= repayTo) return cash;
    return (repayTo * invested) / (invested + cash - repayTo) || 0;
  }

  /** Withdraws now if cash and open assets cover it, or else later. The sales follow with the bar's trades. */
  withdraw(amount: number, canSell: boolean): void {
    const { ledger } = this;
    this.owed += amount;
    if (this.owed === 0) return;
    const { states } = this.listings;
    const sales = canSell ? this.sizer.sellOut() : undefined;
    let within = sales?.cash ?? ledger.cash;
    // What a short position raised is not the account's own until it has been bought back.
    for (const [i, value] of ledger.values.entries())
      if (value < 0 && !(sales && states[i] === TRADING)) within += value;
    const allOpen = ledger.values.every((value, i) => value === 0 || states[i] === TRADING);
    if (this.owed < within * (1 - 1e-9)) {
      if (this.margin.signed) this.repayTo ??= Math.min(0, ledger.cash);
      ledger.withdraw(this.owed);
      this.owed = 0;
    } else if (sales && allOpen) {
      this.executor.execute(sales, ledger);
      ledger.withdraw(Math.max(0, ledger.cash));
      ledger.revalue();
      ledger.emptied = true;
    }
  }

  /** Goes to cash. No position is too small for that, unless its fee would take all of it. */
  sellAll(): void {
    const { values, emptied } = this.ledger;
    if (grossOf(values) > 0 && !emptied) this.trade(this.own.scaled(values, 0), undefined, 0);
  }

  /** Before a decision, closes holdings that are delisted or outside the universe, and removes them from the standing target. */
  settle(delisted: readonly number[]): void {
    for (let k = 0; k < delisted.length; k++)
      if (this.listings.states[delisted[k]] === ABSENT) this.liquidate(delisted[k]);
    if (this.settings.universe !== null) this.sellLeavers();
    if (this.standing.dropDelisted(this.margin)) this.capped(this.standing.target, true);
  }

  private sellLeavers(): void {
    const { ledger, listings } = this;
    const hasLeft = (asset: number) => !listings.isEligible(asset);
    if (!ledger.quantities.some((quantity, i) => quantity !== 0 && hasLeft(i))) return;
    this.executor.execute(this.sizer.sellOut(hasLeft), ledger);
    ledger.revalue();
  }

  private liquidate(asset: number): void {
    const { ledger, listings } = this;
    if (ledger.quantities[asset] === 0) return;
    const symbol = listings.symbols[asset];
    const worthless = ledger.values[asset] === 0;
    const closed = ledger.quantities[asset] > 0 ? "sold" : "bought back";
    this.executor.execute(this.sizer.liquidation(asset), ledger);
    ledger.revalue();
    if (worthless)
      this.notices.add("worthless", `${symbol} became worthless and was written off`, symbol);
    else
      this.notices.add(
        "delisted",
        `${symbol} had no price for ${listings.rowsWithoutPrice(asset)} periods and was ${closed} at its last price`,
        symbol,
      );
  }

  /** The holdings to show a strategy. */
  view(): View {
    return this.standing.view(this.ledger);
  }

  /** Fills the decision that is due. Failing that, it fills a standing target or, at a close, repays debt. */
  fill(due: Target | undefined, atClose = true): void {
    const { standing, ledger } = this;
    if (ledger.emptied) return;
    if (due?.kind === "weights") {
      if (due.deposit > 0) ledger.deposit(due.deposit);
      this.pursue(due, due.premiums && this.premiumsOf(due, due.premiums));
      return;
    }
    const holding = due?.kind === "hold";
    if (standing.takeReopened()) this.trade(standing.target);
    else if (holding && !standing.waits && this.hasIdleCash()) this.pursue(this.proportions(0));
    else if (standing.orphaned) this.pursue(standing.target);
    else this.keepWithinLimits(holding, atClose);
  }

  private premiumsOf(due: Target, amounts: Float64Array): Premiums {
    due.sharePremiums ??= premiumsByShare(due, amounts, this.sizer, this.ledger, this.listings);
    return { amounts, byShare: due.sharePremiums };
  }

  /** The one way from a target to the ledger: sizing, then intents, then the executor's fills. */
  private trade(target: Target, premiums?: Premiums, minOrder?: number): void {
    const { ledger, sizer, listings } = this;
    const reserve = premiums ? reserveFor(target, premiums, sizer, ledger, listings) : 0;
    const intents = sizer.orders(target, reserve, minOrder);
    const floor = sizer.floor(reserve);
    this.executor.execute(intents, ledger);
    ledger.roundUpTo(floor);
    if (premiums) payPremiums(premiums, floor - reserve, ledger, listings);
  }

  /** Fills a target as far as open assets allow, and lets it stand for the rest. */
  private pursue(given: Target, premiums?: Premiums): void {
    const { members: states } = this.listings;
    let target = given;
    // Only a late target can name an asset that has been delisted since.
    if (this.settings.delay > 0) {
      const gone: number[] = [];
      for (let i = 0; i < states.length; i++)
        if (states[i] === ABSENT && given.weights[i] !== 0) gone.push(i);
      if (gone.length > 0) {
        target = this.own.copy(given);
        target.drop(gone, this.margin);
      }
    }
    target = this.capped(target, false);
    this.aim = target;
    this.trade(target, premiums);
    this.standing.replace(target, this.sizer.closed);
    // A target that means to borrow has settled how much.
    if (this.repayTo !== undefined && target.borrows) this.repayTo = undefined;
  }

  private capped(given: Target, inPlace: boolean): Target {
    const { maxWeight } = this.settings;
    const { signed, limit } = this.margin;
    if (maxWeight === null && !signed) return given;
    const target = inPlace ? given : this.own.copy(given);
    if (signed && target.scaleTo(limit))
      this.notices.add(
        "over-leverage",
        `A target had a gross exposure above --max-leverage ${limit}, and was scaled down to it`,
      );
    for (let i = 0; maxWeight !== null && i < target.weights.length; i++) target.cap(i, maxWeight);
    return target;
  }

  private hasIdleCash(): boolean {
    const { values, cash, wealth, invested } = this.ledger;
    const { fee } = this.settings;
    if (this.strategy.holdsCash || !(cash > DUST * wealth && invested > 0)) return false;
    return (
      fee === 0 || cash > 2 * fee * values.filter((value) => value !== 0).length + DUST * wealth
    );
  }

  /** The holdings' own proportions, beside this weight of cash. */
  private proportions(cash: number): Target {
    const { own } = this;
    const { values, invested } = this.ledger;
    own.cash = cash;
    for (let i = 0; i < values.length; i++) own.weights[i] = (values[i] / invested) * (1 - cash);
    return own;
  }

  /** At a close, it meets a margin call or repays excess debt. At a decision to hold, it trims to the weight cap. */
  keepWithinLimits(holding: boolean, atClose = true): void {
    const { values, cash, wealth, invested } = this.ledger;
    const { maxWeight } = this.settings;
    const { members: states } = this.listings;
    const { signed, limit, credit } = this.margin;
    const callAt = 2 * limit;
    if (this.repayTo !== undefined && cash >= this.repayTo) this.repayTo = undefined;
    const least = signed ? (this.repayTo ?? -Infinity) : -credit * wealth;
    const overdrawn = atClose && cash < least && invested > 0;
    const called = atClose && signed && wealth > 0 && grossOf(values) > callAt * wealth;
    const heavy =
      holding &&
      maxWeight !== null &&
      values.some((value, i) => Math.abs(value) > maxWeight * wealth && states[i] === TRADING);
    if (!(overdrawn || heavy || called)) return;
    let target: Target;
    if (called) target = this.own.scaled(values, limit / grossOf(values));
    else if (overdrawn) target = this.proportions(-credit);
    else if (hasShort(values)) target = this.own.scaled(values, 1 / wealth);
    else target = this.proportions(cash / wealth);
    // Capping a closed asset would only sell down the others, again at every bar.
    for (let i = 0; maxWeight !== null && i < values.length; i++)
      if (states[i] === TRADING) target.cap(i, maxWeight);
    if (called)
      this.notices.add(
        "margin-call",
        `A margin call: gross exposure passed ${callAt} times wealth, so positions were scaled down to ${limit}`,
      );
    if (called || !overdrawn || !signed) this.trade(target, undefined, called ? 0 : undefined);
    else {
      this.executor.execute(this.sizer.orders(target, least, undefined, true), this.ledger);
      this.ledger.roundUpTo(least);
    }
  }
}
