import type { Adjustment } from "../market/actions.js";
import { type DenseBar, ELIGIBLE, PRICE_COLUMNS } from "../market/bar.js";
import { badPrice } from "../market/market.js";
import { wider } from "../math/vector.js";
import { type DelistingRule, requireDatesFor, waitMsOf } from "./delisting.js";
import type { Settings } from "./settings.js";

export const ABSENT = 0;
export const TRADING = 1;
export const CLOSED = 2;

/** Which assets exist and can be traded, and at what prices, as of the latest bar. */
export class Listings {
  /** The last known price, as traded; 0 before the first. */
  prices: Float64Array;
  /** The same with splits undone and dividends reinvested, which is what strategies are shown. */
  adjusted: Float64Array;
  /** Of the adjusted prices; 1 where there is no new price. */
  relatives: Float64Array;
  states: Uint8Array;
  /** The states as strategies and targets see them: an asset outside the universe is absent. */
  members: Uint8Array;
  /** The bar and the adjusted price at which each asset listed. */
  listedAt: Int32Array;
  listPrices: Float64Array;
  /** Assets that listed, and that were delisted, with the latest bar. */
  readonly joined: number[] = [];
  readonly left: number[] = [];
  /** Those of the newcomers that had been delisted, each with its price over the one it left at. */
  readonly returned = new Map<number, number>();

  /** The latest bar's number, from 0, and what came with it. */
  bar = -1;
  /** Its number in the whole file. */
  row = -1;
  time = Number.NaN;
  quotes: DenseBar["quotes"];
  actions: DenseBar["actions"];
  columns: DenseBar["columns"];

  /** How things stood at the bar before. It is kept only for the settings that need it. */
  readonly earlier: { prices: Float64Array; members: Uint8Array; quotes: DenseBar["quotes"] };

  /** In a run with a universe, 1 for each asset that is outside it. */
  private excluded: Uint8Array | undefined;
  private membersChanged = false;
  private readonly keepsEarlier: boolean;
  /** For a closed asset, the bar and the time of its last price. */
  private pricedAt: Int32Array;
  private pricedTimes: Float64Array;
  private factors: Float64Array | undefined;
  private readonly waitMs: number;

  constructor(
    public symbols: readonly string[],
    private readonly rule: DelistingRule &
      Partial<Pick<Settings, "universe" | "fill" | "borrowRate">>,
  ) {
    const assets = symbols.length;
    this.adjusted = this.prices = new Float64Array(assets);
    this.relatives = new Float64Array(assets).fill(1);
    this.states = new Uint8Array(assets);
    this.excluded = rule.universe ? new Uint8Array(assets) : undefined;
    this.members = this.excluded ? new Uint8Array(assets) : this.states;
    this.earlier = { prices: this.prices.slice(), members: this.states.slice(), quotes: undefined };
    this.keepsEarlier = rule.fill === "next-open" || Boolean(rule.borrowRate);
    this.listedAt = new Int32Array(assets);
    this.listPrices = new Float64Array(assets);
    this.pricedAt = new Int32Array(assets);
    this.pricedTimes = new Float64Array(assets);
    this.waitMs = waitMsOf(rule);
  }

  /** Makes room for symbols that were not known at the start. */
  add(symbols: readonly string[]): void {
    this.symbols = [...this.symbols, ...symbols];
    const { length } = this.symbols;
    this.prices = wider(this.prices, length);
    this.factors &&= wider(this.factors, length, 1);
    this.adjusted = this.factors ? wider(this.adjusted, length) : this.prices;
    this.relatives = wider(this.relatives, length, 1);
    this.states = wider(this.states, length);
    this.excluded &&= wider(this.excluded, length);
    this.members = this.excluded ? wider(this.members, length) : this.states;
    this.earlier.prices = wider(this.earlier.prices, length);
    this.earlier.members = wider(this.earlier.members, length);
    this.listedAt = wider(this.listedAt, length);
    this.listPrices = wider(this.listPrices, length);
    this.pricedAt = wider(this.pricedAt, length);
    this.pricedTimes = wider(this.pricedTimes, length);
  }

  get changed(): boolean {
    return this.joined.length + this.left.length > 0 || this.membersChanged;
  }

  isEligible(asset: number): boolean {
    return !this.excluded?.[asset];
  }

  /** How many rows a closed or delisted asset has had no price for. */
  rowsWithoutPrice(asset: number): number {
    return this.bar - this.pricedAt[asset];
  }

  /** The time of each asset's last price; NaN if it has had none. */
  priceTimes(): Float64Array {
    return this.prices.map((price, i) =>
      price === 0 ? Number.NaN : this.states[i] === TRADING ? this.time : this.pricedTimes[i],
    );
  }

