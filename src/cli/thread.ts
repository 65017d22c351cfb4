// What each thread of the pool runs. It is here because it has to find strategies by name.
import { marketOf } from "../market/market.js";
import { recordFiles } from "../output/csv/run-files.js";
import { attempt, failed } from "../research/perform.js";
import type { Outcome } from "../runner/job.js";
import type { Task } from "../runner/threads.js";
import { makeStrategy } from "./catalogue.js";

export default function run({ job, market }: Task): Promise<Outcome> {
  return makeStrategy(job.strategy ?? "", job.params).then(
    (strategy) =>
      attempt(marketOf(market.facts, market.block), () => strategy, job, { record: recordFiles }),
    failed,
  );
}
