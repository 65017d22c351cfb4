// What doing a job comes to, on whichever thread.
import { openBacktest } from "../engine/backtest.js";
import { type Allocation, ordersUpTo, type Step } from "../engine/step.js";
import type { AnyStrategy } from "../engine/strategy/strategy.js";
import { type Sheet, TearSheet } from "../engine/tear-sheet.js";
import { type Market, sliceRows } from "../market/market.js";
import type { Finished, Job, Outcome } from "../runner/job.js";
import { Trace } from "../runner/trace.js";
import { InputError, messageOf } from "../support/errors.js";
import { stressTest } from "./stress.js";

/** Where a run's steps are written. */
export interface Recorder {
  add(step: Step): void;
  commit(sheet: Sheet): void;
  discard(): void;
}

export interface Hooks {
  /** For a job that has an `out`. */
  record?(out: string, market: Market): Recorder;
  onBar?(periods: number): void;
}

/** One backtest, with whatever the job asks to be kept. */
export function perform(
  given: Market,
  strategy: AnyStrategy,
  job: Omit<Job, "market" | "strategy" | "params">,
  { record, onBar }: Hooks = {},
): Finished {
  const run = openBacktest(given, strategy, job.options);
  const { market } = run;
  const files = job.out === undefined ? undefined : record?.(job.out, market);
  const trace = job.trace ? new Trace() : undefined;
  const course = files || trace || job.yearly ? new TearSheet(job.trace === true) : undefined;
  const returns = job.returns ? ([] as number[]) : undefined;
  let opened: Allocation | undefined;
  try {
    const describe = files || trace ? run.recordSteps() : undefined;
    run.replay(() => {
      onBar?.(run.periods);
      if (job.counter) job.counter[0] = run.periods;
      if (run.periods > 0) returns?.push(run.equity().periodReturn);
      if (!describe) return course?.add(run.equity());
      const step = describe();
      course?.add(step.closed, ordersUpTo(step, opened));
      opened = step.opened;
      files?.add(step);
      trace?.add(step);
    });
    const [summary, prices] = [run.summary(), run.prices()];
    const sheet = course?.finish((symbol) => prices[market.symbols.indexOf(symbol)], summary);
    if (sheet) files?.commit(sheet);
    const stress = job.stress ? stressTest(market, strategy, job.options) : undefined;
    return {
      summary,
      stress,
      sheet,
      returns,
      ...(trace && { trace: trace.points, symbols: market.symbols }),
    };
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
    if (!job.rows) return perform(market, make(), job, hooks);
    // Rows to train on may lie before the start.
    return perform(
      sliceRows(market, ...job.rows),
      make(),
      { ...job, options: { ...job.options, start: null } },
      hooks,
    );
  } catch (error) {
    return failed(error);
  }
}
