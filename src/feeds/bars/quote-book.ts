import type { Quotes } from "../../market/bar.js";
import type { FeedHealth, Tick } from "../feed.js";
import type { Slot } from "./grid.js";
import { widened } from "./open-bar.js";

export const DEFAULT_MAX_SPREAD = 0.05;
const FRESH_MS = 60_000;
// Messages this close together were sent together.
const BURST_MS = 1000;

/** The latest quotes, three numbers for each asset: the bid, the ask and the time. */
export class QuoteBook {
  private current: Float64Array = new Float64Array(0);
  /** Those stamped after the open bar's close, which belong to the next. */
  private next = this.current;
  /** The elapsed time at which each quote without a time came. */
  private readonly unstamped = new Map<number, number>();

  constructor(assets: number) {
    this.widen(assets);
  }

  widen(assets: number): void {
    this.current = widened(this.current, 3 * assets);
    this.next = widened(this.next, 3 * assets);
  }

  /** A time of Infinity is worked out from the first stamp to come. */
  put(quote: Pick<Tick, "asset" | "bid" | "ask">, time: number, closesAt: number, now: number) {
    const { asset, bid = Number.NaN, ask = Number.NaN } = quote;
    const book = time >= closesAt ? this.next : this.current;
    if (time === Infinity) this.unstamped.set(asset, now);
    book[3 * asset] = bid;
    book[3 * asset + 1] = ask;
    book[3 * asset + 2] = time;
  }

  stamp(time: number, now: number): void {
    if (this.unstamped.size === 0) return;
    for (const [asset, cameAt] of this.unstamped) {
      const age = now - cameAt;
      for (const book of [this.current, this.next])
        if (book[3 * asset + 2] === Infinity)
          book[3 * asset + 2] = age > BURST_MS ? time - age : time;
    }
    this.unstamped.clear();
  }

  forget(): void {
    this.current.fill(Number.NaN);
    this.next.fill(Number.NaN);
  }

  /** The quotes from a bar's last minute, by asset. Each is used, or counted as ignored, only once. */
  take({ open, close }: Slot): { quotes: Quotes; stale: number[] } {
    const { current, next } = this;
    const assets = current.length / 3;
    const [bids, asks] = [0, 1].map(() => new Float64Array(assets).fill(Number.NaN));
    const stale: number[] = [];
    for (let i = 0, at = 0; i < assets; i++, at += 3) {
      if (next[at + 2] < close && !(next[at + 2] < current[at + 2])) this.promote(at);
      const time = current[at + 2];
      if (time >= close) continue;
      if (time >= Math.max(open, close - FRESH_MS))
        [bids[i], asks[i]] = [current[at], current[at + 1]];
      else if (current[at] > 0 || current[at + 1] > 0) stale.push(i);
      this.promote(at);
    }
    return { quotes: { bids, asks }, stale };
  }

  private promote(at: number): void {
    for (let k = at; k < at + 3; k++) {
      this.current[k] = this.next[k];
      this.next[k] = Number.NaN;
    }
  }
}

/** Keeps the quotes that are not crossed and lie near their bar's price, and counts the others. */
export function screenQuotes(
  { quotes: { bids, asks }, stale }: ReturnType<QuoteBook["take"]>,
  prices: Float64Array,
  maxSpread: number,
  health: FeedHealth,
): Quotes | undefined {
  let any = false;
  for (const asset of stale) if (prices[asset] > 0) health.ignoredQuotes++;
  for (let i = 0; i < prices.length; i++) {
    if (!(bids[i] > 0 || asks[i] > 0)) continue;
    const reach = maxSpread * prices[i] * (1 + 1e-12);
    const wide = Math.abs(bids[i] - prices[i]) > reach || Math.abs(asks[i] - prices[i]) > reach;
    const usable = prices[i] > 0 && !wide && !(bids[i] > asks[i]);
    any ||= usable;
    if (usable) continue;
    if (prices[i] > 0) health.ignoredQuotes++;
    bids[i] = asks[i] = Number.NaN;
  }
  return any ? { bids, asks } : undefined;
}