  /** Takes the prices at `bar.prices[offset…]`. A price of 0 says that the asset is worthless. */
  read(bar: DenseBar, offset = 0): void {
    const { prices, relatives, states } = this;
    const source = bar.prices;
    if (this.changed) {
      this.joined.length = this.left.length = 0;
      this.returned.clear();
      this.membersChanged = false;
    }
    if (this.keepsEarlier) {
      this.earlier.prices.set(prices);
      this.earlier.members.set(this.members);
      this.earlier.quotes = this.quotes;
    }
    if (++this.bar === 0 && Number.isNaN(bar.time)) requireDatesFor(this.rule, "the stream");
    for (let i = 0; i < prices.length; i++) {
      const price = source[offset + i];
      if (states[i] === TRADING && price > 0 && price < Infinity) {
        relatives[i] = price / prices[i];
        prices[i] = price;
      } else if (!Number.isNaN(price)) this.resume(i, price);
      else if (states[i] !== ABSENT) this.miss(i, bar.time);
    }
    this.time = bar.time;
    this.row = bar.row ?? this.row + 1;
    this.quotes = bar.quotes;
    this.actions = bar.actions;
    this.columns = bar.columns;
    if (this.excluded) this.readMembers(this.excluded, bar.columns?.[ELIGIBLE]);
    if (bar.actions || this.factors) this.adjust(bar.actions ?? []);
    for (let k = 0; k < this.joined.length; k++)
      this.listPrices[this.joined[k]] = this.adjusted[this.joined[k]];
  }

  /** An asset's value in a column of the latest bar. Other prices are adjusted as the close is. */
  columnValue(column: string, asset: number): number {
    const value = this.columns?.[column]?.[asset] ?? Number.NaN;
    return this.factors && PRICE_COLUMNS.includes(column) ? value * this.factors[asset] : value;
  }

  /** The latest bar again, with its prices written to `prices`. */
  lastBar(prices: Float64Array): DenseBar {
    const { time, quotes, actions, columns, states } = this;
    for (let i = 0; i < prices.length; i++)
      prices[i] = states[i] === TRADING ? this.prices[i] : Number.NaN;
    for (const asset of this.left) if (this.prices[asset] === 0) prices[asset] = 0;
    return { time, row: this.row, prices, quotes, actions, columns };
  }

  /** A bar without the column changes nobody's membership. */
  private readMembers(excluded: Uint8Array, eligible: Float64Array | undefined): void {
    const { states, members } = this;
    for (let i = 0; i < members.length; i++) {
      if (eligible) excluded[i] = Number(eligible[i] !== 1);
      const state = excluded[i] ? ABSENT : states[i];
      this.membersChanged ||= (state === ABSENT) !== (members[i] === ABSENT);
      members[i] = state;
    }
  }

  private miss(i: number, time: number): void {
    if (this.states[i] === TRADING) {
      this.relatives[i] = 1;
      this.states[i] = CLOSED;
      this.pricedAt[i] = this.bar - 1;
      this.pricedTimes[i] = this.time;
    }
    // Without dates, only the rows count.
    const waited = this.waitMs < Infinity && !(time - this.pricedTimes[i] <= this.waitMs);
    if (waited && this.rowsWithoutPrice(i) >= this.rule.delistAfter) this.delist(i);
  }

  private delist(i: number): void {
    this.relatives[i] = 1;
    this.states[i] = ABSENT;
    this.left.push(i);
  }

  private resume(i: number, price: number): void {
    if (price === 0) {
      if (this.states[i] === ABSENT) return;
      this.prices[i] = 0;
      this.delist(i);
      return;
    }
    if (!(price > 0 && price < Infinity))
      throw badPrice(`Bar ${this.bar + 1}`, this.symbols[i], price);
    if (this.states[i] === ABSENT) {
      this.joined.push(i);
      this.listedAt[i] = this.bar;
      if (this.prices[i] > 0) this.returned.set(i, price / this.prices[i]);
    } else this.relatives[i] = price / this.prices[i];
    this.states[i] = TRADING;
    this.prices[i] = price;
  }

  private adjust(actions: readonly Adjustment[]): void {
    const { prices } = this;
    if (!this.factors) {
      this.factors = new Float64Array(prices.length).fill(1);
      this.adjusted = prices.slice();
    }
    const { factors, adjusted } = this;
    for (const { asset, split, dividend } of actions) {
      const gain = (split * (prices[asset] + dividend)) / prices[asset];
      const move = this.returned.get(asset);
      if (this.listedAt[asset] < this.bar) this.relatives[asset] *= gain;
      else if (move === undefined) continue;
      else this.returned.set(asset, move * gain);
      factors[asset] *= gain;
    }
    for (let i = 0; i < prices.length; i++) adjusted[i] = prices[i] * factors[i];
  }
}
