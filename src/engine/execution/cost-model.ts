import type { Quotes } from "../../market/bar.js";
import type { Settings } from "../settings.js";
import type { Impact } from "./impact.js";

/** What each asset costs to trade at the latest bar: the rates, and the spread if it is quoted. */
export class CostModel {
  readonly buyRate: number;
  readonly sellRate: number;
  readonly fee: number;
  /** The prices at which purchases and sales fill. */
  asks: Float64Array;
  bids: Float64Array;
  /** Rate and spread together, for each unit of value at the bar's price. */
  readonly buyCosts: Float64Array;
  readonly sellCosts: Float64Array;
  /** The same for each unit of a signed amount: asset i's sale at 2i, and its purchase at 2i + 1. */
  readonly signedCosts: Float64Array;

  /** With market impact, each asset's coefficient at this bar; NaN until it is needed. */
  readonly coefficients: Float64Array | undefined;

  constructor(
    settings: Settings,
    private readonly prices: Float64Array,
    private readonly impact?: Impact,
  ) {
    this.buyRate = settings.buyCost;
    this.sellRate = settings.sellCost;
    this.fee = settings.fee;
    this.asks = this.bids = prices;
    this.coefficients = impact && new Float64Array(prices.length);
    this.buyCosts = new Float64Array(prices.length).fill(this.buyRate);
    this.sellCosts = new Float64Array(prices.length).fill(this.sellRate);
    this.signedCosts = new Float64Array(2 * prices.length).map((_, at) =>
      at % 2 ? this.buyRate : -this.sellRate,
    );
  }

  /** The impact of buying this value, or if negative of selling it. A sale cannot raise less than nothing. */
  impactOf(asset: number, amount: number): number {
    const { coefficients, impact } = this;
    if (!coefficients || !impact || amount === 0) return 0;
    if (Number.isNaN(coefficients[asset])) coefficients[asset] = impact.coefficient(asset);
    const value = Math.abs(amount);
    const rate = coefficients[asset] * Math.sqrt(value);
    return value * (amount > 0 ? rate : Math.min(rate, 1 - this.sellCosts[asset]));
  }

  quote(quotes: Quotes | undefined): void {
    this.coefficients?.fill(Number.NaN);
    const { prices, buyRate, sellRate } = this;
    if (!quotes && this.asks === prices) return;
    // A quote from before the last trade must not fill better than the bar is valued.
    this.asks = quotes
      ? prices.map((price, i) => Math.max(price, quotes.asks[i] || price))
      : prices;
    this.bids = quotes
      ? prices.map((price, i) => Math.min(price, quotes.bids[i] || price))
      : prices;
    for (let i = 0; i < prices.length; i++) {
      this.buyCosts[i] = buyRate + (this.asks[i] / prices[i] - 1) * (1 + buyRate);
      this.sellCosts[i] = sellRate + (1 - this.bids[i] / prices[i]) * (1 - sellRate);
      this.signedCosts[2 * i] = -this.sellCosts[i];
      this.signedCosts[2 * i + 1] = this.buyCosts[i];
    }
  }
}
