// The sweep's end of the queue.

import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import { givenDecideTimeout } from "../../bridge/timeout.js";
import { InputError, messageOf, OperationError } from "../../support/errors.js";
import type { Job, Outcome, Runner } from "../job.js";
import { contentHash } from "../packed-market.js";
import {
  connect,
  marketKey,
  PREFIX,
  promptly,
  queueName,
  shownAddress,
  type WireJob,
  workerKey,
} from "./connection.js";
import { lastEventId, readResults } from "./results.js";

// Enough to keep many workers busy, and few enough that a killed sweep leaves little behind.
const JOBS_IN_FLIGHT = 256;
const MARKET_TTL_S = 24 * 3600;
const LARGEST_VALUE = 512 * 2 ** 20;
const CHECK_MS = 250;
const FIRST_WORKER_MS = 4000;
const PATIENCE_MS = 30_000;

export interface RedisSweep {
  readonly url: string;
  readonly queue: string;
  /** The strategy as workers know it. */
  readonly strategy: string;
  /** Each as `encodeMarket` gives it. */
  readonly markets: readonly Buffer[];
  /** The arguments that a suitable worker is started with, beside its address. */
  readonly workerFlags: string;
}

export async function redisRunner(sweep: RedisSweep): Promise<Runner> {
  if (sweep.markets.some((bytes) => bytes.length > LARGEST_VALUE))
    throw new InputError("A market of over 512 MB does not fit in Redis. Select part of it.");
  const address = shownAddress(sweep.url);
  const connection = await connect(sweep.url, false);
  const queue = new Queue<WireJob>(queueName(sweep.queue), { connection, prefix: PREFIX });
  const listener = connection.duplicate();
  const waiting = new Map<
    string,
    { resolve(outcome: Outcome): void; reject(error: Error): void }
  >();
  const stopped = new AbortController();
  const fail = (error: unknown) => {
    if (stopped.signal.aborted) return;
    stopped.abort(
      error instanceof OperationError
        ? error
        : new OperationError(`Redis at ${address} failed: ${messageOf(error)}`),
    );
    for (const { reject } of waiting.values()) reject(stopped.signal.reason);
  };
  const settle = (id: string, outcome: Outcome) => {
    waiting.get(id)?.resolve(outcome);
    waiting.delete(id);
  };
  queue.on("error", fail);
  listener.on("error", fail);

  const hashes = sweep.markets.map(contentHash);
  const shareMarkets = async () => {
    for (const [k, hash] of hashes.entries()) {
      if (!(await connection.expire(marketKey(hash), MARKET_TTL_S)))
        await connection.set(marketKey(hash), sweep.markets[k], "EX", MARKET_TTL_S);
    }
  };
  const awaitWorker = async (patienceMs: number) => {
    const deadline = Date.now() + patienceMs;
    while (!(await promptly(connection.exists(workerKey(sweep.queue)), PATIENCE_MS))) {
      if (Date.now() > deadline) {
        throw new OperationError(
          `No worker at ${address} can run this sweep. Start one, of the same version: trimtab worker --redis ${address}${sweep.workerFlags}`,
        );
      }
      await sleep(CHECK_MS, undefined, stopped);
    }
  };
  const watch = async () => {
    for (;;) {
      await sleep(4 * CHECK_MS, undefined, stopped);
      await awaitWorker(PATIENCE_MS);
      await shareMarkets();
    }
  };
  // Not before the first job, since a sweep that is all in its --db needs no worker.
  let ready: Promise<void> | undefined;
  const prepare = async () => {
    await awaitWorker(FIRST_WORKER_MS);
    await shareMarkets();
    // The place to read from is fixed before any job is sent, so that no early result is missed.
    const stream = queue.toKey("events");
    const after = await promptly(lastEventId(connection, stream), PATIENCE_MS);
    readResults(listener, stream, after, settle).catch(fail);
    watch().catch(fail);
  };

  return {
    width: JOBS_IN_FLIGHT,
    async run({ market, params, options, rows }: Job) {
      ready ??= prepare().catch(fail);
      await ready;
      stopped.signal.throwIfAborted();
      const jobId = randomUUID();
      const job = {
        market: hashes[market],
        strategy: sweep.strategy,
        params,
        options: { ...options },
        rows,
        decideTimeout: givenDecideTimeout(),
      };
      return new Promise((resolve, reject) => {
        waiting.set(jobId, { resolve, reject });
        queue.add("run", job, { jobId, removeOnComplete: true, removeOnFail: true }).catch(fail);
      });
    },
    async close() {
      stopped.abort();
      listener.disconnect();
      await Promise.allSettled([promptly(queue.close())]);
      connection.disconnect();
    },
  };
}
