import { defineStrategy, param } from "trimtab";
import { allocator, returnWindow, wholeWindow } from "./allocator.js";
import { leafOrder } from "./single-linkage.js";

const ROUNDING = 1e-12;

function correlationDistances(covariance: Float64Array, size: number): Float64Array {
  const distances = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const scale = Math.sqrt(covariance[i * size + i] * covariance[j * size + j]);
      const apart = 1 - covariance[i * size + j] / scale;
      // The root would blow rounding error up past what counts as a tie.
      if (apart > ROUNDING)
        distances[i * size + j] = distances[j * size + i] = Math.sqrt(apart / 2);
    }
  }
  return distances;
}

/** How far apart two assets' distances to all the assets are, for i < j. */
function profileDistances(direct: Float64Array, size: number): Float64Array {
  const distances = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = i + 1; j < size; j++) {
      let squares = 0;
      for (let k = 0; k < size; k++) {
        const gap = direct[i * size + k] - direct[j * size + k];
        squares += gap * gap;
      }
      distances[i * size + j] = Math.sqrt(squares);
    }
  }
  return distances;
}

/** Halves the list again and again, giving each half a share inverse to its variance. */
function bisect(covariance: Float64Array, order: readonly number[]): Float64Array {
  const size = order.length;
  const weights = new Float64Array(size);
  const precisions = weights.map((_, i) => 1 / covariance[i * size + i]);
  const varianceOf = (part: readonly number[]) => {
    let total = 0;
    let variance = 0;
    for (const i of part) {
      total += precisions[i];
      for (const j of part) variance += precisions[i] * covariance[i * size + j] * precisions[j];
    }
    return variance > ROUNDING * total ? variance / total ** 2 : 0;
  };
  const divide = (part: readonly number[], weight: number) => {
    if (part.length === 1) {
      weights[part[0]] = weight;
      return;
    }
    const halves = [part.slice(0, part.length >> 1), part.slice(part.length >> 1)];
    const [first, second] = halves.map(varianceOf);
    const share = first + second > 0 ? second / (first + second) : 0.5;
    divide(halves[0], weight * share);
    divide(halves[1], weight * (1 - share));
  };
  divide(order, 1);
  return weights;
}

export const hrp = defineStrategy({
  name: "hrp",
  description: "Clusters the assets by correlation, and divides the risk between clusters",
  source: "López de Prado (2016), Building diversified portfolios that outperform out of sample",
  params: {
    window: returnWindow,
    distance: param.choice(["profile", "direct"], {
      description: "profile compares two assets' correlations with all; direct takes their own",
      default: "profile",
    }),
  },
  lookback: wholeWindow,
  memory: (assets) => 24 * assets ** 2,
  start: (context, { window, distance }) =>
    allocator(context, window, (sample) => {
      const size = sample.moving.length;
      const covariance = sample.covariance();
      const direct = correlationDistances(covariance, size);
      const distances = distance === "direct" ? direct : profileDistances(direct, size);
      return bisect(covariance, leafOrder(distances, size));
    }),
});
