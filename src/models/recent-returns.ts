// A window of returns whose covariance is rolled forward only when it is asked for.
import { inherit, type Keeper, keep, type Relisting } from "../math/keep.js";
import { RollingMoments } from "../math/rolling-moments.js";
import { Window } from "../math/window.js";
import { shrink } from "./moments.js";

const FLAT_DEVIATION = 1e-10;
const MOST_DRIFT = 1e-12;

/** A full window, cut down to the assets that moved in it. It is good until the next push. */
export interface ReturnSample {
  /** The indices of those assets, which everything else here follows. */
  readonly moving: readonly number[];
  readonly variances: Float64Array;
  /** A row of returns for each period. A period keeps its place for as long as it is among them. */
  returns(): Float64Array[];
  /** The sample covariance, row after row. */
  covariance(shrinkage?: "none" | "ledoit-wolf"): Float64Array;
}

export interface RecentReturns extends Keeper {
  push(relatives: Float64Array): void;
  /** Undefined until the window is full. */
  sample(): ReturnSample | undefined;
}

class History implements RecentReturns {
  readonly keeps = [keep.custom<History>(this, (before, change) => this.inherit(before, change))];
  private readonly rows: Window;
  private rolling: RollingMoments | undefined;
  private pushed = 0;
  /** The rows that `rolling` has yet to see. */
  private unseen = 0;

  constructor(assets: number, window: number) {
    this.rows = new Window(window, assets);
  }

  push(relatives: Float64Array): void {
    const row = this.rows.advance();
    for (let i = 0; i < row.length; i++) row[i] = relatives[i] - 1;
    this.pushed++;
    this.unseen = Math.min(this.unseen + 1, this.rows.length);
  }

  sample(): ReturnSample | undefined {
    const { rows, pushed } = this;
    if (!rows.full) return undefined;
    const { means, variances } = spreadOf(rows);
    const moving = [...variances.keys()].filter((i) => variances[i] > FLAT_DEVIATION ** 2);
    const cut = (values: Float64Array) =>
      moving.length === rows.width ? values : Float64Array.from(moving, (i) => values[i]);
    const returns = () =>
      Array.from({ length: rows.length }, (_, k) => cut(rows.ago((pushed - 1 - k) % rows.length)));
    return {
      moving,
      variances: cut(variances),
      returns,
      covariance: (shrinkage) => {
        const covariance = this.covariance(moving, variances);
        if (shrinkage === "ledoit-wolf") shrink(returns(), cut(means), covariance);
        return covariance;
      },
    };
  }

  private covariance(moving: readonly number[], variances: Float64Array): Float64Array {
    const { rows } = this;
    const { width } = rows;
    this.rolling ??= new RollingMoments(rows.capacity, width);
    while (this.unseen > 0) this.rolling.push(rows.ago(--this.unseen));
    const all = this.rolling.covariance(new Float64Array(width * width));
    // A wild return leaves its rounding error behind, which the exact variances give away.
    if (moving.some((i) => Math.abs(all[i * width + i] / variances[i] - 1) > MOST_DRIFT)) {
      this.rolling.refresh();
      this.rolling.covariance(all);
    }
    const size = moving.length;
    if (size === width) return all;
    const part = new Float64Array(size * size);
    for (let a = 0; a < size; a++)
      for (let b = 0; b < size; b++) part[a * size + b] = all[moving[a] * width + moving[b]];
    return part;
  }

  private inherit(before: History, change: Relisting): void {
    const { rows } = this;
    const past = (i: number, age: number) =>
      change.priceAgo(i, age) / change.priceAgo(i, age + 1) - 1;
    inherit(keep.rows(rows, 0), keep.rows(before.rows, 0), change);
    for (const [i, source] of change.sources.entries())
      for (let age = 0; source < 0 && age < rows.length; age++) rows.ago(age)[i] = past(i, age);
    this.pushed = before.pushed;
    this.unseen = before.unseen;
    if (!before.rolling) return;
    this.rolling = new RollingMoments(rows.capacity, rows.width);
    this.rolling.inherit(before.rolling, change, (i, age) => past(i, age + this.unseen));
  }
}

/** In two passes, since rolled sums are too coarse to tell whether an asset is flat. */
function spreadOf(rows: Window) {
  const { width, length } = rows;
  const means = new Float64Array(width);
  const variances = new Float64Array(width);
  for (let age = 0; age < length; age++) {
    const row = rows.ago(age);
    for (let i = 0; i < width; i++) means[i] += row[i];
  }
  for (let i = 0; i < width; i++) means[i] /= length;
  for (let age = 0; age < length; age++) {
    const row = rows.ago(age);
    for (let i = 0; i < width; i++) variances[i] += (row[i] - means[i]) * (row[i] - means[i]);
  }
  for (let i = 0; i < width; i++) variances[i] /= length - 1;
  return { means, variances };
}

/** The last `window` simple returns. With a `lookback` of `window`, a newcomer brings its own. */
export function recentReturns(assets: number, window: number): RecentReturns {
  return new History(assets, window);
}
