import { inherit, keep, type Relisting } from "./keep.js";
import { Window } from "./window.js";

/** Mean and sample covariance of the last rows of a stream, in O(m²) a row. */
export class RollingMoments {
  readonly rows: Window;
  /** Sums are taken about a recent row, which keeps them small and a flat column exactly zero. */
  private readonly origin: Float64Array;
  private readonly sums: Float64Array;
  /** The lower triangle. */
  private readonly products: Float64Array;
  private readonly offsets: Float64Array;
  private pushed = 0;

  constructor(
    window: number,
    readonly width: number,
  ) {
    this.rows = new Window(window, width);
    this.origin = new Float64Array(width);
    this.sums = new Float64Array(width);
    this.offsets = new Float64Array(width);
    this.products = new Float64Array(width * width);
  }

  push(row: Float64Array): void {
    const { rows } = this;
    if (rows.full) this.accumulate(rows.ago(rows.length - 1), -1);
    rows.push(row);
    // Summing afresh once a window keeps rounding error from building up, at the same cost overall.
    if (this.pushed++ % rows.capacity === 0) this.refresh();
    else this.accumulate(row, 1);
  }

  /** Sums the rows afresh. */
  refresh(): void {
    const { rows } = this;
    this.origin.set(rows.ago(0));
    this.sums.fill(0);
    this.products.fill(0);
    for (let age = 0; age < rows.length; age++) this.accumulate(rows.ago(age), 1);
  }

  mean(out: Float64Array): Float64Array {
    for (let i = 0; i < out.length; i++) out[i] = this.origin[i] + this.sums[i] / this.rows.length;
    return out;
  }

  /** Row after row. */
  covariance(out: Float64Array): Float64Array {
    const { width, sums, products } = this;
    const count = this.rows.length;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j <= i; j++) {
        const value = (products[i * width + j] - (sums[i] * sums[j]) / count) / (count - 1);
        out[i * width + j] = out[j * width + i] = i === j ? Math.max(0, value) : value;
      }
    }
    return out;
  }

  /** `past` gives a newcomer's entry in the row of that age. Only newcomers are summed afresh. */
  inherit(
    before: RollingMoments,
    change: Relisting,
    past: (asset: number, age: number) => number,
  ): void {
    const { rows, width, origin, sums, products } = this;
    const { sources } = change;
    inherit(keep.rows(rows, 0), keep.rows(before.rows, 0), change);
    this.pushed = before.pushed;
    for (let i = 0; i < width; i++) {
      const from = sources[i];
      origin[i] = from < 0 ? past(i, 0) : before.origin[from];
      sums[i] = from < 0 ? 0 : before.sums[from];
      for (let age = 0; from < 0 && age < rows.length; age++) {
        rows.ago(age)[i] = past(i, age);
        sums[i] += rows.ago(age)[i] - origin[i];
      }
      for (let j = 0; j <= i; j++) {
        let product = 0;
        if (from >= 0 && sources[j] >= 0)
          product = before.products[from * before.width + sources[j]];
        else {
          for (let age = 0; age < rows.length; age++)
            product += (rows.ago(age)[i] - origin[i]) * (rows.ago(age)[j] - origin[j]);
        }
        products[i * width + j] = product;
      }
    }
  }

  private accumulate(row: Float64Array, sign: number): void {
    const { width, origin, sums, products, offsets } = this;
    for (let i = 0; i < width; i++) {
      offsets[i] = row[i] - origin[i];
      const signed = sign * offsets[i];
      sums[i] += signed;
      for (let j = 0; j <= i; j++) products[i * width + j] += signed * offsets[j];
    }
  }
}
