import { Window } from "../../math/window.js";
import type { Listings } from "../listings.js";

/** Every asset's recent adjusted prices and columns, whether or not the strategy is shown it yet. */
export class RecentBars {
  /** The time and the row's number, then the prices. After it comes a window for each column. */
  private windows: Window[] = [];

  constructor(
    private readonly listings: Listings,
    readonly columns: readonly string[],
  ) {}

  /** The number of bars that are known, the latest included. */
  get length(): number {
    return this.windows[0]?.length ?? 1;
  }

  /** Keeps this many rows from the latest bar on, unless rows are being kept already. */
  remember(rows: number): void {
    if (this.windows.length > 0 || rows < 2) return;
    const assets = this.listings.symbols.length;
    this.windows = [
      new Window(rows, 2 + assets),
      ...this.columns.map(() => new Window(rows, assets)),
    ];
    this.record();
  }

  /** Makes room for the symbols that have been added to the listings. */
  widen(): void {
    this.windows = this.windows.map((old, k) => {
      const wider = new Window(old.capacity, (k === 0 ? 2 : 0) + this.listings.symbols.length);
      for (let age = old.length - 1; age >= 0; age--) wider.push(old.ago(age));
      return wider;
    });
  }

  /** Takes in the latest bar. */
  record(): void {
    const { windows, listings, columns } = this;
    if (windows.length === 0) return;
    const prices = windows[0].advance();
    prices.set(listings.adjusted, 2);
    prices[0] = listings.time;
    prices[1] = listings.row;
    for (let c = 0; c < columns.length; c++) {
      const values = windows[1 + c].advance();
      for (let i = 0; i < values.length; i++) values[i] = listings.columnValue(columns[c], i);
    }
  }

  /** The number of an asset's bars that are known since it listed. */
  lengthOf(asset: number): number {
    return Math.min(this.length, this.listings.bar - this.listings.listedAt[asset] + 1);
  }

  /** An asset's adjusted price `age` bars ago. Before its listing, that is its first price. */
  price(asset: number, age: number): number {
    const known = Math.min(age, this.length - 1);
    if (known === 0) return this.listings.adjusted[asset];
    return known < this.lengthOf(asset)
      ? this.windows[0].ago(known)[2 + asset]
      : this.listings.listPrices[asset];
  }

  /** An asset's value `age` bars ago in the column with this index, or NaN. */
  value(column: number, asset: number, age: number): number {
    if (age === 0) return this.listings.columnValue(this.columns[column], asset);
    return age < this.lengthOf(asset) ? this.windows[1 + column].ago(age)[asset] : Number.NaN;
  }

  time(age: number): number {
    return age === 0 ? this.listings.time : this.windows[0].ago(age)[0];
  }

  row(age: number): number {
    return age === 0 ? this.listings.row : this.windows[0].ago(age)[1];
  }
}
