// Where a sweep's jobs run, and where its finished runs are kept.

import type { Job, Runner } from "../../runner/job.js";
import { localRunner, poolFor } from "../../runner/local.js";
import { isOwnStrategy, memberFiles, strategyKey } from "../../runner/origin.js";
import { contentHash, encodeMarket, packMarket } from "../../runner/packed-market.js";
import type { Pool } from "../../runner/threads.js";
import { InputError } from "../../support/errors.js";
import { attempt } from "../perform.js";
import { jobCount, type SweepPlan } from "./contests.js";
import type { Analysis } from "./findings.js";

export interface RunnerOptions {
  /** By default every core, when the work is worth it. These three are for built-in strategies. */
  readonly threads?: number;
  /** A file that keeps finished runs, so that the same sweep carries on. */
  readonly db?: string;
  /** Runs the jobs on the workers that listen at this URL. */
  readonly redis?: string;
}

async function overRedis(
  url: string,
  { grid }: SweepPlan,
  name: string,
  markets: Buffer[],
): Promise<Runner> {
  if (memberFiles(name, grid.candidates[0]).length > 0) {
    throw new InputError(
      "Workers load no file that a job names. Build this ensemble in a strategy file of its own, and start them with that.",
    );
  }
  const { BUILT_IN_QUEUE } = await import("../../runner/redis/connection.js");
  const { redisRunner } = await import("../../runner/redis/runner.js");
  const strategy = strategyKey(name);
  return isOwnStrategy(name)
    ? redisRunner({
        url,
        markets,
        strategy,
        queue: strategy,
        workerFlags: ` -s ${name.includes(" ") ? `'${name}'` : name}`,
      })
    : redisRunner({ url, markets, strategy, queue: BUILT_IN_QUEUE, workerFlags: "" });
}

/** @internal */
export async function sweepRunner(
  { plan, markets, make }: Analysis,
  { db, redis, threads }: RunnerOptions,
  started: Pool | undefined,
): Promise<{ runner: Runner; reused(): number }> {
  const { origin, grid } = plan;
  const here = (job: Job) => attempt(markets[job.market], () => make(job.params), job);
  const travels = db !== undefined || redis !== undefined;
  if (origin === undefined) {
    if (travels)
      throw new InputError(
        "db and redis cannot know a strategy of your own by its code. Use the sweep command, with the path of its file.",
      );
    return { runner: localRunner(markets, undefined, here), reused: () => 0 };
  }
  const store =
    db === undefined ? undefined : new (await import("../../runner/store.js")).SweepStore(db);
  const encoded = travels ? markets.map((market) => encodeMarket(packMarket(market))) : [];
  const runner =
    redis === undefined
      ? localRunner(markets, started ?? (await poolFor(markets, jobCount(plan), threads)), here)
      : await overRedis(redis, plan, origin, encoded);
  if (!store) return { runner, reused: () => 0 };
  const sources = [origin, ...memberFiles(origin, grid.candidates[0])].map(strategyKey).join();
  return {
    runner: store.around(runner, encoded.map(contentHash), sources),
    reused: () => store.reused,
  };
}
