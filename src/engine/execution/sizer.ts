import type { Balances } from "../account/ledger.js";
import { hasShort, type Margin } from "../account/margin.js";
import type { Target } from "../account/target.js";
import { type Listings, TRADING } from "../listings.js";
import type { NoticeLog } from "../notice-log.js";
import type { Settings } from "../settings.js";
import { CostModel } from "./cost-model.js";
import type { Impact } from "./impact.js";
import { Intents } from "./intents.js";
import { roundOrders } from "./rounding.js";
import { roundSignedOrders } from "./signed-rounding.js";
import { Sizing } from "./sizing.js";

const MOST_IDLE = 0.05;

type Plan = "nothing" | "exact" | "rounded" | "unaffordable";

/** Turns a target into orders. It reads the account and changes nothing in it. */
export class Sizer {
  private readonly costModel: CostModel;
  private readonly sizing: Sizing;
  private readonly linear: boolean;
  private readonly intents: Intents;
  /** The wealth that the last rounded plan would leave. */
  private net = 0;

  constructor(
    private readonly settings: Settings,
    private readonly margin: Margin,
    private readonly listings: Listings,
    private readonly account: Balances,
    private readonly notices: NoticeLog,
    impact?: Impact,
  ) {
    this.costModel = new CostModel(settings, listings.prices, impact);
    this.sizing = new Sizing(listings.symbols.length, this.costModel);
    this.intents = new Intents(listings.symbols.length);
    this.linear = settings.costModel === "linear";
  }

  /** The assets that the last target held or wanted, and that had no price. */
  get closed(): readonly number[] {
    return this.sizing.closed;
  }

  /** The least cash that the last orders were to leave. */
  floor(reserve: number): number {
    return this.sizing.borrows ? -Infinity : reserve - this.margin.credit * this.account.wealth;
  }

  /** The order that closes a delisted holding at its last price. */
  liquidation(asset: number): Intents {
    const { account, costModel } = this;
    const value = account.values[asset];
    // A holding worth less than the fee is given up for nothing, rather than overdraw cash.
    const charge =
      value < 0
        ? costModel.fee - costModel.buyRate * value
        : Math.min(value, costModel.sellRate * value + costModel.fee);
    const intents = this.intents.reset(account.cash);
    intents.add(asset, -account.quantities[asset], this.listings.prices[asset], charge);
    return intents;
  }

  /** The orders that close every holding that can trade, or only those `chosen`. */
  sellOut(chosen: (asset: number) => boolean = () => true): Intents {
    const { account, costModel, listings } = this;
    costModel.quote(listings.quotes);
    const intents = this.intents.reset(account.cash);
    for (const [asset, quantity] of account.quantities.entries()) {
      if (quantity === 0 || listings.states[asset] !== TRADING || !chosen(asset)) continue;
      const price = (quantity > 0 ? costModel.bids : costModel.asks)[asset];
      const value = quantity * price;
      const impact = costModel.impactOf(asset, -quantity * listings.prices[asset]);
      const charge =
        quantity > 0
          ? Math.min(value, costModel.sellRate * value + costModel.fee + impact)
          : costModel.fee + impact - costModel.buyRate * value;
      intents.add(asset, -quantity, price, charge);
    }
    return intents;
  }

  /**
   * The orders that bring the account to `target`, with `reserve` of its cash set aside. Orders that
   * `raiseCash` do not borrow, even where the account may.
   */
  orders(
    target: Target,
    reserve: number,
    minOrder = this.settings.minOrder,
    raiseCash = false,
  ): Intents {
    const { account, sizing, settings } = this;
    const intents = this.intents.reset(account.cash);
    const plan = this.plan(target, reserve, minOrder, raiseCash);
    const floor = this.floor(reserve);
    if (plan === "exact") this.addExactOrders(floor);
    else if (plan !== "nothing") {
      if (plan === "unaffordable")
        this.notices.add(
          "costs-too-high",
          "Costs would have taken all the wealth, so orders were skipped",
        );
      const terms = { ...settings, minOrder, floor, borrows: target.cash < 0 };
      if (sizing.borrows || (raiseCash && hasShort(account.values))) {
        const { costModel, listings, net } = this;
        if (plan === "rounded")
          roundSignedOrders(
            sizing,
            net,
            account,
            costModel,
            listings.prices,
            terms,
            raiseCash,
            intents,
          );
        return intents;
      }
      const idle = roundOrders(sizing, account, this.costModel, this.listings, terms, intents);
      if (settings.lot !== null && idle > MOST_IDLE)
        this.notices.add(
          "idle-after-rounding",
          `Rounding to lots left over 5% of wealth idle${settings.rounding === "down" ? "; --rounding nearest may leave less" : ""}`,
        );
    }
    return intents;
  }

  /** The unrounded trades towards `target`, if there are any. */
  estimate(target: Target, reserve: number): Sizing | undefined {
    return this.plan(target, reserve, this.settings.minOrder) === "nothing"
      ? undefined
      : this.sizing;
  }

