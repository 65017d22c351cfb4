import type { Keeper } from "../math/keep.js";

/** Predicts the next price relatives, one period at a time. */
export interface Forecast {
  /** The prediction (f): all ones at first, then overwritten by each update. */
  readonly next: Float64Array;
  update(relatives: Float64Array): void;
}

/** A forecast that a strategy can list in its `keeps`, as all the built-in ones are. */
export type KeptForecast = Forecast & Keeper;
