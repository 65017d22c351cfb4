// How state outlives a change of assets. Whatever owns it is made anew for the new assets, and each
// piece then inherits from its counterpart, so a newcomer's neutral state is just the first state.
import { InputError } from "../support/errors.js";
import type { Window } from "./window.js";

/** A change in the set of assets. */
export class Relisting {
  constructor(
    /** For each asset, its index before the change; −1 for a newcomer. */
    readonly sources: Int32Array,
    /** An asset's price `age` periods ago, within the strategy's lookback; flat before it listed. */
    readonly priceAgo: (asset: number, age: number) => number,
  ) {}

  /** The assets that stay, as stretches of neighbours: nearly all keep theirs, so there are few. */
  stretches(): { from: number; to: number; length: number }[] {
    const { sources } = this;
    const found = [];
    for (let to = 0, end = 1; to < sources.length; to = end++) {
      if (sources[to] < 0) continue;
      while (end < sources.length && sources[end] === sources[end - 1] + 1) end++;
      found.push({ from: sources[to], to, length: end - to });
    }
    return found;
  }

  /** Copies the entries of the assets that stay into `after`. */
  gather(before: Float64Array, after: Float64Array): Float64Array {
    const { sources } = this;
    for (let i = 0; i < sources.length; i++) if (sources[i] >= 0) after[i] = before[sources[i]];
    return after;
  }

  /** Lets the assets that stay divide what `after` gives them, in their old proportions. */
  reweigh(before: Float64Array, after: Float64Array): Float64Array {
    const { sources } = this;
    let room = 0;
    let kept = 0;
    for (let i = 0; i < sources.length; i++) {
      if (sources[i] < 0) continue;
      room += after[i];
      kept += before[sources[i]];
    }
    // Rounding dust has no proportions to keep.
    for (let i = 0; kept > 1e-12 * room && i < sources.length; i++)
      if (sources[i] >= 0) after[i] = (before[sources[i]] / kept) * room;
    return after;
  }
}

interface Piece<Value = unknown> {
  readonly value: Value;
  inherit(before: Value, change: Relisting): void;
}

/** Anything that lists its state. */
export interface Keeper {
  readonly keeps: readonly Kept[];
}

/** A piece of state made by `keep`, or something with `keeps` of its own, such as a forecast. */
export type Kept = Piece | Keeper;

/** Moves the state of `before` into `after`, which was made in the same way for other assets. */
export function inherit(after: Kept, before: Kept, change: Relisting): void {
  if ("keeps" in after) {
    if (!("keeps" in before) || after.keeps.length !== before.keeps.length) throw mismatch();
    for (let k = 0; k < after.keeps.length; k++) inherit(after.keeps[k], before.keeps[k], change);
  } else if ("inherit" in after && "inherit" in before) after.inherit(before.value, change);
  else throw mismatch();
}

const mismatch = () =>
  new InputError(
    'A strategy\'s "keeps" must list the same things at every start, each made by keep or with "keeps" of its own.',
  );

function gatherPairs(after: Float64Array, before: Float64Array, change: Relisting): void {
  const { sources } = change;
  const width = sources.length;
  const oldWidth = Math.sqrt(before.length);
  const stretches = change.stretches();
  for (let i = 0; i < width; i++) {
    if (sources[i] < 0) continue;
    const row = sources[i] * oldWidth;
    for (const { from, to, length } of stretches)
      after.set(before.subarray(row + from, row + from + length), i * width + to);
  }
}

/** State of any other shape: `inherit` is handed the same value as it was before the change. */
function custom<Value>(value: Value, inherit: (before: Value, change: Relisting) => void): Kept {
  return { value, inherit };
}

/** Builders for a strategy's `keeps`. */
export const keep = {
  /** A number for each asset. A newcomer has the one that it was started with. */
  values: (values: Float64Array) => custom(values, (old, change) => change.gather(old, values)),
  /** Weights that start equal. A newcomer gets an equal share; the rest keep their proportions. */
  weights: (weights: Float64Array) =>
    custom(weights, (old, change) => change.reweigh(old, weights)),
  /** A number for each pair of assets, row after row. */
  pairs: (matrix: Float64Array) =>
    custom(matrix, (old, change) => gatherPairs(matrix, old, change)),
  /** Recent rows. A newcomer's past is `neutral`, or its own prices. */
  rows: (window: Window, neutral: number | "prices") =>
    custom(window, (old, change) => {
      window.clear();
      for (let age = old.length - 1; age >= 0; age--) {
        const row = window.advance();
        if (neutral !== "prices") row.fill(neutral);
        else for (let i = 0; i < row.length; i++) row[i] = change.priceAgo(i, age);
        change.gather(old.ago(age), row);
      }
    }),
  /** The fields of an object, or the entries of an array, that belong to no asset. */
  whole: (state: object) => custom(state, (old) => void Object.assign(state, old)),
  custom,
};
