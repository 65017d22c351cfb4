// What --benchmark names: one of the run's symbols, or prices from elsewhere.

import type { DenseBar } from "../../market/bar.js";
import { InputError } from "../../support/errors.js";
import { warning } from "../../support/notice.js";
import { suggest } from "../../support/suggest.js";
import { DAY_MS, formatTime } from "../../support/time.js";

// A weekend with a holiday, by which two calendars may differ at either end.
const SLACK_MS = 5 * DAY_MS;

/** The growth of buying and holding, at rising places. A place is made of a time, or is a row's number. */
export class Levels {
  private readonly slack: number;
  private next = 0;

  constructor(
    private readonly points: readonly (readonly [place: number, level: number])[],
    /** The place of a bar's time. Without dates there is none. */
    readonly placeOf?: (time: number) => number,
  ) {
    const spacing = (this.last - points[0]?.[0]) / (points.length - 1) || 0;
    this.slack = placeOf ? Math.max(SLACK_MS, spacing) : 0;
  }

  private get last(): number {
    return this.points.at(-1)?.[0] ?? Number.NaN;
  }

  /** The latest level at a place, or NaN far outside the points. Places must not fall. */
  at(place: number): number {
    const { points, slack } = this;
    while (points[this.next + 1]?.[0] <= place) this.next++;
    const within = place >= points[0]?.[0] - slack && place <= this.last + slack;
    return within ? points[this.next][1] : Number.NaN;
  }
}

/** Follows a benchmark from bar to bar, with its dividends reinvested. */
export class Benchmark {
  /** NaN while it has no price. */
  level = Number.NaN;
  private change = 1;
  private adjustment = 1;
  private row = -1;

  /** Without `levels`, its prices are among the bars' own. */
  constructor(private readonly levels?: Levels) {}

  get isSymbol(): boolean {
    return !this.levels;
  }

  /** Takes every bar, also one that makes no period. `column` is its symbol's, or −1. */
  observe(bar: DenseBar, column = -1): void {
    const before = this.level;
    this.row++;
    this.level = this.levels ? this.levelIn(this.levels, bar) : this.levelOf(column, bar);
    const unpriced = this.isSymbol && Number.isNaN(before);
    if (this.row > 0 && before !== 0 && !unpriced) this.change *= this.level / before;
  }

  /** The return since the last call. It is NaN where the levels do not reach. */
  takeReturn(): number {
    const { change } = this;
    this.change = 1;
    return change;
  }

  private levelIn(levels: Levels, { time }: DenseBar): number {
    const { placeOf } = levels;
    if (Number.isNaN(time) !== !placeOf)
      throw undatedBenchmark(placeOf ? "the stream" : "the benchmark");
    return levels.at(placeOf ? placeOf(time) : this.row);
  }

  private levelOf(column: number, { prices, actions }: DenseBar): number {
    const price = prices[column];
    const action = actions?.find(({ asset }) => asset === column);
    if (action && this.level > 0)
      this.adjustment *= (action.split * (price + action.dividend)) / price;
    return price >= 0 ? price * this.adjustment : this.level;
  }
}

/** The place of a symbol, in any letter case unless one matches exactly; −1 if it has none. */
export function findSymbol(symbols: readonly string[], name: string): number {
  const exact = symbols.indexOf(name);
  return exact >= 0 ? exact : symbols.findIndex((one) => one.toLowerCase() === name.toLowerCase());
}

export const undatedBenchmark = (source: string) =>
  new InputError(`--benchmark is lined up by date, and ${source} has no dates.`);

export const unknownBenchmark = (name: string, source: string, symbols: readonly string[]) =>
  new InputError(
    `--benchmark ${name} is no symbol of ${source}, and no file or named set.${suggest(name, symbols)}`,
  );

export const benchmarkGap = (name: string | null, time: number, period: number) =>
  new InputError(
    `The benchmark ${name} has no prices around ${Number.isNaN(time) ? `period ${period}` : formatTime(time)}. Keep to its dates with --from and --to.`,
  );

export const untradedBenchmark = (symbol: string) =>
  warning(
    "benchmark-untraded",
    `${symbol} is the benchmark, so it is left out of the traded assets. Give --trade-benchmark to trade it too.`,
    { symbol },
  );
