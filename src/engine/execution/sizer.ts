import type { Balances } from "../account/ledger.js";
import type { Target } from "../account/target.js";
import { type Listings, TRADING } from "../listings.js";
import type { NoticeLog } from "../notice-log.js";
import type { Settings } from "../settings.js";
import { CostModel } from "./cost-model.js";
import type { Impact } from "./impact.js";
import { Intents } from "./intents.js";
import { roundOrders } from "./rounding.js";
import { Sizing } from "./sizing.js";

const MOST_IDLE = 0.05;

type Plan = "nothing" | "exact" | "rounded" | "unaffordable";

/** Turns a target into orders. It reads the account and changes nothing in it. */
export class Sizer {
  private readonly costModel: CostModel;
  private readonly sizing: Sizing;
  private readonly linear: boolean;
  private readonly intents: Intents;

  constructor(
    private readonly settings: Settings,
    private readonly creditLimit: number,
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

  /** The sale of a delisted holding at its last price. */
  liquidation(asset: number): Intents {
    const { account, costModel } = this;
    const value = account.values[asset];
    // A holding worth less than the fee is given up for nothing, rather than overdraw cash.
    const charge = Math.min(value, costModel.sellRate * value + costModel.fee);
    const intents = this.intents.reset(account.cash);
    intents.add(asset, -account.quantities[asset], this.listings.prices[asset], charge);
    return intents;
  }

  /** The sale of every holding that can trade. */
  sellOut(): Intents {
    const { account, costModel, listings } = this;
    costModel.quote(listings.quotes);
    const intents = this.intents.reset(account.cash);
    for (const [asset, quantity] of account.quantities.entries()) {
      if (quantity === 0 || listings.states[asset] !== TRADING) continue;
      const value = quantity * costModel.bids[asset];
      const impact = costModel.impactOf(asset, -quantity * listings.prices[asset]);
      const charge = Math.min(value, costModel.sellRate * value + costModel.fee + impact);
      intents.add(asset, -quantity, costModel.bids[asset], charge);
    }
    return intents;
  }

  /** The orders that bring the account to `target`, with `reserve` of its cash set aside. */
  orders(target: Target, reserve: number, minOrder = this.settings.minOrder): Intents {
    const { account, sizing, settings } = this;
    const intents = this.intents.reset(account.cash);
    const floor = reserve - this.creditLimit * account.wealth;
    const plan = this.plan(target, reserve, minOrder);
    if (plan === "exact") this.addExactOrders(floor);
    else if (plan !== "nothing") {
      if (plan === "unaffordable")
        this.notices.add(
          "costs-too-high",
          "Costs would have taken all the wealth, so orders were skipped",
        );
      const terms = { ...settings, minOrder, floor, borrows: target.cash < 0 };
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
  private plan(target: Target, reserve: number, minOrder: number): Plan {
    const { sizing, account, settings } = this;
    const { states, quotes } = this.listings;
    this.costModel.quote(quotes);
    if (!sizing.select(target, account.values, account.cash - reserve, states)) return "nothing";
    // With fees, sales that must pay for a withdrawal are best taken one by one.
    const rounded =
      settings.lot !== null ||
      minOrder > 0 ||
      ((settings.fee > 0 || settings.impact > 0) &&
        settings.withdraw !== null &&
        account.cash < -this.creditLimit * account.wealth);
    if (!rounded) {
      const net = sizing.solve(settings.fee, this.linear);
      if (settings.fee === 0 || sizing.skipSmallOrders(net, this.linear)) {
        if (sizing.count === 0 && account.invested === 0 && target.cash < 1)
          this.notices.add(
            "fee-too-high",
            "No order was worth more than its fee, so nothing was bought",
          );
        if (settings.fee > 0 || net > 0 || sizing.fixed > 0) return "exact";
      }
      sizing.select(target, account.values, account.cash - reserve, states);
    }
    // Which orders survive rounding is not known yet, so their fixed fees come off the purchases.
    sizing.solve(0, false);
    return rounded ? "rounded" : "unaffordable";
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
      const quantity = weights[k] === 0 ? positions[i] : positions[i] * (-amounts[k] / held[k]);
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
      let quantity = amounts[k] / marks[i];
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
