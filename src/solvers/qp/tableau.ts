const NEGLIGIBLE = 1e-11;
// A variable between its bounds makes the better pivot, unless it is this much smaller.
const PREFERENCE = 1e-3;

/** Equality rows, each solved for one basic variable: x_basic = constant − Σ entry · x. */
export class Tableau {
  readonly entries: Float64Array;
  /** The basic variable of each row, or −1 for a row that repeats the others. */
  readonly basics: Int32Array;

  constructor(
    readonly height: number,
    readonly width: number,
  ) {
    this.entries = new Float64Array(height * width);
    this.basics = new Int32Array(height);
  }

  /** Chooses the basic variables, once `entries` holds the rows. */
  factor(x: Float64Array, lower: Float64Array, upper: Float64Array): void {
    const { entries, width } = this;
    for (let r = 0; r < this.height; r++) {
      let best = -1;
      let bestScore = 0;
      for (let j = 0; j < width; j++) {
        const size = Math.abs(entries[r * width + j]);
        if (size < NEGLIGIBLE || lower[j] === upper[j]) continue;
        const score = x[j] > lower[j] && x[j] < upper[j] ? size : size * PREFERENCE;
        if (score > bestScore) {
          best = j;
          bestScore = score;
        }
      }
      this.basics[r] = best;
      if (best >= 0) this.pivot(r, best);
      else entries.fill(0, r * width, (r + 1) * width);
    }
  }

  /** A loop, since `includes` on a typed array is a call out of compiled code. */
  isBasic(column: number): boolean {
    for (let r = 0; r < this.height; r++) if (this.basics[r] === column) return true;
    return false;
  }

  /** Makes `column` the basic variable of `row`. */
  pivot(row: number, column: number): void {
    const { entries, width } = this;
    const source = row * width;
    const scale = entries[source + column];
    if (scale !== 1) for (let j = 0; j < width; j++) entries[source + j] /= scale;
    for (let r = 0; r < this.height; r++) {
      const factor = entries[r * width + column];
      if (r === row || factor === 0) continue;
      for (let j = 0; j < width; j++) entries[r * width + j] -= factor * entries[source + j];
    }
    this.basics[row] = column;
  }
}
