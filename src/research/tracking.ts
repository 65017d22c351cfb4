// `track`: a model's optimum through continuous time, from options to the result.

import { RUN_OPTIONS } from "../engine/run-options.js";
import { type RunOptions, resolveSettings } from "../engine/settings.js";
import { CALENDAR_UNITS, type CalendarUnit } from "../market/calendar.js";
import type { Market } from "../market/market.js";
import { INTERPOLATIONS, type Interpolation } from "../math/interpolation.js";
import { seededRandom } from "../math/random.js";
import { floorRule, targetRule } from "../models/lines.js";
import { INSURANCE_PARAMS, MEAN_VARIANCE_PARAMS } from "../models/params.js";
import {
  type InsurancePoint,
  type MeanVariancePoint,
  trackInsurance,
  trackMeanVariance,
} from "../models/tracking/track.js";
import { InputError } from "../support/errors.js";
import { type Noted, noted, noticesOf, warning } from "../support/notice.js";
import { flagOf, type Param, param, parseParams } from "../support/param.js";
import { marketsOf, runOptionsIn, type WorkOptions } from "./work.js";

export const COST_OPTIONS = ["cost", "buyCost", "sellCost", "fee"] as const;

export const TIMING = {
  calendar: {
    ...RUN_OPTIONS.every,
    description: "t counts these: month, quarter, year, or a number of equal periods",
    accepts: `${CALENDAR_UNITS.join(", ")} or a number of periods`,
    default: null,
  } as Param<CalendarUnit | number | null>,
  steps: param.integer({ description: "steps in each calendar period", default: 100, min: 1 }),
  interpolation: param.choice(INTERPOLATIONS, {
    description: "between observations: step, linear, spline or pchip",
    default: "linear",
  }),
};

const held: Param<readonly number[]> = {
  description: "the shares held at the start",
  accepts: "a number of shares for all assets, or one for each, separated by commas",
  default: [1],
  parse(given) {
    const shares = String(given)
      .split(",")
      .map((text) => (text.trim() === "" ? Number.NaN : Number(text)));
    return shares.every((count) => count >= 0 && count < Infinity) && shares.some(Boolean)
      ? shares
      : undefined;
  },
};

export interface TrackOptions
  extends WorkOptions,
    Pick<RunOptions, (typeof COST_OPTIONS)[number] | "seed"> {
  readonly model: "mvps" | "insurance";
  /** Those of the strategy `tv-mvps` or `insurance`. Insurance also takes `held`. */
  readonly params?: Readonly<Record<string, unknown>>;
  readonly calendar?: CalendarUnit | number;
  readonly steps?: number;
  readonly interpolation?: Interpolation;
}

export type Tracked = Pick<TrackOptions, "calendar" | "steps" | "interpolation"> & {
  readonly data: string;
  readonly synthetic?: true;
  readonly params: Readonly<Record<string, unknown>>;
  readonly symbols: readonly string[];
  /** For the papers' methods: how far the objective is above the exact solver's, on average. */
  readonly meanGap: number | null;
} & Noted &
  (
    | { readonly model: "mvps"; readonly path: readonly MeanVariancePoint[] }
    | { readonly model: "insurance"; readonly path: readonly InsurancePoint[] }
  );

/** Follows the optimum of the mean-variance or the insurance model through time. */
export async function track(source: Market | string, options: TrackOptions): Promise<Tracked> {
  const run = runOptionsIn(options ?? {}, "track", ["model", "params", ...Object.keys(TIMING)]);
  const { model, params: given = {}, signal, onProgress } = options ?? {};
  if (model !== "mvps" && model !== "insurance")
    throw new InputError('track needs a model: "mvps" or "insurance".');
  const idle = Object.keys(run).find(
    (name) => name !== "seed" && (model === "mvps" || !COST_OPTIONS.some((cost) => cost === name)),
  );
  if (idle) {
    throw new InputError(
      `${flagOf(idle)} has no effect: the ${model} model has no ${model === "mvps" ? "costs" : "such setting"}.`,
    );
  }
  if (options.calendar === undefined && (options.steps ?? options.interpolation) !== undefined) {
    throw new InputError(
      "--steps and --interpolation have no effect without --calendar: there is then one point for each window.",
    );
  }
  const { calendar, ...rest } = parseParams(
    TIMING,
    { calendar: options.calendar, steps: options.steps, interpolation: options.interpolation },
    "track",
    "option",
  );
  const [market] = await marketsOf(source);
  if (market.universe)
    throw new InputError(
      "track holds every asset throughout, so load its prices without a universe.",
    );
  const raised = new Map<string, { first: number; count: number }>();
  const following = {
    ...rest,
    calendar: calendar ?? undefined,
    warn(message: string, t: number) {
      const { first = t, count = 0 } = raised.get(message) ?? {};
      raised.set(message, { first, count: count + 1 });
    },
    onProgress(done: number, total: number) {
      onProgress?.({ done, total });
      signal?.throwIfAborted();
    },
  };

  function solve() {
    if (model === "mvps") {
      const params = parseParams(MEAN_VARIANCE_PARAMS, given, "mvps");
      const path = trackMeanVariance(
        market,
        { ...params, targetAt: targetRule(params.target) },
        following,
      );
      return { model, params, path };
    }
    const { buyCost, sellCost, fee, seed } = resolveSettings(run);
    const params = parseParams({ ...INSURANCE_PARAMS, held }, given, "insurance");
    const costs = { buyRate: buyCost, sellRate: sellCost, buyFee: fee, sellFee: fee };
    const setup = {
      ...params,
      costs,
      floorAt: floorRule(params.floor),
      random: seededRandom(seed),
    };
    return {
      model,
      params: { ...params, ...costs, seed },
      path: trackInsurance(market, setup, following),
    };
  }

  const solved = solve();
  const gaps = solved.path.flatMap(({ gap }) => gap ?? []);
  const counted = Array.from(
    raised,
    ([message, { first, count }]) =>
      `${message} (${count.toLocaleString("en")} ${count === 1 ? "time" : "times"}, first at t = ${first}).`,
  );
  return {
    data: market.name,
    ...(market.synthetic && { synthetic: true }),
    ...(calendar !== null && { calendar, ...rest }),
    symbols: market.symbols,
    meanGap: gaps.length > 0 ? gaps.reduce((a, b) => a + b) / gaps.length : null,
    ...noted([...noticesOf(market), ...counted.map((text) => warning("other", text))]),
    ...solved,
  };
}
