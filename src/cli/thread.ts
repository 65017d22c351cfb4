// What each thread of the pool runs. It is here because it has to find strategies by name.

import { givenDecideTimeout, setDecideTimeout } from "../bridge/timeout.js";
import { recordFiles } from "../output/csv/run-files.js";
import { attempt, failed } from "../research/perform.js";
import type { Outcome } from "../runner/job.js";
import { unpackMarket } from "../runner/packed-market.js";
import type { Task } from "../runner/threads.js";
import { makeStrategy } from "./catalogue.js";

const inherited = givenDecideTimeout();

export default function run({ job, market, decideTimeout }: Task): Promise<Outcome> {
  setDecideTimeout(decideTimeout ?? inherited);
  return makeStrategy(job.strategy ?? "", job.params).then(
    (strategy) => attempt(unpackMarket(market), () => strategy, job, { record: recordFiles }),
    failed,
  );
}
