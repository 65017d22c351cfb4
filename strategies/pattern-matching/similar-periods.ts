import { keep, type Relisting } from "trimtab";

// A window whose relatives differ by less is constant, and correlates with nothing.
const CONSTANT = 1e-20;
// Room in a row for assets that list later.
const SPARE = 16;

/** The dot product of `row` with each of `rows`, four at a time so that the sums overlap. */
function dotEach(row: Float64Array, rows: readonly Float64Array[], out: number[]): void {
  const last = rows.length - 1;
  for (let t = 0; t <= last; t += 4) {
    const first = rows[t];
    const second = rows[Math.min(t + 1, last)];
    const third = rows[Math.min(t + 2, last)];
    const fourth = rows[Math.min(t + 3, last)];
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let i = 0; i < row.length; i++) {
      const value = row[i];
      a += value * first[i];
      b += value * second[i];
      c += value * third[i];
      d += value * fourth[i];
    }
    out[t] = a;
    out[t + 1] = b;
    out[t + 2] = c;
    out[t + 3] = d;
  }
}

/** In place where a row is long enough: new memory for every past period would cost several searches. */
function rearrange(rows: Float64Array[], width: number, change: Relisting, neutral: number) {
  const assets = change.sources.length;
  const old = new Float64Array(width + SPARE);
  const parts = change
    .stretches()
    .map(({ from, to, length }) => ({ to, part: old.subarray(from, from + length) }));
  const newcomers = [...change.sources.keys()].filter((i) => change.sources[i] < 0);
  return rows.map((row) => {
    old.set(row.length > old.length ? row.subarray(0, width) : row);
    const fitted = row.length >= assets ? row : new Float64Array(assets + SPARE);
    for (const { to, part } of parts) fitted.set(part, to);
    for (const i of newcomers) fitted[i] = neutral;
    return fitted;
  });
}

/** Finds the periods that followed windows like the latest, at one dot product for each. */
export class SimilarPeriods {
  private relatives: Float64Array[] = [];
  /** Relatives less 1, which keeps the sums of squares accurate. */
  private gains: Float64Array[] = [];
  /** Of the window that ends at each period: the sum, and the root of the centred squares. */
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
  ) {}

  get periods(): number {
    return this.gains.length;
  }

  add(relatives: Float64Array): void {
    const { gains, window, assets } = this;
    const newest = relatives.map((relative) => relative - 1);
    this.relatives.push(relatives.slice());
    gains.push(newest);
    const products = (this.products.length === window && this.products.pop()) || [];
    dotEach(newest, gains, products);
    this.products.unshift(products);
    const recent = gains.slice(-window);
    let total = 0;
    for (const row of recent) for (let i = 0; i < assets; i++) total += row[i];
    const mean = total / (recent.length * assets);
    let squares = 0;
    for (const row of recent)
      for (let i = 0; i < assets; i++) squares += (row[i] - mean) * (row[i] - mean);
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
      if (covariance >= least * norms[end]) found.push(this.relatives[end + 1]);
    }
    return found;
  }

  /** Takes over the history itself. In it, a newcomer has not moved. */
  private inherit(before: SimilarPeriods, change: Relisting): void {
    const { window, assets } = this;
    const { gains, products, sums, norms } = before;
    const stays = new Set(change.sources);
    const gone = [...Array(before.assets).keys()].filter((i) => !stays.has(i));
    const last = gains.length - 1;
    for (let end = 0; end <= last; end++) {
      const rows = Math.min(window, end + 1);
      let squares = (norms[end] || 0) ** 2 + sums[end] ** 2 / (rows * before.assets);
      const noise = 1e-12 * squares;
      for (const i of gone) {
        for (let age = 0; age < rows; age++) {
          sums[end] -= gains[end - age][i];
          squares -= gains[end - age][i] ** 2;
        }
        for (let age = 0; age < products.length; age++)
          products[age][end] -= gains[last - age][i] * gains[end][i];
      }
      squares -= sums[end] ** 2 / (rows * assets);
      norms[end] = squares > CONSTANT + noise ? Math.sqrt(squares) : Number.NaN;
    }
    this.relatives = rearrange(before.relatives, before.assets, change, 1);
    this.gains = rearrange(gains, before.assets, change, 0);
    [this.products, this.sums, this.norms] = [products, sums, norms];
  }
}
