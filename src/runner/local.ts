// Jobs on this machine: on this thread, or on others where that pays.
import { availableParallelism } from "node:os";
import { setImmediate as breathe } from "node:timers/promises";
import type { Market } from "../market/market.js";
import { param, parseParam } from "../support/param.js";
import type { Job, Outcome, Runner } from "./job.js";
import { packMarket } from "./packed-market.js";
import { type Pool, startPool } from "./threads.js";

// With fewer prices than this to replay, starting threads takes longer than the work.
const WORTH_THREADS = 500_000;
// With this many jobs for each thread, queueing a few on each hardly unbalances the end.
const MANY_JOBS = 100;
const DEPTH = 4;
const TURN_MS = 20;

export const THREADS = {
  ...param.integer({ description: "threads to use", default: 1, min: 1, max: 1024 }),
  default: null as number | null,
};

/** So many jobs are worth threads on any market, and starting them now overlaps with reading it. */
export function earlyPool(jobs: number, threads = availableParallelism()) {
  return threads > 1 && jobs >= MANY_JOBS * threads ? startPool(threads, DEPTH) : undefined;
}

/** A pool for about `jobs` jobs of `runsEach` backtests, spread over the markets, if one pays. */
export function poolFor(
  markets: readonly Market[],
  jobs: number,
  wanted: number | undefined,
  runsEach = 1,
  long = false,
) {
  const prices = markets.reduce((total, market) => total + market.rows * market.symbols.length, 0);
  const worthIt = (prices * jobs * runsEach) / markets.length >= WORTH_THREADS;
  const threads = Math.min(
    jobs,
    parseParam(THREADS, wanted, "threads") ?? (worthIt ? availableParallelism() : 1),
  );
  // Long work leaves even one thread free, to show progress and to hear Ctrl-C.
  return threads > (long ? 0 : 1) ? startPool(threads) : undefined;
}

/** A job runs `here` if there is no pool, or its strategy has no name that a thread would know. */
export function localRunner(
  markets: readonly Market[],
  pool: Pool | undefined,
  here: (job: Job) => Outcome,
): Runner {
  const packed = pool ? markets.map(packMarket) : [];
  let turnEnds = 0;
  return {
    width: pool?.width ?? 1,
    async run(job) {
      if (pool && job.strategy !== undefined) return pool.run({ job, market: packed[job.market] });
      // Timers and signals get their turn between jobs.
      if (performance.now() > turnEnds) {
        await breathe();
        turnEnds = performance.now() + TURN_MS;
      }
      return here(job);
    },
    close: async () => pool?.close(),
  };
}