  /** The weights of `target` and the wealth that they would share, if every asset could trade. */
  unhindered(target: Target, reserve: number): [Sizing, net: number] | undefined {
    const { sizing, account, costModel } = this;
    costModel.quote(this.listings.quotes);
    if (!sizing.select(target, account.values, account.cash - reserve)) return undefined;
    return [sizing, sizing.solve(costModel.fee, this.linear)];
  }

  /** Sizes the trades, with `reserve` of the cash set aside, and says how they are to be filled. */
  private plan(target: Target, reserve: number, minOrder: number, raiseCash = false): Plan {
    const { sizing, account, settings } = this;
    this.costModel.quote(this.listings.quotes);
    if (!this.select(target, reserve, raiseCash)) return "nothing";
    // With fees, sales that must pay for a withdrawal are best taken one by one.
    const rounded =
      settings.lot !== null ||
      minOrder > 0 ||
      ((settings.fee > 0 || settings.impact > 0) &&
        settings.withdraw !== null &&
        account.cash < this.floor(raiseCash ? reserve : 0));
    if (!rounded) {
      const net = sizing.solve(settings.fee, this.linear);
      if (settings.fee === 0 || sizing.skipSmallOrders(net, this.linear)) {
        if (sizing.count === 0 && account.invested === 0 && target.cash < 1)
          this.notices.add(
            "fee-too-high",
            "No order was worth more than its fee, so nothing was bought",
          );
        if (
          settings.fee > 0 ||
          (sizing.borrows ? net + sizing.fixed > 0 : net > 0 || sizing.fixed > 0)
        )
          return "exact";
      }
      this.select(target, reserve, raiseCash);
    }
    // Which orders survive rounding is not known yet, so their fixed fees come off the purchases.
    const fee = raiseCash && hasShort(account.values) ? settings.fee : 0;
    this.net = sizing.solve(fee, false) + sizing.fixed;
    return rounded && !(sizing.borrows && this.net <= 0) ? "rounded" : "unaffordable";
  }

  /** A long target whose assets can all trade is sized alike, whether or not the account may borrow. */
  private select(target: Target, reserve: number, raiseCash: boolean): boolean {
    const { sizing, account } = this;
    const { values, cash } = account;
    const any = sizing.select(target, values, cash - reserve, this.listings.members);
    if (this.margin.signed && !raiseCash)
      sizing.borrows = sizing.closed.length > 0 || target.borrows || hasShort(values);
    return any;
  }

  /** Sales first, then purchases as far as cash goes. It is hot, so it fills the arrays itself. */
  private addExactOrders(floor: number): void {
    const { intents, linear, sizing } = this;
    sizing.splitSides();
    const { assets, amounts, weights, held, sales, saleCount, purchases, purchaseCount } = sizing;
    const { bids, asks, buyRate, sellRate, fee, coefficients } = this.costModel;
    const { assets: ordered, quantities, prices, fees } = intents;
    const positions = this.account.quantities;
    const marks = this.listings.prices;
    let { cash } = intents;
    // Largest first, so that a sale that raises less than its charge never leaves cash short.
    if (fee > 0) sales.subarray(0, saleCount).sort((a, b) => amounts[a] - amounts[b]);
    for (let n = 0; n < saleCount; n++) {
      const k = sales[n];
      const i = assets[k];
      const quantity =
        weights[k] === 0
          ? positions[i]
          : held[k] > 0
            ? positions[i] * (-amounts[k] / held[k])
            : -amounts[k] / marks[i];
      const bid = bids[i];
      let charge = fee + (linear ? this.linearCharge(k) : sellRate * quantity * bid);
      if (coefficients) charge += this.impactOf(k);
      ordered[n] = i;
      quantities[n] = -quantity;
      prices[n] = bid;
      fees[n] = charge;
      cash -= charge - quantity * bid;
    }
    let count = saleCount;
    for (let n = 0; n < purchaseCount; n++) {
      const k = purchases[n];
      const i = assets[k];
      const ask = asks[i];
      let quantity = weights[k] === 0 ? -positions[i] : amounts[k] / marks[i];
      let charge = fee + (linear ? this.linearCharge(k) : buyRate * quantity * ask);
      if (coefficients) charge += this.impactOf(k);
      const room = cash - floor - charge;
      if (quantity * ask > room) quantity = room / ask;
      if (!(quantity > 0)) continue;
      ordered[count] = i;
      quantities[count] = quantity;
      prices[count] = ask;
      fees[count++] = charge;
      cash -= quantity * ask + charge;
    }
    intents.count = count;
    intents.cash = cash;
  }

  private impactOf(k: number): number {
    const { sizing, costModel, linear } = this;
    return costModel.impactOf(
      sizing.assets[k],
      linear ? sizing.costFreeAmount(k) : sizing.amounts[k],
    );
  }

  private linearCharge(k: number): number {
    const amount = this.sizing.costFreeAmount(k);
    return amount > 0 ? amount * this.costModel.buyRate : -amount * this.costModel.sellRate;
  }
}
