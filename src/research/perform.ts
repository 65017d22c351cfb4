// What doing a job comes to, on whichever thread.
import { replayThrough } from "../engine/backtest.js";
import { recordSteps, type Step } from "../engine/step.js";
import type { AnyStrategy } from "../engine/strategy.js";
import { type Market, sliceRows } from "../market/market.js";
import type { Finished, Job, Outcome } from "../runner/job.js";
import { Trace } from "../runner/trace.js";
import { InputError, messageOf } from "../support/errors.js";
import { stressTest } from "./stress.js";

/** Where a run's steps are written. */
export interface Recorder {
  add(step: Step): void;
  commit(): void;
  discard(): void;
}

export interface Hooks {
  /** For a job that has an `out`. */
  record?(out: string, market: Market): Recorder;
  onBar?(periods: number): void;
}

/** One backtest, with whatever the job asks to be kept. */
export function perform(
  market: Market,
  strategy: AnyStrategy,
  job: Omit<Job, "market" | "strategy" | "params">,
  { record, onBar }: Hooks = {},
): Finished {
  const files = job.out === undefined ? undefined : record?.(job.out, market);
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

export const failed = (error: unknown): Outcome => ({
  error: messageOf(error),
  badInput: error instanceof InputError,
});

/** Reports a failure instead of throwing it, so that the other jobs carry on. */
export function attempt(market: Market, make: () => AnyStrategy, job: Job, hooks?: Hooks): Outcome {
  try {
    return perform(job.rows ? sliceRows(market, ...job.rows) : market, make(), job, hooks);
  } catch (error) {
    return failed(error);
  }
}
