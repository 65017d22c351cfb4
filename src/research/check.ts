// What every strategy must do, tried on made-up prices.

import { isDeepStrictEqual } from "node:util";
import { backtest } from "../engine/backtest.js";
import { openRun } from "../engine/open-run.js";
import type { RunOptions } from "../engine/settings.js";
import type { Order, Step } from "../engine/step.js";
import { type AnyStrategy, requireOnline } from "../engine/strategy/strategy.js";
import { createMarket, type Market, rowsOf, sliceRows } from "../market/market.js";
import { holdsWeights } from "../market/weights-column.js";
import { seededRandom } from "../math/random.js";
import { messageOf } from "../support/errors.js";
import { noticesOf, sentenceOf } from "../support/notice.js";
import { DAY_MS } from "../support/time.js";

export interface Check {
  readonly name: string;
  readonly passed: boolean;
  /** Why not. */
  readonly fault?: string;
}

type CheckOptions = Pick<RunOptions, "maxLeverage">;
type Make = () => AnyStrategy | Promise<AnyStrategy>;
/** Resolves to what is wrong, if anything. */
type Trial = (
  strategy: AnyStrategy,
  markets: Markets,
  options: CheckOptions,
  make: Make,
) => Promise<string | undefined>;
type Markets = ReturnType<typeof marketsFor>;

const ROWS_AFTER_WARM_UP = 307;
// Five years of trading days.
const LONGEST_WARM_UP = 1260;

/** A plausible figure for a column, from the price and a draw between 0 and 1. */
const MADE_UP: Record<string, (price: number, draw: number, assets: number) => number> = {
  open: (price, draw) => price * (0.99 + 0.02 * draw),
  high: (price, draw) => price * (1.01 + 0.01 * draw),
  low: (price, draw) => price * (0.99 - 0.01 * draw),
  volume: (_, draw) => Math.round(1e6 * (0.5 + draw)),
  weight: (_, draw, assets) => draw / assets,
  forecast: (_, draw) => 0.02 * (draw - 0.5),
  other: (_, draw) => draw,
};

function marketsFor(strategy: AnyStrategy, warmUp: number) {
  const online = strategy.hindsight ? undefined : strategy;
  const symbols = [...new Set([...(online?.requires ?? []), "A", "B", "C", "D", "E"])];
  const rows = warmUp + ROWS_AFTER_WARM_UP;
  const random = seededRandom(1);
  let last = symbols.map(() => 100);
  const prices = Array.from({ length: rows }, () => {
    last = last.map((price) => price * Math.exp(0.06 * (random() - 0.5)));
    return last;
  });
  const times = prices.map((_, r) => Date.UTC(2020, 0, 1) + r * DAY_MS);
  // One halts twice, one is delisted and comes back, and one lists late.
  const away = (r: number, i: number) =>
    [
      (r > rows - 30 && r < rows - 25) || (r > 30 && r < 35),
      r > rows - 150 && r < rows - 60,
      r < 50,
    ][symbols.length - 1 - i];
  const figures = (online?.columns ?? []).map((name) => {
    const kind = holdsWeights(name) ? "weight" : name;
    const draw = Object.hasOwn(MADE_UP, kind) ? MADE_UP[kind] : MADE_UP.other;
    return [name, prices.map((row) => row.map((price) => draw(price, random(), symbols.length)))];
  });
  const columns = Object.fromEntries(figures);
  const of = (table: (number | null)[][]) =>
    createMarket({ name: "made-up prices", symbols, times, prices: table, columns });
  return {
    whole: of(prices),
    flat: of(prices.map(() => prices[0])),
    gappy: of(prices.map((row, r) => row.map((price, i) => (away(r, i) ? null : price)))),
  };
}

const isTilt = ({ opened: { orders, weights } }: Step) =>
  orders.length > 0 && weights.some((weight) => Math.abs(weight - weights[0]) > 1e-6);

