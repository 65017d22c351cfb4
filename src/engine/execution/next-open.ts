import { ABSENT, CLOSED, type Listings, TRADING } from "../listings.js";

const moved = (quoted: Float64Array, from: Float64Array, to: Float64Array) =>
  to.map((price, i) => (quoted[i] * price) / from[i]);

/** Holds the trades that a close decides on, and makes them at the next bar's opening prices. */
export class NextOpen {
  /** The trades that wait. They see the listings as they stood at the open. */
  pending: (() => void) | undefined;
  /** Whether they are being made now. */
  isFilling = false;
  private closes = new Float64Array(0);
  private adjustedCloses = new Float64Array(0);
  private states = new Uint8Array(0);

  constructor(private readonly listings: Listings) {}

  /** Call it once the bar has been read, and its splits and dividends are booked. */
  fill(): void {
    const { pending, listings } = this;
    if (!pending) return;
    this.pending = undefined;
    const { prices, adjusted, members, quotes } = listings;
    if (this.closes.length !== prices.length) {
      this.closes = new Float64Array(prices.length);
      this.adjustedCloses = new Float64Array(prices.length);
      this.states = new Uint8Array(prices.length);
    }
    if (adjusted !== prices) this.adjustedCloses.set(adjusted);
    this.showOpens();
    this.isFilling = true;
    pending();
    this.isFilling = false;
    if (adjusted !== prices) adjusted.set(this.adjustedCloses);
    prices.set(this.closes);
    listings.members = members;
    listings.quotes = quotes;
  }

  /** Nothing is shown that only the close could tell. */
  private showOpens(): void {
    const { listings, states, closes, adjustedCloses } = this;
    const { prices, adjusted, members, earlier } = listings;
    const opens = listings.columns?.open;
    const before = earlier.members;
    for (let i = 0; i < prices.length; i++) {
      const open = opens ? opens[i] : Number.NaN;
      closes[i] = prices[i];
      if (members[i] === TRADING && before[i] !== ABSENT && open > 0 && open < Infinity) {
        prices[i] = open;
        states[i] = TRADING;
      } else this.showUntraded(i, open);
    }
    for (let i = 0; adjusted !== prices && i < prices.length; i++)
      adjusted[i] = closes[i] > 0 ? prices[i] * (adjustedCloses[i] / closes[i]) : prices[i];
    listings.members = states;
    // No quote is known at the open, so the spread is that of the earlier close.
    listings.quotes = earlier.quotes && {
      bids: moved(earlier.quotes.bids, earlier.prices, prices),
      asks: moved(earlier.quotes.asks, earlier.prices, prices),
    };
  }

  /** Without an open, an asset is worth its earlier close, after the night's split and dividend. */
  private showUntraded(i: number, open: number): void {
    const { listings } = this;
    const { prices, earlier, actions } = listings;
    const { split = 1, dividend = 0 } = actions?.find(({ asset }) => asset === i) ?? {};
    const opened = listings.states[i] === TRADING && open > 0 && open < Infinity;
    prices[i] = opened ? open : Math.max(0, earlier.prices[i] / split - dividend);
    this.states[i] = earlier.members[i] === ABSENT || !listings.isEligible(i) ? ABSENT : CLOSED;
  }
}
