import { replayThrough } from "../../engine/backtest.js";
import { recordSteps } from "../../engine/step.js";
import type { AnyStrategy } from "../../engine/strategy.js";
import { type Market, sliceRows } from "../../market/market.js";
import { RunFiles } from "../../report/run-files.js";
import type { Finished, Job, Outcome } from "../../research/job.js";
import { stressTest } from "../../research/stress.js";
import { Trace } from "../../research/trace.js";
import { InputError, messageOf } from "../../support/errors.js";
import { makeStrategy } from "../catalogue.js";

/** One backtest, with whatever the job asks to be kept. `onBar` hears how far it has got. */
export function execute(
  market: Market,
  strategy: AnyStrategy,
  job: Omit<Job, "market" | "strategy" | "params">,
  onBar?: (periods: number) => void,
): Finished {
  const files = job.out === undefined ? undefined : new RunFiles(job.out, market.symbols);
  const trace = job.trace ? new Trace() : undefined;
  try {
    const summary = replayThrough(market, strategy, job.options, (engine) => {
      const describe = files || trace ? recordSteps(engine) : undefined;
      return () => {
        onBar?.(engine.books.periods);
        if (!describe) return;
        const step = describe();
        files?.add(step);
        trace?.add(step);
      };
    });
    files?.commit();
    const stress = job.stress ? stressTest(market, strategy, job.options) : undefined;
    return { summary, stress, trace: trace?.points };
  } finally {
    files?.discard();
  }
}

/** Reports a failure instead of throwing it, so that the other jobs carry on. */
export async function attempt(market: Market, job: Job): Promise<Outcome> {
  try {
    const part = job.rows ? sliceRows(market, ...job.rows) : market;
    return execute(part, await makeStrategy(job.strategy, job.params), job);
  } catch (error) {
    return { error: messageOf(error), badInput: error instanceof InputError };
  }
}