/** Few strategies declare a warm-up, so it is taken to last until they trade to unequal weights. */
async function warmUpOf(strategy: AnyStrategy, options: CheckOptions): Promise<number> {
  if (strategy.hindsight) return 0;
  const { lookback } = strategy;
  const longest = Math.max(lookback, LONGEST_WARM_UP);
  for (const rows of new Set([lookback, longest])) {
    let first: number | undefined;
    await backtest(marketsFor(strategy, rows).whole, strategy, {
      ...options,
      onStep(step) {
        if (step.opened.period > 1 && isTilt(step)) first ??= step.opened.period;
      },
      // The trials meet the same failure, and report it.
    }).catch(() => {});
    if (first !== undefined) return Math.max(lookback, first);
  }
  return longest;
}

async function ordersOf(market: Market, strategy: AnyStrategy, options: RunOptions) {
  return (await backtest(market, strategy, { ...options, history: true })).orders ?? [];
}

function firstDifference(a: readonly Order[], b: readonly Order[]): number | undefined {
  const at = (a.length > b.length ? a : b).findIndex((_, k) => !isDeepStrictEqual(a[k], b[k]));
  return at < 0 ? undefined : (a[at] ?? b[at]).period;
}

async function complaintOn(market: Market, strategy: AnyStrategy, options: RunOptions) {
  const { summary } = await backtest(market, strategy, options);
  const fault = noticesOf(summary).find(
    ({ kind }) => kind === "invalid-decision" || kind === "definition",
  );
  return fault && sentenceOf(fault);
}

const TRIALS: Readonly<Record<string, Trial>> = {
  async causality(strategy, { whole }, options) {
    if (strategy.hindsight) return "It reads the whole history first.";
    const cut = whole.rows - 20;
    const all = (await ordersOf(whole, strategy, options)).filter(({ period }) => period <= cut);
    const period = firstDifference(
      all,
      await ordersOf(sliceRows(whole, 0, cut), strategy, options),
    );
    return period === undefined
      ? undefined
      : `Without the last rows, its orders differ from period ${period}.`;
  },
  async "valid weights"(strategy, { whole, flat }, options) {
    const [moving, still] = [
      await complaintOn(whole, strategy, options),
      await complaintOn(flat, strategy, options),
    ];
    return moving ?? (still && `On prices that never move, ${still}`);
  },
  async repeatability(strategy, { whole }, options) {
    const period = firstDifference(
      await ordersOf(whole, strategy, options),
      await ordersOf(whole, strategy, options),
    );
    return period === undefined
      ? undefined
      : `Two runs differ from period ${period}. Keep all state inside start, and use its random() and no clock.`;
  },
  listings: (strategy, { gappy }, options) => complaintOn(gappy, strategy, options),
  async resume(strategy, { gappy }, given, make) {
    const options = { ...given, delay: 1, inflow: 3 };
    const first = openRun(gappy, requireOnline(strategy), options);
    // A resumed run is a new process that is shown the journal's bars.
    const second = openRun(gappy, requireOnline(await make()), options);
    try {
      for (const bar of rowsOf(gappy, first.columns)) {
        first.step(bar);
        if (!second.redo(bar, false, first.equity().marketReturn, first.account()))
          return `Shown the same bars again, it decides otherwise in period ${first.periods + 1}.`;
      }
      return undefined;
    } finally {
      first.close();
      second.close();
    }
  },
};

export async function checkStrategy(make: Make, options: CheckOptions = {}): Promise<Check[]> {
  const strategy = await make();
  const markets = marketsFor(strategy, await warmUpOf(strategy, options));
  const checks: Check[] = [];
  for (const [name, trial] of Object.entries(TRIALS)) {
    const fault = await trial(strategy, markets, options, make).catch(messageOf);
    checks.push({ name, passed: fault === undefined, ...(fault !== undefined && { fault }) });
  }
  return checks;
}
