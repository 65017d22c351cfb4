import { messageOf } from "../support/errors.js";
import { packageFile } from "../support/package-file.node.js";
import type { Job, Outcome } from "./job.js";
import type { PackedMarket } from "./packed-market.js";

/** What a thread is sent. The prices are shared, not copied. */
export interface Task {
  readonly job: Job;
  readonly market: PackedMarket;
  /** In milliseconds, in place of the one that the thread was started with. */
  readonly decideTimeout?: number;
}

export interface Pool {
  readonly threads: number;
  /** How many tasks to keep under way. */
  readonly width: number;
  run(task: Task): Promise<Outcome>;
  close(): Promise<void>;
}

/** With a `depth` above 1, a thread holds further tasks, and need not wait to be sent the next. */
export async function startPool(threads: number, depth = 1): Promise<Pool> {
  const { Piscina } = await import("piscina");
  const pool = new Piscina({
    filename: packageFile("dist/worker.js"),
    minThreads: threads,
    maxThreads: threads,
    concurrentTasksPerWorker: depth,
  });
  return {
    threads,
    width: 2 * threads * depth,
    // A thread that dies takes only its own jobs with it.
    run: (task) => pool.run(task).catch((error) => ({ error: messageOf(error) })),
    close: () => pool.destroy(),
  };
}
