import { type Keeper, keep, type Relisting } from "trimtab";

// A pattern whose relatives differ by less is constant, and correlates with nothing.
const CONSTANT = 1e-20;

/** The history of relatives, and how its latest periods compare with each earlier one. */
export abstract class Patterns implements Keeper {
  readonly rows: Float64Array[] = [];
  /** For each of the last `window` periods, its `pair` with every period up to it. */
  private readonly pairs: number[][] = [];
  readonly keeps = [keep.custom<Patterns>(this, (before, change) => this.inherit(before, change))];

  constructor(
    readonly assets: number,
    readonly window: number,
  ) {}

  /** What two periods add to the comparison of two patterns. */
  protected abstract pair(left: Float64Array, right: Float64Array): number;

  /** Compares the latest `length` periods with each earlier run of as many, oldest first. */
  abstract compare(length: number): Float64Array;

  add(relatives: Float64Array): void {
    this.store(relatives.slice());
    this.pairNewest();
  }

  protected store(row: Float64Array): void {
    this.rows.push(row);
  }

  /** For each earlier run of `length` periods, the sum of its pairs with the latest. */
  protected totals(length: number): Float64Array {
    const totals = new Float64Array(this.rows.length - length);
    for (let age = 0; age < length; age++) {
      const pairs = this.pairs[age];
      for (let t = 0; t < totals.length; t++) totals[t] += pairs[t + length - 1 - age];
    }
    return totals;
  }

  private pairNewest(): void {
    const { rows } = this;
    const newest = rows[rows.length - 1];
    const pairs = (this.pairs.length === this.window && this.pairs.pop()) || [];
    for (let t = 0; t < rows.length; t++) pairs[t] = this.pair(newest, rows[t]);
    this.pairs.unshift(pairs);
  }

  /** In the history that it takes over, a newcomer has not moved. */
  private inherit({ rows }: Patterns, change: Relisting): void {
    for (const [t, row] of rows.entries()) {
      this.store(change.gather(row, new Float64Array(this.assets).fill(1)));
      if (t >= rows.length - this.window) this.pairNewest();
    }
  }
}

/** Compares patterns by Euclidean distance. */
export class Distances extends Patterns {
  protected pair(left: Float64Array, right: Float64Array): number {
    let total = 0;
    for (let i = 0; i < left.length; i++) total += (left[i] - right[i]) * (left[i] - right[i]);
    return total;
  }

  compare(length: number): Float64Array {
    const distances = this.totals(length);
    for (let t = 0; t < distances.length; t++) distances[t] = Math.sqrt(distances[t]);
    return distances;
  }
}

/** Compares patterns by correlation, which is NaN where one is constant. */
export class Correlations extends Patterns {
  // Of each period's relatives less 1, which keeps the sums of squares accurate.
  private readonly sums: number[] = [];
  private readonly squares: number[] = [];

  protected override store(row: Float64Array): void {
    super.store(row);
    this.sums.push(row.reduce((total, relative) => total + (relative - 1), 0));
    this.squares.push(this.pair(row, row));
  }

  protected pair(left: Float64Array, right: Float64Array): number {
    let total = 0;
    for (let i = 0; i < left.length; i++) total += (left[i] - 1) * (right[i] - 1);
    return total;
  }

  compare(length: number): Float64Array {
    const values = this.totals(length);
    const latest = this.moments(values.length, length);
    const mean = latest.sum / (length * this.assets);
    for (let t = 0; t < values.length; t++) {
      const { sum, norm } = this.moments(t, length);
      values[t] = (values[t] - mean * sum) / (latest.norm * norm);
    }
    return values;
  }

  /** The sum of a pattern, and the root of its centred squares. */
  private moments(from: number, length: number) {
    let sum = 0;
    let squares = 0;
    for (let t = from; t < from + length; t++) {
      sum += this.sums[t];
      squares += this.squares[t];
    }
    const centred = squares - (sum * sum) / (length * this.assets);
    return { sum, norm: centred > CONSTANT + 1e-14 * squares ? Math.sqrt(centred) : Number.NaN };
  }
}
