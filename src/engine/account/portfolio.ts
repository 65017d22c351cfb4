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
import { Ledger } from "./ledger.js";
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
  private readonly creditLimit: number;

  constructor(
    private readonly strategy: Strategy,
    private readonly settings: Settings,
    private readonly listings: Listings,
    private readonly notices: NoticeLog,
    private readonly impact?: Impact,
    private readonly executor: Executor = SIMULATOR,
  ) {
    this.creditLimit = strategy.credit?.limit ?? 0;
    this.ledger = new Ledger(
      settings.capital,
      listings.prices,
      lotsOf(settings.lot, listings.symbols),
    );
    this.sizer = new Sizer(settings, this.creditLimit, listings, this.ledger, notices, impact);
    this.standing = new StandingTarget(listings);
    this.own = new Target(listings.symbols.length);
  }

  /** Makes room for the symbols that have been added to the listings. */
  widen(): void {
    const { settings, creditLimit, listings, ledger, notices } = this;
    ledger.widen(listings.prices, lotsOf(settings.lot, listings.symbols));
    this.standing.widen(listings.prices.length);
    this.own.widen(listings.prices.length);
    this.sizer = new Sizer(settings, creditLimit, listings, ledger, notices, this.impact);
  }

  get hasInvested(): boolean {
    return this.aim !== undefined;
  }

  /** Ends a period: interest, splits and dividends, and the new prices. */
  mark(cashGain: number): void {
    const { ledger } = this;
    const { actions } = this.listings;
    ledger.payInterest();
    if (cashGain !== 0 && ledger.cash > DUST * ledger.wealth) ledger.earnInterest(cashGain);
    if (actions) for (const action of actions) ledger.adjust(action);
    ledger.revalue();
  }

  /** Withdraws now if cash and open assets cover it, or else later. The sales follow with the bar's trades. */
  withdraw(amount: number, canSell: boolean): void {
    const { ledger } = this;
    this.owed += amount;
    if (this.owed === 0) return;
    const { states } = this.listings;
    const sales = canSell ? this.sizer.sellOut() : undefined;
    const within = sales?.cash ?? ledger.cash;
    const allOpen = ledger.values.every((value, i) => value === 0 || states[i] === TRADING);
    if (this.owed < within * (1 - 1e-9)) {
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
    if (this.ledger.invested > 0 && !this.ledger.emptied)
      this.trade(this.proportions(1), undefined, 0);
  }

  /** Before a decision, sells delisted holdings and removes them from the standing target. */
  settle(delisted: readonly number[]): void {
    for (let k = 0; k < delisted.length; k++)
      if (this.listings.states[delisted[k]] === ABSENT) this.liquidate(delisted[k]);
    if (this.standing.dropDelisted(this.creditLimit)) this.capped(this.standing.target, true);
  }

  private liquidate(asset: number): void {
    const { ledger, listings } = this;
    if (ledger.quantities[asset] === 0) return;
    const symbol = listings.symbols[asset];
    const worthless = ledger.values[asset] === 0;
    this.executor.execute(this.sizer.liquidation(asset), ledger);
    ledger.revalue();
    if (worthless)
      this.notices.add("worthless", `${symbol} became worthless and was written off`, symbol);
    else
      this.notices.add(
        "delisted",
        `${symbol} had no price for ${listings.rowsWithoutPrice(asset)} periods and was sold at its last price`,
        symbol,
      );
  }

  /** The holdings to show a strategy. */
  view(): View {
    return this.standing.view(this.ledger);
  }

  /** Fills the decision that is due. Failing that, it fills a standing target or repays debt. */
  fill(due: Target | undefined): void {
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
    else this.keepWithinLimits(holding);
  }

  private premiumsOf(due: Target, amounts: Float64Array): Premiums {
    due.sharePremiums ??= premiumsByShare(due, amounts, this.sizer, this.ledger, this.listings);
    return { amounts, byShare: due.sharePremiums };
  }

  /** The one way from a target to the ledger: sizing, then intents, then the executor's fills. */
  private trade(target: Target, premiums?: Premiums, minOrder?: number): void {
    const { ledger, sizer, listings } = this;
    const reserve = premiums ? reserveFor(target, premiums, sizer, ledger, listings) : 0;
    const floor = reserve - this.creditLimit * ledger.wealth;
    this.executor.execute(sizer.orders(target, reserve, minOrder), ledger);
    ledger.roundUpTo(floor);
    if (premiums) payPremiums(premiums, floor - reserve, ledger, listings);
  }

  /** Fills a target as far as open assets allow, and lets it stand for the rest. */
  private pursue(given: Target, premiums?: Premiums): void {
    const { states } = this.listings;
    let target = given;
    // Only a late target can name an asset that has been delisted since.
    if (this.settings.delay > 0) {
      const gone: number[] = [];
      for (let i = 0; i < states.length; i++)
        if (states[i] === ABSENT && given.weights[i] > 0) gone.push(i);
      if (gone.length > 0) {
        target = this.own.copy(given);
        target.drop(gone, this.creditLimit);
      }
    }
    target = this.capped(target, false);
    this.aim = target;
    this.trade(target, premiums);
    this.standing.replace(target, this.sizer.closed);
  }

  private capped(given: Target, inPlace: boolean): Target {
    const { maxWeight } = this.settings;
    if (maxWeight === null) return given;
    const target = inPlace ? given : this.own.copy(given);
    for (let i = 0; i < target.weights.length; i++) target.cap(i, maxWeight);
    return target;
  }

  private hasIdleCash(): boolean {
    const { values, cash, wealth, invested } = this.ledger;
    const { fee } = this.settings;
    if (this.strategy.holdsCash || !(cash > DUST * wealth && invested > 0)) return false;
    return fee === 0 || cash > 2 * fee * values.filter((value) => value > 0).length + DUST * wealth;
  }

  /** The holdings' own proportions, beside this weight of cash. */
  private proportions(cash: number): Target {
    const { own } = this;
    const { values, invested } = this.ledger;
    own.cash = cash;
    for (let i = 0; i < values.length; i++) own.weights[i] = (values[i] / invested) * (1 - cash);
    return own;
  }

  /** Repays excess debt at any bar, and trims to the weight cap at a decision to hold. */
  keepWithinLimits(holding: boolean): void {
    const { values, cash, wealth, invested } = this.ledger;
    const { maxWeight } = this.settings;
    const { states } = this.listings;
    const overdrawn = cash < -this.creditLimit * wealth;
    const heavy =
      holding &&
      maxWeight !== null &&
      values.some((value, i) => value > maxWeight * wealth && states[i] === TRADING);
    if (!(overdrawn || heavy) || !(invested > 0)) return;
    const target = this.proportions(overdrawn ? -this.creditLimit : cash / wealth);
    // Capping a closed asset would only sell down the others, again at every bar.
    for (let i = 0; maxWeight !== null && i < values.length; i++)
      if (states[i] === TRADING) target.cap(i, maxWeight);
    this.trade(target);
  }
}
