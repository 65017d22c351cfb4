import { keep } from "../math/keep.js";
import { sum } from "../math/vector.js";
import { Window } from "../math/window.js";
import type { Forecast, KeptForecast } from "./forecast.js";

const LEAST_PERIODS = 20;

/** `next` is 1 plus the part of each asset's forecast, beyond the mean, that has been coming true. */
export interface CalibratedForecast extends KeptForecast {
  /** That part, such as 0.1; negative if the forecast misleads, and 0 until it is `ready`. */
  readonly slope: number;
  readonly ready: boolean;
  /** Of each asset's relative less the mean of all. */
  readonly variances: Float64Array;
}

export interface CalibrationOptions {
  /** The periods after which evidence counts for half. Default 250. */
  readonly halfLife?: number;
  /** The periods between a decision and its fill. */
  readonly delay?: number;
}

/** Wraps any forecast, and regresses what happened on what it said, forgetting as it goes. */
export function calibrate(
  forecast: Forecast,
  { halfLife = 250, delay = 0 }: CalibrationOptions = {},
): CalibratedForecast {
  const assets = forecast.next.length;
  const decay = 2 ** (-1 / halfLife);
  const next = new Float64Array(assets).fill(1);
  const variances = new Float64Array(assets);
  const signals = new Window(delay + 1, assets);
  // A, B and n
  const seen = { cross: 0, square: 0, weight: 0, periods: 0, slope: 0 };
  const isReady = () => seen.periods > LEAST_PERIODS && seen.square > 0;
  return {
    next,
    variances,
    get slope() {
      return seen.slope;
    },
    get ready() {
      return isReady();
    },
    keeps: [
      ...("keeps" in forecast ? [forecast as KeptForecast] : []),
      keep.values(next),
      keep.rows(signals, 0),
      keep.whole(seen),
      // A newcomer is taken to be as risky as the others, rather than riskless.
      keep.custom(variances, (before, { sources }) => {
        const usual = sum(before) / before.length;
        for (let i = 0; i < assets; i++) variances[i] = sources[i] < 0 ? usual : before[sources[i]];
      }),
    ],
    update(relatives) {
      const signal = signals.full ? signals.ago(delay) : undefined;
      const mean = sum(relatives) / assets;
      seen.weight = decay * seen.weight + 1;
      const share = 1 / seen.weight;
      let cross = 0;
      let square = 0;
      for (let i = 0; i < assets; i++) {
        const excess = relatives[i] - mean;
        const said = signal ? signal[i] : 0;
        cross += said * excess;
        square += said * said;
        variances[i] += (excess * excess - variances[i]) * share;
      }
      seen.cross = decay * seen.cross + cross;
      seen.square = decay * seen.square + square;
      seen.periods++;
      seen.slope = isReady() ? seen.cross / seen.square : 0;
      forecast.update(relatives);
      const [raw, latest] = [forecast.next, signals.advance()];
      const centre = sum(raw) / assets;
      for (let i = 0; i < assets; i++) {
        latest[i] = raw[i] - centre;
        next[i] = 1 + seen.slope * latest[i];
      }
    },
  };
}
