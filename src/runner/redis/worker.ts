// The worker's end of the queue.
import { Worker } from "bullmq";
import { messageOf } from "../../support/errors.js";
import type { Outcome } from "../job.js";
import { contentHash, decodeMarket, type PackedMarket } from "../packed-market.js";
import {
  connect,
  marketKey,
  PREFIX,
  promptly,
  queueName,
  type WireJob,
  wireJob,
  workerKey,
} from "./connection.js";

// A dead worker's job is taken up again once its lock has run out and two checks have passed.
const LOCK_MS = 6000;
const STALL_CHECK_MS = 3000;
const MOST_STALLS = 5;
const HEARTBEAT_MS = 1000;
const MARKETS_KEPT = 16;

export interface WorkerSetup {
  readonly url: string;
  readonly queues: readonly string[];
  readonly concurrency: number;
  /** Must leave the event loop free, which renews the job's lock. */
  perform(job: WireJob, market: PackedMarket): Promise<Outcome>;
  onTrouble(message: string): void;
}

/** Takes jobs until the function returned is called. Jobs under way then go to another worker. */
export async function startWorker(setup: WorkerSetup): Promise<() => Promise<void>> {
  const connection = await connect(setup.url, true);
  const markets = new Map<string, Promise<PackedMarket>>();
  const download = async (hash: string) => {
    const bytes = await connection.getBuffer(marketKey(hash));
    if (bytes && contentHash(bytes) === hash) return decodeMarket(bytes);
    markets.delete(hash);
    throw new Error("The job's prices are missing from Redis, or damaged.");
  };
  const marketFor = (hash: string) => {
    const market = markets.get(hash) ?? download(hash);
    markets.set(hash, market);
    for (const oldest of markets.keys()) if (markets.size > MARKETS_KEPT) markets.delete(oldest);
    return market;
  };
  const take = async ({ data }: { data: unknown }): Promise<Outcome> => {
    const job = wireJob.safeParse(data).data;
    if (!job) throw new Error("The job is malformed.");
    return setup.perform(job, await marketFor(job.market));
  };
  const workers = setup.queues.map((queue) =>
    new Worker(queueName(queue), take, {
      connection,
      prefix: PREFIX,
      concurrency: setup.concurrency,
      lockDuration: LOCK_MS,
      stalledInterval: STALL_CHECK_MS,
      maxStalledCount: MOST_STALLS,
    }).on("error", (error) => setup.onTrouble(messageOf(error))),
  );
  await Promise.all(workers.map((worker) => worker.waitUntilReady()));
  const keys = setup.queues.map(workerKey);
  const announce = async () => {
    if (connection.status !== "ready") return;
    await Promise.all(keys.map((key) => connection.set(key, "1", "PX", LOCK_MS))).catch((error) =>
      setup.onTrouble(messageOf(error)),
    );
  };
  await announce();
  const heartbeat = setInterval(announce, HEARTBEAT_MS);
  return async () => {
    clearInterval(heartbeat);
    // Any other worker puts the keys back with its next heartbeat.
    const leaving = promptly(connection.del(keys), HEARTBEAT_MS);
    await Promise.allSettled([leaving, ...workers.map((worker) => promptly(worker.close(true)))]);
    connection.disconnect();
  };
}
