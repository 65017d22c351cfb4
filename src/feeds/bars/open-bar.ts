import type { Slot } from "./grid.js";

/** Gathers ticks into the bar of one slot: each symbol's last price, by event time. */
export class OpenBar {
  readonly prices: Float64Array;
  readonly times: Float64Array;
  hasTicks = false;
  /** After an interruption, the assets whose last trade may have been missed. */
  unsure: Set<number> | undefined;
  /** For each asset, how long the run could not hear the feed since its last tick. */
  readonly blindMs: Float64Array;
  private auctions: Set<number> | undefined;

  constructor(
    readonly slot: Slot,
    assets: number,
  ) {
    this.prices = new Float64Array(assets).fill(Number.NaN);
    this.times = this.prices.slice();
    this.blindMs = new Float64Array(assets);
  }

  /** Whether every asset has had its closing auction. */
  get auctioned(): boolean {
    return this.auctions?.size === this.prices.length;
  }

  /** Returns whether this is the asset's latest tick so far. */
  add(asset: number, time: number, price: number, auction: boolean): boolean {
    if (this.auctions?.has(asset) || (time < this.times[asset] && !auction)) return false;
    this.times[asset] = time;
    this.prices[asset] = price;
    this.blindMs[asset] = 0;
    this.hasTicks = true;
    this.unsure?.delete(asset);
    if (auction) this.auctions = (this.auctions ?? new Set<number>()).add(asset);
    return true;
  }

  interrupt(blindMs: number): void {
    this.unsure = new Set([...this.prices.keys()].filter((asset) => !this.auctions?.has(asset)));
    this.addBlindness(blindMs);
  }

  addBlindness(ms: number): void {
    for (let i = 0; i < this.blindMs.length; i++) this.blindMs[i] += ms;
  }
}
