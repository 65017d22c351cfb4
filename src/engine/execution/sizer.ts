import { sum } from "../../math/vector.js";
import type { Ledger } from "../account/ledger.js";
import type { Target } from "../account/target.js";
import { type Listings, TRADING } from "../listings.js";
import type { Warnings } from "../notice-log.js";
import { lotsOf } from "../option-values.js";
import type { Settings } from "../settings.js";
import { CostModel } from "./cost-model.js";
import type { Impact } from "./impact.js";
import { fillRounded } from "./rounding.js";
import { DUST, Sizing } from "./sizing.js";

const PREMIUM_STEPS = 8;
const MOST_IDLE = 0.05;

type Plan = "nothing" | "exact" | "rounded" | "unaffordable";

/** Turns a target into fills on the ledger. */
export class Broker {
  private readonly costModel: CostModel;
  private readonly sizing: Sizing;
  private readonly linear: boolean;
  private readonly lots: Float64Array;

  constructor(
    private readonly settings: Settings,
    private readonly creditLimit: number,
    private readonly listings: Listings,
    private readonly ledger: Ledger,
    private readonly warnings: Warnings,
    impact?: Impact,
  ) {
    this.costModel = new CostModel(settings, listings.prices, impact);
    this.sizing = new Sizing(listings.symbols.length, this.costModel);
    this.linear = settings.costModel === "linear";
    this.lots = lotsOf(settings.lot, listings.symbols);
  }

  /** The assets that the last target held or wanted, and that had no price. */
  get closed(): readonly number[] {
    return this.sizing.closed;
  }

  /** Sells a delisted holding at its last price. */
  liquidate(asset: number): void {
    const { ledger, costModel, listings } = this;
    const quantity = ledger.quantities[asset];
    if (quantity === 0) return;
    const value = ledger.values[asset];
    const symbol = listings.symbols[asset];
    // A holding worth less than the fee is given up for nothing, rather than overdraw cash.
    const charge = Math.min(value, costModel.sellRate * value + costModel.fee);
    ledger.fill(asset, -quantity, listings.prices[asset], charge);
    ledger.revalue();
    this.warnings.addEvent(
      value === 0
        ? `${symbol} became worthless and was written off`
        : `${symbol} had no price for ${listings.rowsWithoutPrice(asset)} periods and was sold at its last price`,
    );
  }

  /** What selling every open holding would raise. */
  saleValue(): number {
    this.costModel.quote(this.listings.quotes);
    return this.openHoldings().reduce((total, { value, charge }) => total + value - charge, 0);
  }

  sellOut(): void {
    for (const { asset, charge } of this.openHoldings())
      this.ledger.fill(asset, -this.ledger.quantities[asset], this.costModel.bids[asset], charge);
  }

  private openHoldings() {
    const { ledger, costModel, listings } = this;
    return [...ledger.quantities].flatMap((quantity, asset) => {
      if (quantity === 0 || listings.states[asset] !== TRADING) return [];
      const value = quantity * costModel.bids[asset];
      const impact = costModel.impactOf(asset, -quantity * listings.prices[asset]);
      return {
        asset,
        value,
        charge: Math.min(value, costModel.sellRate * value + costModel.fee + impact),
      };
    });
  }

  /** Trades to `target`, and pays the premiums that came with `funding` on the shares then held. */
  fill(target: Target, funding?: Target): void {
    const { ledger } = this;
    this.costModel.quote(this.listings.quotes);
    const reserve = funding?.sharePremiums ? this.reserveFor(target, funding) : 0;
    const floor = reserve - this.creditLimit * ledger.wealth;
    const solvent = ledger.cash >= floor;
    const plan = this.plan(target, reserve);
    if (plan === "exact") {
      this.sizing.splitSides();
      this.sell();
      this.buy(floor);
    } else if (plan !== "nothing") {
      if (plan === "unaffordable")
        this.warnings.add("Costs would have taken all the wealth, so orders were skipped");
      const terms = { ...this.settings, lots: this.lots, floor, borrows: target.cash < 0 };
      const idle = fillRounded(this.sizing, ledger, this.costModel, this.listings, terms);
      if (this.settings.lot !== null && idle > MOST_IDLE)
        this.warnings.add(
          `Rounding to lots left over 5% of wealth idle${this.settings.rounding === "down" ? "; --rounding nearest may leave less" : ""}`,
        );
    }
    // Fills that sum to the cash available can still overshoot it by a rounding error.
    if (ledger.cash < floor && (solvent || floor - ledger.cash < DUST * ledger.wealth))
      ledger.cash = floor;
    if (funding?.sharePremiums) this.payPremiums(funding.sharePremiums, floor - reserve);
  }

  /** Spreads each premium over the shares that the target meant, were nothing in its way. */
  premiumsByShare(target: Target, premiums: Float64Array): Float64Array {
    const { sizing, ledger, listings, costModel } = this;
    const byShare = new Float64Array(premiums.length);
    costModel.quote(listings.quotes);
    if (!sizing.select(target, ledger.values, ledger.cash - sum(premiums))) return byShare;
    const net = Math.max(DUST * ledger.wealth, sizing.solve(costModel.fee, this.linear));
    for (let k = 0; k < sizing.count; k++) {
      const i = sizing.assets[k];
      const meant = sizing.weights[k] * net;
      if (meant > 0) byShare[i] = (premiums[i] * listings.adjusted[i]) / meant;
    }
    return byShare;
  }

