import { defineStrategy } from "trimtab";
import { patternLevels, patternWindow } from "../params.js";
import { mixOfExperts } from "./experts.js";
import { Distances } from "./patterns.js";

const SAME_DISTANCE = 1e-12;

/** The `count` nearest candidates, in order of time. Of those that tie for last, the earliest. */
function nearest(
  distances: Float64Array,
  sorted: Float64Array,
  candidates: readonly Float64Array[],
  count: number,
) {
  if (count === 0) return [];
  if (count >= candidates.length) return candidates;
  const low = sorted[count - 1] - SAME_DISTANCE;
  const high = sorted[count - 1] + SAME_DISTANCE;
  let tied = 1;
  while (tied < count && sorted[count - 1 - tied] >= low) tied++;
  const found = [];
  for (let t = 0; t < distances.length; t++)
    if (distances[t] < low || (distances[t] <= high && tied-- > 0)) found.push(candidates[t]);
  return found;
}

export const bnn = defineStrategy({
  name: "bnn",
  description: "Mixes what did best after the past windows nearest to the latest",
  source:
    "Györfi, Udina and Walk (2008), Nonparametric nearest neighbor based empirical portfolio selection strategies",
  params: { window: patternWindow, levels: patternLevels },
  start(context, { window, levels }) {
    const patterns = new Distances(context.assets, window);
    const gaps = Math.max(1, levels - 1);
    // From 2% of the periods to 52%, in whole numbers so that rounding cannot lose one.
    const count = (level: number) =>
      Math.floor((patterns.rows.length * (gaps + 25 * level)) / (50 * gaps));
    return mixOfExperts(context, {
      patterns,
      levels,
      matchAll: true,
      match(distances, candidates) {
        const sorted = distances.slice().sort();
        return Array.from({ length: levels }, (_, l) =>
          nearest(distances, sorted, candidates, count(l)),
        );
      },
    });
  },
});
