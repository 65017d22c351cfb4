import { once } from "node:events";
import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { givenDecideTimeout } from "../../bridge/timeout.js";
import type { AnyFactory } from "../../engine/strategy/strategy.js";
import { plural } from "../../output/format.js";
import { isOwnStrategy, strategyKey } from "../../runner/origin.js";
import { BUILT_IN_QUEUE, shownAddress } from "../../runner/redis/connection.js";
import { startWorker } from "../../runner/redis/worker.js";
import { startPool } from "../../runner/threads.js";
import { InputError } from "../../support/errors.js";
import { BUILT_IN, findStrategy } from "../catalogue.js";
import { addDecideTimeoutFlag, strategyList, threadsFlag } from "../flags.js";
import { interruption } from "../io.js";
import { examples, note } from "../output.js";

const REPEAT_WARNING_MS = 60_000;

interface Flags {
  readonly threads?: number;
  readonly redis: string;
  readonly strategy?: string[];
}

export function register(command: Command): void {
  addDecideTimeoutFlag(command)
    .requiredOption("--redis <url>", "the Redis server that sweeps send their jobs to")
    .option(
      "-s, --strategy <paths>",
      "your own files or commands to offer beside the built-in ones",
      strategyList,
    )
    .addOption(threadsFlag("every core"))
    .addHelpText("after", examples("worker --redis redis://127.0.0.1:6379 -s ./mine.ts"))
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const { redis: url, strategy: files = [], threads = availableParallelism() } = flags;
  const address = shownAddress(url);
  const stray = files.find((name) => !isOwnStrategy(name));
  if (stray !== undefined)
    throw new InputError(`-s ${stray} is no path. A worker offers every built-in strategy anyway.`);
  // The only way from a job to code: whatever is not in here cannot run.
  const offered = new Map<string, { name: string; factory: AnyFactory }>();
  for (const name of [...BUILT_IN.map(({ about }) => about.name), ...files]) {
    const factory = await findStrategy(name);
    offered.set(strategyKey(name), { name, factory });
  }
  const stopped = once(interruption(), "abort");
  const pool = await startPool(threads);
  let quietUntil = 0;
  try {
    const stop = await startWorker({
      url,
      queues: [BUILT_IN_QUEUE, ...new Set(files.map(strategyKey))],
      // One more than can run, so that no thread waits for Redis.
      concurrency: threads + 1,
      async perform({ strategy, params, options, rows, decideTimeout }, market) {
        const known = offered.get(strategy);
        if (!known) throw new Error(`This worker does not offer the strategy "${strategy}".`);
        // The factory alone takes no file as a parameter, as the command line would for an ensemble.
        known.factory(params);
        if (strategyKey(known.name) !== strategy)
          throw new Error(
            `${known.name} has changed since its worker started. Restart the worker.`,
          );
        return pool.run({
          market,
          decideTimeout: givenDecideTimeout() ?? decideTimeout,
          job: { market: 0, strategy: known.name, params, options, rows },
        });
      },
      onTrouble(message) {
        if (Date.now() < quietUntil) return;
        quietUntil = Date.now() + REPEAT_WARNING_MS;
        note(`warning: Redis at ${address}: ${message}. The worker keeps trying.`);
      },
    });
    note(`Taking jobs from ${address} on ${plural(threads, "thread")}. Ctrl-C stops.`);
    await stopped;
    await stop();
  } finally {
    await pool.close();
  }
}
