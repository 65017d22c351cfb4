// What each thread of the pool runs. It is here because it has to find strategies by name.

import { recordFiles } from "../output/csv/run-files.js";
import { attempt, failed } from "../research/perform.js";
import type { Outcome } from "../runner/job.js";
import { unpackMarket } from "../runner/packed-market.js";
import type { Task } from "../runner/threads.js";
import { makeStrategy } from "./catalogue.js";

export default function run({ job, market }: Task): Promise<Outcome> {
  return makeStrategy(job.strategy ?? "", job.params).then(
    (strategy) => attempt(unpackMarket(market), () => strategy, job, { record: recordFiles }),
    failed,
  );
}
