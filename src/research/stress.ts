// Would a result survive higher costs, later fills and another stretch of history?

import { defined } from "../engine/account/metrics.js";
import { replayThrough } from "../engine/backtest.js";
import { checkRun, startRow } from "../engine/run-checks.js";
import type { RunOptions } from "../engine/settings.js";
import type { AnyStrategy, Context, Strategy } from "../engine/strategy/strategy.js";
import { type Reader, wantedColumns } from "../engine/wanted-columns.js";
import { columnsOf, type Market, sliceRows } from "../market/market.js";
import type { Regression, Rerun, Stress } from "../runner/stress-figures.js";
import { InputError } from "../support/errors.js";
import { breakEvenCost, CHARTED_COSTS } from "./break-even.js";
import { CHARTED_CAPITALS, capacityOf } from "./capacity.js";
import { centred, type Gains, gainsOf, mean, moment } from "./returns.js";
import { marketsOf, runOptionsIn, type WorkOptions } from "./work.js";

// Returns that differ by less are equal but for rounding.
const NOISE = 1e-14;
/** About how many backtests a stress test takes. */
export const USUAL_RUNS = 20;

/** What a stress test reads of a file, if the file has it. */
export const stressReader = (stress?: boolean): Reader =>
  stress ? { columns: ["open"] } : undefined;

export function checkStress(market: Market): void {
  if (market.rows >= 3) return;
  throw new InputError(
    `--stress splits the history in two, so it needs three rows of prices or more; ${market.name} has ${market.rows}.`,
  );
}

/** Whether a result survives higher costs, later fills, and each half of the history. */
export async function stress(
  source: Market | string,
  strategy: AnyStrategy,
  options: RunOptions & WorkOptions = {},
): Promise<Stress> {
  const run = runOptionsIn(options, "stress", []);
  const [market] = await marketsOf(source, run, wantedColumns([strategy, stressReader(true)], run));
  checkRun(market, run);
  checkStress(market);
  let done = 0;
  // How many runs the search for the break-even cost takes is not known beforehand.
  const tested = stressTest(market, strategy, run, () => {
    options.onProgress?.({ done, total: Math.max(USUAL_RUNS, ++done + 1) });
    options.signal?.throwIfAborted();
  });
  options.onProgress?.({ done, total: done });
  return tested;
}

export function stressTest(
  market: Market,
  strategy: AnyStrategy,
  options: RunOptions,
  onRun?: () => void,
): Stress {
  const rerun = (rows: Market, changes: RunOptions = {}): Rerun => {
    onRun?.();
    const summary = replayThrough(rows, strategy, { ...options, ...changes });
    const { periods, finalWealth, growth, marketGrowth, annualSharpe, maxDrawdown } = summary;
    return { periods, finalWealth, growth, marketGrowth, annualSharpe, maxDrawdown };
  };
  let costAware = false;
  const watched = noticingCosts(strategy, () => {
    costAware = true;
  });
  const gains = gainsOf(market, watched, options);
  const runs = new Map<number, Rerun>();
  const atCost = (cost: number) => {
    const run = runs.get(cost) ?? rerun(market, { cost, buyCost: null, sellCost: null });
    runs.set(cost, run);
    return run;
  };
  const lead = (cost: number) => Math.log(atCost(cost).growth / atCost(cost).marketGrowth);
  // Lots, thresholds and stops make any strategy's result jump with the cost.
  const jumpy = costAware || options.lot || options.minOrder || options.maxDrawdown;
  const delay = Number(options.delay ?? 0) + 1;
  const opens = columnsOf(market).open?.();
  const middle = Math.floor((startRow(market, options) + market.rows - 1) / 2);
  return {
    breakEvenCost: breakEvenCost(lead, !jumpy),
    costCurve: CHARTED_COSTS.map((cost) => ({ cost, growth: atCost(cost).growth })),
    ...(Number(options.impact) > 0 && capacity((capital) => rerun(market, { capital }))),
    late: { delay, ...rerun(market, { delay }) },
    ...(opens?.some((open) => open > 0) && { nextOpen: rerun(market, { fill: "next-open" }) }),
    halves: [
      rerun(sliceRows(market, 0, middle)),
      rerun(sliceRows(market, middle, market.rows - 1)),
    ],
    ...regress(gains),
  };
}

function capacity(run: (capital: number) => Rerun): Pick<Stress, "capacity" | "capacityCurve"> {
  const charted = new Map(CHARTED_CAPITALS.map((capital) => [capital, run(capital)]));
  const beats = ({ growth, marketGrowth }: Rerun) => growth > marketGrowth * (1 + 1e-10);
  return {
    capacity: capacityOf((capital) => beats(charted.get(capital) ?? run(capital))),
    capacityCurve: [...charted].map(([capital, { growth }]) => ({ capital, growth })),
  };
}

/** Calls `onRead` if the strategy looks at what trading costs, so that none has to declare it. */
function noticingCosts(strategy: AnyStrategy, onRead: () => void): AnyStrategy {
  const watch = (online: Strategy): Strategy => ({
    ...online,
    start: (context) =>
      online.start(
        new Proxy(context, {
          get(target, key: keyof Context) {
            if (key === "costs" || key === "settings") onRead();
            return target[key];
          },
        }),
      ),
  });
  return strategy.hindsight
    ? { ...strategy, plan: (history) => watch(strategy.plan(history)) }
    : watch(strategy);
}

/** On returns above the cash rate, so that interest is not taken for skill. */
function regress(gains: Gains): Regression {
  const [own, market] = [gains.own, gains.market].map((series) =>
    series.map((gain, t) => gain - gains.cash[t]),
  );
  const n = own.length;
  const [x, y] = [centred(market), centred(own)];
  const variance = moment(x, 2);
  if (!(Math.sqrt(variance) > NOISE)) return { alpha: null, beta: null, tStatistic: null };
  const beta = mean(x.map((value, t) => value * y[t])) / variance;
  const alpha = mean(own) - beta * mean(market);
  const residuals = y.map((value, t) => value - beta * x[t]);
  const scatter = Math.sqrt((n * moment(residuals, 2)) / (n - 2));
  const error = scatter * Math.sqrt((1 + mean(market) ** 2 / variance) / n);
  return { alpha, beta, tStatistic: n > 2 && scatter > NOISE ? defined(alpha / error) : null };
}
