// Follows a model's optimum through time, on inputs interpolated between observations.

import type { CalendarUnit } from "../../market/calendar.js";
import { type Market, rowsOf } from "../../market/market.js";
import { type Interpolation, interpolate } from "../../math/interpolation.js";
import type { Random } from "../../math/random.js";
import { clipEigenvalues } from "../../math/symmetric.js";
import { dot } from "../../math/vector.js";
import { Window } from "../../math/window.js";
import { InputError, OperationError } from "../../support/errors.js";
import { formatTime } from "../../support/time.js";
import { highestPayoff, type InsuranceProblem, insurancePremiums } from "../insurance/problem.js";
import { type MeanVarianceOptions, meanVarianceSolver } from "../mean-variance.js";
import type { TradingCosts } from "../model.js";
import { type MomentOptions, momentEstimator } from "../moments.js";
import { plan } from "../plan.js";
import { timeline } from "./timeline.js";

export interface TrackOptions {
  readonly interpolation: Interpolation;
  readonly calendar?: CalendarUnit | number;
  readonly steps: number;
  warn(message: string, t: number): void;
  onProgress(done: number, total: number): void;
}

export interface PathPoint {
  readonly t: number;
  /** Of the last observation at or before t. */
  readonly date: string | null;
  /** For the papers' methods: the objective less the exact solver's, on the same problem. */
  readonly gap?: number;
}

export interface MeanVariancePoint extends PathPoint {
  readonly weights: readonly number[];
  readonly variance: number;
  readonly expectedReturn: number;
  readonly target: number;
  readonly residual?: number;
}

export interface InsurancePoint extends PathPoint {
  readonly holdings: readonly number[];
  readonly objective: number;
  readonly payoff: number;
  readonly floor: number;
  readonly required: number;
  readonly premiums: number;
  readonly tradingCosts: number;
}

/** Visits each moment with the inputs there. `observe` gives a row's inputs once its window is full. */
function follow<Point>(
  market: Market,
  window: number,
  options: TrackOptions,
  observe: (prices: Float64Array) => Float64Array | undefined,
  solve: (inputs: Float64Array, t: number, between: boolean) => Point,
): (Point & PathPoint)[] {
  if (window > market.rows)
    throw new InputError(
      `The window of ${window} rows is longer than ${market.name}, which has ${market.rows}. Lower it with -p window=N.`,
    );
  const times: number[] = [];
  const observations: Float64Array[] = [];
  const shares = new Float64Array(market.symbols.length).fill(1);
  for (const { time, prices, actions = [] } of rowsOf(market)) {
    const gap = prices.findIndex((price) => !(price > 0));
    if (gap >= 0) {
      throw new InputError(
        `track needs every price, and ${market.symbols[gap]} has none ${market.dated ? `on ${formatTime(time)}` : "in some rows"}. Leave it out with --assets, --from or --to.`,
      );
    }
    for (const { asset, split, dividend } of actions)
      shares[asset] *= split * (1 + dividend / prices[asset]);
    const inputs = observe(prices.map((price, i) => price * shares[i]));
    if (!inputs) continue;
    times.push(time);
    observations.push(inputs);
  }
  const at = interpolate(observations, options.interpolation);
  const moments = timeline(times, options.calendar, options.steps);
  return moments.map(({ t, position }, k) => {
    options.onProgress(k, moments.length);
    const date = market.dated ? formatTime(times[Math.floor(position)]) : null;
    return { t, date, ...solve(at(position), t, !Number.isInteger(position)) };
  });
}

interface MeanVarianceSetup extends MomentOptions, MeanVarianceOptions {
  targetAt(means: Float64Array, t: number): number;
}

