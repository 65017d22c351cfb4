import { keep } from "../math/keep.js";
import { Span } from "../math/span.js";
import { sum } from "../math/vector.js";
import { Window } from "../math/window.js";
import type { KeptForecast } from "./forecast.js";

const TOLERANCE = 1e-9;
const MAX_STEPS = 200;
const COINCIDENT = 1e-15;

/** Geometric median of the last `window` price vectors, over the last price (Huang et al., 2016). */
export function l1Median(assets: number, window = 5): KeptForecast {
  const next = new Float64Array(assets).fill(1);
  const prices = new Float64Array(assets).fill(1);
  const recent = new Window(window, assets);
  const median = new Float64Array(assets);
  const points: Float64Array[] = [];
  let settle: ReturnType<typeof medianSearch> | undefined;
  const seen = { periods: 0 };
  return {
    next,
    keeps: [keep.values(next), keep.values(prices), keep.rows(recent, 1), keep.whole(seen)],
    update(relatives) {
      // Each asset is scaled to 1 at the end of the first period.
      if (++seen.periods > 1) for (let i = 0; i < assets; i++) prices[i] *= relatives[i];
      recent.push(prices);
      if (seen.periods <= window) {
        next.set(relatives);
        return;
      }
      for (let age = 0; age < window; age++) points[age] = recent.ago(age);
      coordinateMedian(points, median);
      settle ??= medianSearch(window, assets);
      settle(points, median);
      for (let i = 0; i < assets; i++) next[i] = median[i] / prices[i];
    },
  };
}

/** Makes a function that moves `median` from a first guess to the geometric median of `points`. */
function medianSearch(count: number, assets: number) {
  const pull = new Float64Array(assets);
  // No step leaves the span of the points and the guess, where it takes fewer numbers.
  const span = 2 * count <= assets ? new Span(count, assets) : undefined;
  const place = new Float64Array(count);
  return (points: readonly Float64Array[], median: Float64Array): void => {
    let steps = 0;
    if (span) {
      const nearly = TOLERANCE * sum(median);
      span.fit(points, median);
      place.fill(0);
      for (let change = Infinity; change > nearly && steps < MAX_STEPS; steps++)
        change = vardiZhangStep(span.coordinates, place, pull);
      span.move(median, place);
    }
    // The rule for stopping is in terms of the assets, so the last steps are taken there.
    for (; steps < MAX_STEPS; steps++) {
      const size = sum(median);
      if (vardiZhangStep(points, median, pull) <= TOLERANCE * size) return;
    }
  };
}

function coordinateMedian(points: readonly Float64Array[], out: Float64Array): void {
  const count = points.length;
  const sorted = new Array<number>(count).fill(0);
  for (let i = 0; i < out.length; i++) {
    for (let k = 0; k < count; k++) {
      const value = points[k][i];
      let at = k;
      for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
      sorted[at] = value;
    }
    out[i] = (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2;
  }
}

/** One over the distance, or 0 for a point that the estimate sits on. */
function nearness(squares: number): number {
  const distance = Math.sqrt(squares);
  return distance < COINCIDENT ? 0 : 1 / distance;
}

/** Weiszfeld's step, damped where the estimate sits on a point. Returns its L1 length. */
function vardiZhangStep(
  points: readonly Float64Array[],
  median: Float64Array,
  pull: Float64Array,
): number {
  const assets = median.length;
  let weight = 0;
  let coincident = 0;

  // Two points at a time, so that their sums overlap in the processor.
  for (let k = 0; k < points.length; k += 2) {
    const paired = k + 1 < points.length;
    const first = points[k];
    const second = paired ? points[k + 1] : first;
    let firstSquares = 0;
    let secondSquares = 0;
    for (let i = 0; i < assets; i++) {
      const at = median[i];
      firstSquares += (first[i] - at) * (first[i] - at);
      secondSquares += (second[i] - at) * (second[i] - at);
    }
    const a = nearness(firstSquares);
    const b = paired ? nearness(secondSquares) : 0;
    coincident += Number(a === 0) + Number(paired && b === 0);
    weight = weight + a + b;
    for (let i = 0; i < assets; i++) {
      const at = median[i];
      pull[i] = pull[i] + (first[i] - at) * a + (second[i] - at) * b;
    }
  }
  if (weight === 0) return 0;
  const damping = coincident === 0 ? 0 : Math.min(1, coincident / Math.hypot(...pull));
  const stride = (1 - damping) / weight;
  let change = 0;
  for (let i = 0; i < assets; i++) {
    change += Math.abs(stride * pull[i]);
    median[i] += stride * pull[i];
    pull[i] = 0;
  }
  return change;
}
