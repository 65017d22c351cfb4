import { keep, type Relisting } from "trimtab";
import { History } from "./history.js";

// A window whose relatives differ by less is constant, and correlates with nothing.
const CONSTANT = 1e-20;

/** Finds the periods that followed windows like the latest, at one dot product for each. */
export class SimilarPeriods {
  private history: History;
  /** Of the window that ends at each period, less 1: the sum, and the root of the centred squares. */
  private sums: number[] = [];
  private norms: number[] = [];
  /** For each of the last `window` periods, its dot product with every period up to it. */
  private products: number[][] = [];
  readonly keeps = [
    keep.custom<SimilarPeriods>(this, (before, change) => this.inherit(before, change)),
  ];

  constructor(
    private readonly assets: number,
    private readonly window: number,
  ) {
    this.history = new History(assets);
  }

  get periods(): number {
    return this.history.rows.length;
  }

  add(relatives: Float64Array): void {
    const { history, window, assets } = this;
    history.advance().set(relatives);
    const products = (this.products.length === window && this.products.pop()) || [];
    history.dotEach(products);
    this.products.unshift(products);
    const recent = history.rows.slice(-window);
    let total = 0;
    for (const row of recent) for (let i = 0; i < assets; i++) total += row[i] - 1;
    const mean = total / (recent.length * assets);
    let squares = 0;
    for (const row of recent)
      for (let i = 0; i < assets; i++) squares += (row[i] - 1 - mean) * (row[i] - 1 - mean);
    this.sums.push(total);
    this.norms.push(squares > CONSTANT ? Math.sqrt(squares) : Number.NaN);
  }

  /** The relatives of each period whose preceding window correlates at least `rho` with the latest. */
  matches(rho: number): Float64Array[] {
    const { window, products, sums, norms } = this;
    const last = this.periods - 1;
    const mean = sums[last] / (window * this.assets);
    const least = rho * norms[last];
    const found: Float64Array[] = [];
    for (let end = window - 1; end < last; end++) {
      let covariance = -mean * sums[end];
      for (let age = 0; age < window; age++) covariance += products[age][end - age];
      if (covariance >= least * norms[end]) found.push(this.history.rows[end + 1]);
    }
    return found;
  }

  /** Takes over the history itself. */
  private inherit(before: SimilarPeriods, change: Relisting): void {
    const { window, assets } = this;
    const { history, products, sums, norms } = before;
    const gain = (period: number, asset: number) => history.rows[period][asset] - 1;
    const stays = new Set(change.sources);
    const gone = [...Array(before.assets).keys()].filter((i) => !stays.has(i));
    const last = history.rows.length - 1;
    for (let end = 0; end <= last; end++) {
      const rows = Math.min(window, end + 1);
      let squares = (norms[end] || 0) ** 2 + sums[end] ** 2 / (rows * before.assets);
      const noise = 1e-12 * squares;
      for (const i of gone) {
        for (let age = 0; age < rows; age++) {
          sums[end] -= gain(end - age, i);
          squares -= gain(end - age, i) ** 2;
        }
        for (let age = 0; age < products.length; age++)
          products[age][end] -= gain(last - age, i) * gain(end, i);
      }
      squares -= sums[end] ** 2 / (rows * assets);
      norms[end] = squares > CONSTANT + noise ? Math.sqrt(squares) : Number.NaN;
    }
    this.history = history.relisted(change);
    [this.products, this.sums, this.norms] = [products, sums, norms];
  }
}