  /** Sizes the trades, with `reserve` of the cash set aside, and says how they are to be filled. */
  private plan(target: Target, reserve: number): Plan {
    const { sizing, ledger, settings } = this;
    const { states } = this.listings;
    if (!sizing.select(target, ledger.values, ledger.cash - reserve, states)) return "nothing";
    // With fees, sales that must pay for a withdrawal are best taken one by one.
    const rounded =
      settings.lot !== null ||
      settings.minOrder > 0 ||
      ((settings.fee > 0 || settings.impact > 0) &&
        settings.withdraw !== null &&
        ledger.cash < -this.creditLimit * ledger.wealth);
    if (!rounded) {
      const net = sizing.solve(settings.fee, this.linear);
      if (settings.fee === 0 || sizing.skipSmallOrders(net, this.linear)) {
        if (sizing.count === 0 && ledger.invested === 0 && target.cash < 1)
          this.warnings.add("No order was worth more than its fee, so nothing was bought");
        if (settings.fee > 0 || net > 0 || sizing.fixed > 0) return "exact";
      }
      sizing.select(target, ledger.values, ledger.cash - reserve, states);
    }
    // Which orders survive rounding is not known yet, so their fixed fees come off the purchases.
    sizing.solve(0, false);
    return rounded ? "rounded" : "unaffordable";
  }

  /** The premiums depend on what is bought, and that on the premiums: secants find the two. */
  private reserveFor(target: Target, { premiums, sharePremiums }: Target): number {
    if (!premiums || !sharePremiums) return 0;
    const { sizing, ledger } = this;
    const rates = sharePremiums.map((premium, i) => premium && premium / this.listings.adjusted[i]);
    const shortfall = (reserve: number) => {
      let owed = rates.reduce(
        (total, rate, i) => total + (ledger.values[i] && rate * ledger.values[i]),
        0,
      );
      if (this.plan(target, reserve) !== "nothing")
        for (let k = 0; k < sizing.count; k++) owed += rates[sizing.assets[k]] * sizing.amounts[k];
      return owed - reserve;
    };
    let reserve = sum(premiums);
    let gap = shortfall(reserve);
    for (let step = 0, slope = -1; step < PREMIUM_STEPS; step++) {
      if (!(Math.abs(gap) > DUST * ledger.wealth)) break;
      const next = Math.min(ledger.wealth, Math.max(0, reserve - gap / slope));
      const nextGap = shortfall(next);
      slope = Math.min(-1, (nextGap - gap) / (next - reserve) || -1);
      [reserve, gap] = [next, nextGap];
    }
    return reserve;
  }

  private sell(): void {
    const { ledger, linear } = this;
    const { assets, amounts, weights, held, sales, saleCount } = this.sizing;
    const { bids, sellRate, fee, coefficients } = this.costModel;
    const { quantities } = ledger;
    // Largest first, so that a sale that raises less than its charge never leaves cash short.
    if (fee > 0) sales.subarray(0, saleCount).sort((a, b) => amounts[a] - amounts[b]);
    for (let n = 0; n < saleCount; n++) {
      const k = sales[n];
      const i = assets[k];
      const quantity = weights[k] === 0 ? quantities[i] : quantities[i] * (-amounts[k] / held[k]);
      const bid = bids[i];
      const charge = fee + (linear ? this.linearCharge(k) : sellRate * quantity * bid);
      ledger.fill(i, -quantity, bid, coefficients ? charge + this.impactOf(k) : charge);
    }
  }

  private buy(floor: number): void {
    const { ledger, linear } = this;
    const { assets, amounts, purchases, purchaseCount } = this.sizing;
    const { asks, buyRate, fee, coefficients } = this.costModel;
    const { prices } = this.listings;
    for (let n = 0; n < purchaseCount; n++) {
      const k = purchases[n];
      const i = assets[k];
      const ask = asks[i];
      let quantity = amounts[k] / prices[i];
      let charge = fee + (linear ? this.linearCharge(k) : buyRate * quantity * ask);
      if (coefficients) charge += this.impactOf(k);
      const room = ledger.cash - floor - charge;
      if (quantity * ask > room) quantity = room / ask;
      if (quantity > 0) ledger.fill(i, quantity, ask, charge);
    }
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

  private payPremiums(byShare: Float64Array, floor: number): void {
    const { ledger } = this;
    const { prices, adjusted } = this.listings;
    const owed = ledger.quantities.map(
      (quantity, i) => quantity && (byShare[i] * quantity * prices[i]) / adjusted[i],
    );
    // Closed assets and lots can keep the sales from raising enough.
    const short = floor + sum(owed) - ledger.cash;
    if (short > 10 * DUST * ledger.wealth) ledger.deposit(short);
    for (let i = 0; i < owed.length; i++) if (owed[i] > 0) ledger.payPremium(i, owed[i]);
    ledger.cash = Math.max(ledger.cash, floor);
  }
}
