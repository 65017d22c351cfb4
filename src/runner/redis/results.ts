// The results of jobs, from a queue's stream of events. BullMQ's own reader of that stream needs
// the CLIENT command, which hosted servers often forbid.
import type { Redis } from "ioredis";
import type { Outcome } from "../job.js";

/** Whatever happens after this call comes later in the stream than the id that it returns. */
export async function lastEventId(redis: Redis, stream: string): Promise<string> {
  const [last] = await redis.xrevrange(stream, "+", "-", "COUNT", 1);
  return last?.[0] ?? "0";
}

/** Reads until the connection closes, and then rejects. It blocks the connection meanwhile. */
export async function readResults(
  redis: Redis,
  stream: string,
  after: string,
  onResult: (jobId: string, outcome: Outcome) => void,
): Promise<never> {
  for (let last = after; ; ) {
    const reply = await redis.xread("BLOCK", 10_000, "STREAMS", stream, last);
    for (const [id, fields] of reply?.[0][1] ?? []) {
      last = id;
      const field = (name: string) =>
        fields[fields.findIndex((key, k) => k % 2 === 0 && key === name) + 1];
      if (field("event") === "completed")
        onResult(field("jobId"), JSON.parse(field("returnvalue")));
      if (field("event") === "failed") onResult(field("jobId"), { error: field("failedReason") });
    }
  }
}
