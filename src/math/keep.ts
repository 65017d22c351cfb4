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

const OPAQUE = /^\[object (Weak\w+|RegExp|\w*ArrayBuffer|DataView|Promise|\w*Generator)\]$/;
// Private fields as JavaScript has them, and as compilers write them for older targets.
const PRIVATE_FIELD = /\.#[\p{L}_$]|_(class)?PrivateField|__private(Get|Set)/u;

function hidesState(state: object): boolean {
  for (let at = Object.getPrototypeOf(state); at; at = Object.getPrototypeOf(at))
    if (PRIVATE_FIELD.test(String(at.constructor))) return true;
  return OPAQUE.test(Object.prototype.toString.call(state));
}

function copyState(from: object, to: object): void {
  if (from === to) return;
  if (hidesState(to))
    throw new InputError(
      `keep.whole cannot copy the private state of a ${to.constructor.name}, so a listing would lose it. Put it in a field, as in keep.whole({ model }), and always read it from there.`,
    );
  if (from instanceof Map && to instanceof Map) {
    to.clear();
    for (const [key, value] of from) to.set(key, value);
  } else if (from instanceof Set && to instanceof Set) {
    to.clear();
    for (const value of from) to.add(value);
  } else if (from instanceof Date && to instanceof Date) to.setTime(from.getTime());
  else if (Array.isArray(from) && Array.isArray(to)) to.length = from.length;
  Object.assign(to, from);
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
  /** An object, array, Map, Set or Date that belongs to no asset. A class must have no private fields. */
  whole: (state: object) => custom(state, (old) => copyState(old, state)),
  custom,
};
