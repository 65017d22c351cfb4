import type { DenseBar } from "../../market/bar.js";
import type { Tick } from "../feed.js";
import type { Slot } from "./grid.js";

/** A longer copy, with `fill` in the new places. */
export function widened(values: Float64Array, length: number, fill = Number.NaN): Float64Array {
  const wider = new Float64Array(length).fill(fill);
  wider.set(values);
  return wider;
}

const EMPTY: Float64Array = new Float64Array(0);
const FIGURES = ["prices", "times", "firstTimes", "open", "high", "low", "volume"] as const;

/** Gathers the trades of one slot into a bar, by their own times. */
export class OpenBar {
  prices = EMPTY;
  times = EMPTY;
  firstTimes = EMPTY;
  open = EMPTY;
  high = EMPTY;
  low = EMPTY;
  volume = EMPTY;
  /** For each asset, how long the run could not hear the feed since its last tick. */
  blindMs = EMPTY;
  hasTicks = false;
  /** After an interruption, the assets whose last trade may have been missed. */
  unsure: Set<number> | undefined;
  private auctions: Set<number> | undefined;
  private held: Map<number, Tick> | undefined;

  constructor(
    readonly slot: Slot,
    assets: number,
  ) {
    this.widen(assets);
  }

  widen(assets: number): void {
    for (const name of FIGURES) this[name] = widened(this[name], assets);
    this.blindMs = widened(this.blindMs, assets, 0);
  }

  /** Whether every asset has had its closing auction. */
  get auctioned(): boolean {
    return this.auctions?.size === this.prices.length;
  }

  /** Returns whether this is the asset's latest tick so far. */
  add({ asset, time, price, size = Number.NaN }: Omit<Tick, "kind">, auction = false): boolean {
    const first = Number.isNaN(this.times[asset]);
    if (!(time >= this.firstTimes[asset])) {
      this.firstTimes[asset] = time;
      this.open[asset] = price;
    }
    if (!(price <= this.high[asset])) this.high[asset] = price;
    if (!(price >= this.low[asset])) this.low[asset] = price;
    this.volume[asset] = first ? size : this.volume[asset] + size;
    if (this.auctions?.has(asset) || (time < this.times[asset] && !auction)) return false;
    this.times[asset] = time;
    this.prices[asset] = price;
    this.blindMs[asset] = 0;
    this.hasTicks = true;
    this.unsure?.delete(asset);
    if (auction) this.auctions = (this.auctions ?? new Set<number>()).add(asset);
    return true;
  }

  /** Keeps a jump aside, to count it after all if the next trade confirms it. */
  hold(tick: Tick): void {
    this.held = (this.held ?? new Map<number, Tick>()).set(tick.asset, tick);
  }

  confirm(asset: number): void {
    const tick = this.held?.get(asset);
    if (tick) this.add(tick);
  }

  /** An asset without a price has no other figures either. */
  toBar(withVolume: boolean): DenseBar {
    const { prices, open, high, low, volume } = this;
    for (let i = 0; i < prices.length; i++)
      if (Number.isNaN(prices[i])) open[i] = high[i] = low[i] = volume[i] = Number.NaN;
    const sized = withVolume || volume.some(Number.isFinite);
    return { time: this.slot.time, prices, columns: { open, high, low, ...(sized && { volume }) } };
  }

  interrupt(blindMs: number): void {
    this.unsure = new Set([...this.prices.keys()].filter((asset) => !this.auctions?.has(asset)));
    this.addBlindness(blindMs);
  }

  /** Takes what the venue's candle has of the figures beside the price. */
  complete({ columns = {} }: DenseBar): void {
    for (const name of ["open", "high", "low", "volume"] as const)
      for (const [asset, value] of columns[name].entries())
        if (!Number.isNaN(value)) this[name][asset] = value;
  }

  trust(): void {
    this.unsure = undefined;
  }

  addBlindness(ms: number): void {
    for (let i = 0; i < this.blindMs.length; i++) this.blindMs[i] += ms;
  }
}
