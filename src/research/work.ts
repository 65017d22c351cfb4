// What all long work has in common.

import { loadMarket } from "../data/load.js";
import { withBenchmark } from "../engine/open-benchmark.js";
import { withUniverse } from "../engine/open-universe.js";
import { RUN_OPTIONS } from "../engine/run-options.js";
import { checkEach, type RunOptions, resolveSettings } from "../engine/settings.js";
import { keepColumns, type Market } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";

export interface WorkProgress {
  /** In one unit, such as periods or runs. */
  readonly done: number;
  readonly total: number;
  /** Estimates, where they are known: of all that is left, and of the run that has most left. */
  readonly leftMs?: number;
  readonly slowest?: { readonly name: string; readonly leftMs: number };
}

export interface WorkOptions {
  /** Stops the work, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  onProgress?(progress: WorkProgress): void;
}

/** A market, or what `loadMarket` takes; or several. */
export type Markets = Market | string | readonly (Market | string)[];

/** Each keeps only `columns`, so that no other is read or sent to a worker. */
export async function marketsOf(
  given: Markets,
  options: RunOptions = {},
  columns: readonly string[] = [],
): Promise<Market[]> {
  const markets: Market[] = [];
  for (const market of [given].flat()) {
    const prices =
      typeof market === "string"
        ? await loadMarket(market, { columns })
        : market && keepColumns(market, columns);
    markets.push(await withUniverse(await withBenchmark(prices, options.benchmark), options));
  }
  if (markets.length === 0) throw new InputError("Give at least one market.");
  // Results are told apart by their market's name.
  return markets.map((market, k) => {
    const same = markets.slice(0, k).filter((other) => other?.name === market?.name).length;
    return same === 0 ? market : { ...market, name: `${market.name}-${same + 1}` };
  });
}

/** The run options among `options`, checked. Any key that is neither one nor in `own` is a mistake. */
export function runOptionsIn(options: object, owner: string, own: readonly string[]): RunOptions {
  const known = [...Object.keys(RUN_OPTIONS), "signal", "onProgress", ...own];
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined)
    throw new InputError(`${owner} has no option "${stray}".${suggest(stray, known)}`);
  const run = Object.fromEntries(
    Object.entries(options).filter(
      ([key, value]) => Object.hasOwn(RUN_OPTIONS, key) && value !== undefined,
    ),
  );
  (owner === "sweep" ? checkEach : resolveSettings)(run);
  return run;
}
