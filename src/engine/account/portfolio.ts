import type { Impact } from "../execution/impact.js";
import { Broker } from "../execution/sizer.js";
import { DUST } from "../execution/sizing.js";
import { ABSENT, type Listings, TRADING } from "../listings.js";
import type { Warnings } from "../notice-log.js";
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
  private broker: Broker;
  private readonly standing: StandingTarget;
  /** For a target that is altered or made up here: a decision is shared, and stays as it was. */
  private readonly own: Target;
  private readonly creditLimit: number;

  constructor(
    private readonly strategy: Strategy,
    private readonly settings: Settings,
    private readonly listings: Listings,
    private readonly warnings: Warnings,
    private readonly impact?: Impact,
  ) {
    this.creditLimit = strategy.credit?.limit ?? 0;
    this.ledger = new Ledger(settings.capital, listings.prices);
    this.broker = new Broker(settings, this.creditLimit, listings, this.ledger, warnings, impact);
    this.standing = new StandingTarget(listings);
    this.own = new Target(listings.symbols.length);
  }

  /** Follows the listings, which have more symbols than before. */
  widen(): void {
    const { settings, creditLimit, listings, ledger, warnings } = this;
    ledger.widen(listings.prices);
    this.standing.widen(listings.prices.length);
    this.own.widen(listings.prices.length);
    this.broker = new Broker(settings, creditLimit, listings, ledger, warnings, this.impact);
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

  /** Takes out what cash and open assets can pay. The sales follow with the bar's other trades. */
  withdraw(amount: number, canSell: boolean): void {
    const { ledger, broker } = this;
    this.owed += amount;
    if (this.owed === 0) return;
    const { states } = this.listings;
    const within = ledger.cash + (canSell ? broker.saleValue() : 0);
    const allOpen =
      canSell && ledger.values.every((value, i) => value === 0 || states[i] === TRADING);
    if (this.owed < within * (1 - 1e-9)) {
      ledger.withdraw(this.owed);
      this.owed = 0;
    } else if (allOpen) {
      broker.sellOut();
      ledger.withdraw(Math.max(0, ledger.cash));
      ledger.revalue();
      this.ledger.emptied = true;
    }
  }

  sellAll(): void {
    if (this.ledger.invested > 0 && !this.ledger.emptied) this.broker.fill(this.proportions(1));
  }

  /** Comes before a decision: sells what has been delisted, and takes it out of what stands. */
  settle(delisted: readonly number[]): void {
    for (let k = 0; k < delisted.length; k++)
      if (this.listings.states[delisted[k]] === ABSENT) this.broker.liquidate(delisted[k]);
    if (this.standing.dropDelisted(this.creditLimit)) this.capped(this.standing.target, true);
  }

  /** What a strategy is shown of it. */
  view(): View {
    return this.standing.view(this.ledger);
  }

  /** Acts on the decision that is due, if any, on what stands, and on debt beyond its limit. */
  fill(due: Target | undefined): void {
    const { standing, broker } = this;
    if (this.ledger.emptied) return;
    if (due?.kind === "weights") {
      if (due.deposit > 0) this.ledger.deposit(due.deposit);
      if (due.premiums) due.sharePremiums ??= broker.premiumsByShare(due, due.premiums);
      this.pursue(due, due);
      return;
    }
    const holding = due?.kind === "hold";
    if (standing.takeReopened()) broker.fill(standing.target);
    else if (holding && !standing.waits && this.hasIdleCash()) this.pursue(this.proportions(0));
    else if (standing.orphaned) this.pursue(standing.target);
    else this.keepWithinLimits(holding);
  }

  /** Fills a target as far as open assets allow, and lets it stand for the rest. */
  private pursue(given: Target, funding?: Target): void {
    const { states } = this.listings;
    const { broker } = this;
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
    broker.fill(target, funding);
    this.standing.replace(target, broker.closed);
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
    this.broker.fill(target);
  }
}
