// One backtest as plain data, so that it can run on this thread, on another, or on another machine.
import type { RunOptions } from "../engine/settings.js";
import type { Summary } from "../engine/summary.js";
import type { Sheet } from "../engine/tear-sheet.js";
import type { Rows } from "../market/market.js";
import type { Significance, Stress } from "./stress-figures.js";
import type { TracePoint } from "./trace.js";

export interface Job {
  /** An index into the runner's markets. */
  readonly market: number;
  /** A name, or the path of a module; undefined for a strategy that only this thread has. */
  readonly strategy: string | undefined;
  readonly params: Readonly<Record<string, unknown>>;
  readonly options: RunOptions;
  /** Only this part of the market. */
  readonly rows?: Rows;
  readonly stress?: boolean;
  readonly trace?: boolean;
  /** Keep the calendar returns, which a trace and files have anyway. */
  readonly yearly?: boolean;
  /** Keep each period's return. */
  readonly returns?: boolean;
  /** Shared memory, in which to keep the number of periods done. */
  readonly counter?: Int32Array;
  /** A folder for the run's CSV files. */
  readonly out?: string;
}

export interface Finished {
  readonly summary: Summary;
  readonly stress?: Stress;
  readonly trace?: readonly TracePoint[];
  /** Those of the trace's weights. */
  readonly symbols?: readonly string[];
  readonly sheet?: Sheet;
  readonly returns?: readonly number[];
  readonly significance?: Significance;
}

/** A run as --json prints it. */
export const runJson = ({ summary, stress, significance }: Finished) => ({
  ...summary,
  ...(stress && { stress }),
  ...(significance && { significance }),
});

export interface Failed {
  readonly error: string;
  /** Whether the input was at fault. */
  readonly badInput?: boolean;
}

export type Outcome = Finished | Failed;

export const isFinished = (outcome: Outcome): outcome is Finished => "summary" in outcome;

/** The exit status after a failure: 2 if bad input stopped every run, and otherwise 1. */
export const failureStatus = (outcomes: readonly Outcome[]) =>
  outcomes.every((outcome) => !isFinished(outcome) && outcome.badInput) ? 2 : 1;

export interface Runner {
  /** How many jobs to keep under way. */
  readonly width: number;
  /** Resolves also when the job fails. It rejects only when no job can run. */
  run(job: Job): Promise<Outcome>;
  close(): Promise<void>;
}

/** Runs every job, drawing the next only when there is room for it, and then closes the runner. */
export async function runAll<Tag>(
  runner: Runner,
  jobs: Iterable<readonly [Tag, Job]>,
  onOutcome: (outcome: Outcome, tag: Tag, job: Job) => void,
  signal?: AbortSignal,
): Promise<void> {
  const waiting = jobs[Symbol.iterator]();
  const lane = async () => {
    for (let next = waiting.next(); !next.done; next = waiting.next()) {
      const [tag, job] = next.value;
      signal?.throwIfAborted();
      const outcome = await runner.run(job);
      signal?.throwIfAborted();
      onOutcome(outcome, tag, job);
    }
  };
  let stop = () => {};
  const aborted = new Promise<never>((_, reject) => {
    stop = () => reject(signal?.reason);
  });
  signal?.addEventListener("abort", stop);
  try {
    await Promise.race([aborted, Promise.all(Array.from({ length: runner.width }, lane))]);
  } finally {
    signal?.removeEventListener("abort", stop);
    await runner.close();
  }
}
