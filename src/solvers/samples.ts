import kernel from "./log-optimal.as.ts?kernel";

/** Samples of price relatives in the kernel's memory, with one portfolio's return in each. */
export class Samples {
  /** With the padding: samples in which nothing moves, which favour no portfolio. */
  private readonly count: number;
  private readonly width: number;
  /** Where the vectors lie. */
  private readonly inverses: number;
  private readonly returns: number;
  private readonly gains: number;
  private readonly columns = new Map<number, number>();

  /** Every return starts as 1. They last until other samples are made. */
  constructor(
    readonly rows: readonly Float64Array[],
    assets: number,
  ) {
    const count = 4 * Math.ceil(rows.length / 4);
    const width = assets + (assets % 2);
    [this.count, this.width] = [count, width];
    this.inverses = count * width;
    this.returns = this.inverses + count;
    this.gains = this.returns + count;
    // A row may have spare room at its end, which the next then overwrites.
    let end = this.gains + width;
    for (const { length } of rows) end = Math.max(end, this.inverses + length);
    const memory = kernel.room(end);
    for (let s = 0; s < rows.length; s++) memory.set(rows[s], s * width);
    memory.fill(1, rows.length * width, this.returns);
  }

  /** mean(x / b·x) − 1: the rate at which moving towards each asset raises the mean log return. */
  marginalGains(out: Float64Array): void {
    kernel.calls.sumGains(this.count, this.width, this.inverses, this.gains);
    const memory = kernel.room(0);
    for (let i = 0; i < out.length; i++) out[i] = memory[this.gains + i] / this.rows.length;
  }

  /** The sum of the products of two assets' excess returns. */
  sumProducts(left: number, right: number): number {
    const { count, inverses } = this;
    return kernel.calls.sumProducts(count, inverses, this.column(left), this.column(right));
  }

  /** Works out the returns of `weights` in the `held` assets, and how far they are from the present. */
  consider(held: readonly number[], weights: ArrayLike<number>): number {
    const { count, returns } = this;
    kernel.room(0).fill(0, returns, returns + count);
    for (const [k, asset] of held.entries())
      if (weights[k] > 0) kernel.calls.addScaled(count, returns, this.column(asset), weights[k]);
    return kernel.calls.largestChange(count, this.inverses, returns);
  }

  /** Makes the portfolio last considered the present one. */
  adopt(): void {
    kernel.calls.invert(this.count, this.returns, this.inverses);
  }

  private column(asset: number): number {
    const { count, width, columns } = this;
    let column = columns.get(asset);
    if (column === undefined) {
      column = this.gains + width + columns.size * count;
      kernel.room(column + count);
      kernel.calls.gather(count, width, asset, column);
      columns.set(asset, column);
    }
    return column;
  }
}
