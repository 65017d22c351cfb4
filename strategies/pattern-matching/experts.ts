import {
  addScaled,
  type Context,
  dot,
  keep,
  maximizeLogGrowth,
  normalize,
  type Trader,
  uniform,
} from "trimtab";
import { TIE } from "../ties.js";
import type { Patterns } from "./patterns.js";

type Samples = readonly Float64Array[];

interface Panel {
  readonly patterns: Patterns;
  /** Experts for each length of pattern. */
  readonly levels: number;
  /** The matches of each level, among the `candidates` whose patterns compare as `scores`. */
  match(scores: Float64Array, candidates: Samples): Samples[];
  /** Adds an expert that matches every period. */
  readonly matchAll?: boolean;
  /** Mixes only so many of the wealthiest. */
  readonly top?: number;
}

/** The candidates whose scores are from `least` to `most`, but for rounding. */
export function within(scores: Float64Array, candidates: Samples, least: number, most: number) {
  const found = [];
  for (let t = 0; t < scores.length; t++)
    if (scores[t] >= least - TIE && scores[t] <= most + TIE) found.push(candidates[t]);
  return found;
}

const same = (left: Samples, right: Samples) =>
  left.length === right.length && left.every((row, t) => row === right[t]);

/** Mixes, by their wealth, experts that each hold the log-optimal portfolio of their matches. */
export function mixOfExperts({ assets, warn }: Context, panel: Panel): Trader {
  const { patterns, levels, match, matchAll = false, top = Infinity } = panel;
  const { rows, window } = patterns;
  const logWealth = new Float64Array(window * levels + Number(matchAll));
  const equal = uniform(assets);
  const weights = new Float64Array(assets);
  let overall = equal;
  // For the coming period. They are needed even where no decision is, to keep the experts' wealth.
  let portfolios: Float64Array[] | undefined;

  function logOptimal(samples: Samples, near: Float64Array): Float64Array {
    if (samples.length === 0) return equal;
    // Equal weights are a poor start: the optimum holds few assets.
    const solution = near === equal ? new Float64Array(assets) : near.slice();
    if (maximizeLogGrowth(samples, solution)) return solution;
    warn("The log-optimal solver failed, so an expert was held at equal weights");
    return equal;
  }

  function consult(): Float64Array[] {
    const solved: { samples: Samples; solution: Float64Array }[] = [];
    const solve = (samples: Samples, near: Float64Array) => {
      const known = solved.find((other) => same(other.samples, samples));
      if (known) return known.solution;
      const solution = logOptimal(samples, near);
      solved.push({ samples, solution });
      return solution;
    };
    const found: Float64Array[] = [];
    for (let length = 1; length <= window; length++) {
      const ready = rows.length > length + 1;
      const matches = ready ? match(patterns.compare(length), rows.slice(length)) : [];
      // One level's matches nest in the next's, so its answer is the nearest start.
      let near = equal;
      for (let level = 0; level < levels; level++) {
        if (ready) near = solve(matches[level], near);
        found.push(near);
      }
    }
    if (matchAll && rows.length > 1) overall = logOptimal(rows, overall);
    return matchAll ? [...found, overall] : found;
  }

  return {
    keeps: [patterns, keep.whole(logWealth)],
    observe(relatives) {
      for (const [k, portfolio] of (portfolios ?? consult()).entries())
        logWealth[k] += Math.log(dot(portfolio, relatives));
      patterns.add(relatives);
      portfolios = undefined;
    },
    decide() {
      portfolios ??= consult();
      const ranked = logWealth.slice().sort().reverse();
      const least = ranked[Math.min(top, ranked.length) - 1] - TIE;
      weights.fill(0);
      for (const [k, portfolio] of portfolios.entries())
        if (logWealth[k] >= least)
          addScaled(weights, portfolio, Math.exp(logWealth[k] - ranked[0]));
      return normalize(weights);
    },
  };
}