export function trackMeanVariance(
  market: Market,
  params: MeanVarianceSetup,
  options: TrackOptions,
): MeanVariancePoint[] {
  const assets = market.symbols.length;
  if (params.maxWeight * assets < 1)
    throw new InputError(
      `maxWeight=${params.maxWeight} leaves ${assets} assets short of a whole portfolio. It must be at least 1/${assets}.`,
    );
  const estimator = momentEstimator(assets, params, 100);
  const solve = meanVarianceSolver(assets, params);
  const solveExactly =
    params.solver === "active-set"
      ? undefined
      : meanVarianceSolver(assets, { ...params, solver: "active-set" });

  const cubic = options.interpolation === "spline" || options.interpolation === "pchip";
  const elapsed = options.calendar === undefined ? 1 : 1 / options.steps;
  const observe = (prices: Float64Array) => {
    estimator.push(prices);
    const moments = estimator.estimate();
    return moments && Float64Array.from([...moments.means, ...moments.covariance]);
  };
  return follow(market, params.window, options, observe, (inputs, t, between) => {
    // A cubic through covariance matrices need not be one.
    const covariance =
      cubic && between ? clipEigenvalues(inputs.subarray(assets)).clipped : inputs.subarray(assets);
    const moments = { means: inputs.subarray(0, assets), covariance };
    const wanted = params.targetAt(moments.means, t);
    const solution = solve(moments, wanted, elapsed);
    if (!solution)
      throw new OperationError(
        `${params.solver} did not converge at t = ${t}.${solveExactly ? " Raise -p gain." : ""}`,
      );
    const { weights, moved, ...figures } = solution;
    if (moved)
      options.warn("The target was out of reach, and was moved to the nearest that can be met", t);
    const exact = solveExactly?.(moments, wanted);
    return { weights: [...weights], ...figures, gap: exact && solution.variance - exact.variance };
  });
}

interface InsuranceSetup {
  readonly window: number;
  readonly zeta: number;
  readonly theta: number;
  readonly solver: string;
  floorAt(t: number, startingWealth: number): number;
  readonly held: readonly number[];
  readonly costs: TradingCosts;
  readonly random: Random;
}

export function trackInsurance(
  market: Market,
  setup: InsuranceSetup,
  options: TrackOptions,
): InsurancePoint[] {
  const { window, solver, costs, random } = setup;
  const assets = market.symbols.length;
  if (setup.held.length !== 1 && setup.held.length !== assets)
    throw new InputError(`held has ${setup.held.length} entries for ${assets} assets.`);
  const rows = new Window(window, assets);

  let held = Float64Array.from(market.symbols, (_, i) => setup.held[i] ?? setup.held[0]);
  let startingWealth: number | undefined;
  let lastCosts = 0;
  const observe = (prices: Float64Array) => {
    rows.push(prices);
    return rows.full
      ? Float64Array.from([...prices, ...insurancePremiums(rows, setup.zeta, setup.theta)])
      : undefined;
  };
  return follow(market, window, options, observe, (inputs, t) => {
    const prices = inputs.subarray(0, assets);
    if (prices.some((price) => price <= 0))
      throw new InputError(
        `The spline takes a price below zero at t = ${t}. Use --interpolation pchip, which never overshoots.`,
      );
    const premiums = inputs.subarray(assets).map((premium) => Math.max(0, premium));
    startingWealth ??= dot(prices, held);
    const floor = setup.floorAt(t, startingWealth);
    const wanted: InsuranceProblem = {
      model: "insurance",
      prices,
      premiums,
      held,
      costs,
      required: Math.max(0, floor, dot(prices, held) - lastCosts),
    };
    const problem = { ...wanted, required: Math.min(wanted.required, highestPayoff(wanted)) };
    if (problem.required < wanted.required)
      options.warn("The floor was out of reach, so the highest payoff allowed was taken", t);
    const result = plan(problem, { solver, random, maxNodes: 5000 });
    if (!result) throw new OperationError(`${solver} found no feasible plan at t = ${t}.`);
    const {
      objective,
      reward: payoff,
      stages: [{ holdings, costs: tradingCosts }],
    } = result;
    const exact = solver === "exact" ? undefined : plan(problem, { maxNodes: 5000 });
    held = Float64Array.from(holdings);
    lastCosts = objective;
    return {
      holdings,
      objective,
      payoff,
      floor,
      required: problem.required,
      premiums: objective - tradingCosts,
      tradingCosts,
      gap: exact && objective - exact.objective,
    };
  });
}
