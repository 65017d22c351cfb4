import { checkRun } from "../engine/run-checks.js";
import type { RunOptions } from "../engine/settings.js";
import { resolveSettings } from "../engine/settings.js";
import { type AnyStrategy, requireOnline } from "../engine/strategy/strategy.js";
import type { Summary } from "../engine/summary.js";
import { wantedColumns } from "../engine/wanted-columns.js";
import type { Market } from "../market/market.js";
import { type Failed, type Finished, isFinished, type Outcome, runJson } from "../runner/job.js";
import { isOwnStrategy, knownOrigin, originOf } from "../runner/origin.js";
import type { Significance, Stress } from "../runner/stress-figures.js";
import { InputError } from "../support/errors.js";
import { parseParam } from "../support/param.js";
import { runEntries } from "./entries.js";
import { uniqueLabels } from "./labels.js";
import type { Hooks } from "./perform.js";
import { RANK, type Rank, ranked } from "./ranking.js";
import { holm, testDifference } from "./significance.js";
import { checkStress, stressReader } from "./stress.js";
import { remember } from "./studies.js";
import { type Markets, marketsOf, runOptionsIn, type WorkOptions } from "./work.js";

export interface CompareOptions extends RunOptions, WorkOptions {
  /** The figure that orders the results; by default, growth. */
  readonly rank?: Rank;
  /** Adds `stress` to each result. */
  readonly stress?: boolean;
  /** The label or name of one strategy. Adds `significance` to the others. */
  readonly against?: string;
  /** By default every core, when the work is worth it. Only built-in strategies leave this thread. */
  readonly threads?: number;
}

export interface ComparedRun extends Summary {
  /** No other run on its market has it. */
  readonly label: string;
  readonly stress?: Stress;
  readonly significance?: Significance;
}

export interface Comparison {
  readonly markets: readonly Market[];
  /** For each market, its runs, the best first. */
  readonly groups: readonly (readonly Finished[])[];
  readonly rank: Rank;
  readonly failures: readonly Failed[];
  /** Of the strategies in their order, and of those that are not built in. */
  readonly labels: readonly string[];
  readonly own: readonly string[];
  /** In the order of the markets, and within each of the strategies. */
  readonly outcomes: readonly Outcome[];
}

/** What to keep of each run, beside its summary. */
export interface Keeping extends Pick<Hooks, "record"> {
  readonly trace?: boolean;
  /** Once the signal aborts, give the runs that have finished. */
  readonly partial?: boolean;
  out?(market: number, strategy: number): string;
}

export async function runComparison(
  given: Markets,
  chosen: AnyStrategy | readonly AnyStrategy[],
  options: CompareOptions,
  { trace, out, record, partial }: Keeping = {},
): Promise<Comparison> {
  const run = runOptionsIn(options, "compare", ["stress", "threads", "against", "rank"]);
  const rank = parseParam(RANK, options.rank, "rank");
  const strategies = [chosen ?? []].flat();
  if (strategies.length === 0) throw new InputError("Give at least one strategy to compare.");
  for (const strategy of strategies) if (!strategy?.hindsight) requireOnline(strategy);
  for (const strategy of strategies)
    if (!strategy.hindsight) strategy.checkSettings?.(resolveSettings(run));
  const labels = uniqueLabels(strategies);
  const base = baseOf(options.against, strategies, labels);
  const markets = await marketsOf(
    given,
    run,
    wantedColumns([...strategies, stressReader(options.stress)], run),
  );
  for (const market of markets) checkRun(market, run);
  if (options.stress) markets.forEach(checkStress);
  const entries = markets.flatMap((_, market) =>
    strategies.map((strategy, k) => ({
      strategy,
      job: {
        market,
        options: run,
        stress: options.stress,
        trace,
        returns: base !== undefined,
        out: out?.(market, k),
      },
    })),
  );
  const arrived: Outcome[] = [];
  await runEntries(markets, entries, options, { record }, arrived).catch((error) => {
    if (!partial || error !== options.signal?.reason) throw error;
  });
  const outcomes = arrived.map(
    (outcome, k): Outcome =>
      isFinished(outcome)
        ? { ...outcome, summary: { ...outcome.summary, label: labels[k % labels.length] } }
        : outcome,
  );
  const failures = outcomes.flatMap((outcome, k) => {
    const { strategy, job } = entries[k];
    const name =
      labels[k % labels.length] === strategy.name
        ? (knownOrigin(strategy) ?? strategy.name)
        : labels[k % labels.length];
    return isFinished(outcome)
      ? []
      : {
          ...outcome,
          error: `${name} failed on ${markets[job.market].name}: ${outcome.error}`,
        };
  });
  const origins = await Promise.all(strategies.map((strategy) => originOf(strategy, {})));
  const own = labels.filter((_, k) => isOwnStrategy(origins[k] ?? "/"));
  const groups = ranked(outcomes.filter(isFinished), rank).map((runs) => tested(runs, base));
  return { markets, groups, rank, failures, outcomes, labels, own };
}

function baseOf(
  against: string | undefined,
  strategies: readonly AnyStrategy[],
  labels: readonly string[],
) {
  if (against === undefined || labels.includes(against)) return against;
  const named = labels.filter((_, k) =>
    [strategies[k].name, knownOrigin(strategies[k])].includes(against),
  );
  if (named.length === 1) return named[0];
  throw new InputError(`--against ${against} must be one of those compared: ${labels.join(", ")}.`);
}

function tested(runs: readonly Finished[], against: string | undefined): readonly Finished[] {
  const base = runs.find(({ summary }) => summary.label === against);
  if (!base || against === undefined) return runs;
  const tests = runs.map((run) =>
    run === base ? undefined : testDifference(run.returns ?? [], base.returns ?? []),
  );
  const adjusted = holm(tests.map((test) => test?.pValue ?? null));
  return runs.map((run, k) => ({
    ...run,
    significance: tests[k] && { against, ...tests[k], adjustedPValue: adjusted[k] },
  }));
}

export const comparedRuns = ({ groups }: Comparison): ComparedRun[] =>
  groups
    .flat()
    .map((run) => ({ ...runJson(run), label: run.summary.label ?? run.summary.strategy }));

/** Runs each strategy on each market. The results come market by market, the best first and the ruined last. */
export async function compare(
  markets: Markets,
  strategies: AnyStrategy | readonly AnyStrategy[],
  options: CompareOptions = {},
): Promise<ComparedRun[]> {
  const comparison = await runComparison(markets, strategies, options);
  const [failure] = comparison.failures;
  if (failure) throw failure.badInput ? new InputError(failure.error) : new Error(failure.error);
  const { signal, onProgress, ...again } = options;
  return remember(comparedRuns(comparison), {
    comparison: () => runComparison(comparison.markets, strategies, again, { trace: true }),
  });
}
