// Runs strategies on markets: the longest first, on every core, with progress within each run.
import { type AnyStrategy, labelOf } from "../engine/strategy/strategy.js";
import type { Market } from "../market/market.js";
import { effortOf } from "../runner/effort.js";
import { type Job, type Outcome, runAll } from "../runner/job.js";
import { localRunner, poolFor } from "../runner/local.js";
import { originOf, paramsOf, waitsForProgram } from "../runner/origin.js";
import { attempt, type Hooks } from "./perform.js";
import { USUAL_RUNS } from "./stress.js";
import { Watch } from "./watch.js";
import type { WorkOptions } from "./work.js";

const LONG_NS = 1e9;

export interface Entry {
  readonly strategy: AnyStrategy;
  readonly job: Omit<Job, "strategy" | "params">;
}

/** The outcome of each entry, in their order. They are written to `outcomes` as they come. */
export async function runEntries(
  markets: readonly Market[],
  entries: readonly Entry[],
  { threads, signal, onProgress }: WorkOptions & { readonly threads?: number },
  hooks: Hooks = {},
  outcomes: Outcome[] = [],
): Promise<Outcome[]> {
  const runs = entries.map(({ strategy, job }) => {
    const { name, symbols, rows } = markets[job.market];
    const guess = effortOf(strategy.name, symbols.length, rows) * (job.stress ? USUAL_RUNS : 1);
    return { name: `${labelOf(strategy)} on ${name}`, periods: rows - 1, guess };
  });
  const origins = await Promise.all(
    entries.map(({ strategy }) => originOf(strategy, paramsOf(strategy))),
  );
  const portable = origins.filter((origin) => origin !== undefined).length;
  const long =
    runs.some(({ guess }) => guess > LONG_NS) ||
    entries.some(({ strategy }, k) => waitsForProgram(origins[k] ?? "", paramsOf(strategy)));
  const pool = await poolFor(
    markets,
    portable,
    threads,
    entries[0]?.job.stress ? USUAL_RUNS : 1,
    long,
  );
  const watch = onProgress && new Watch(runs, pool?.threads ?? 1, onProgress);
  const jobs = entries.map(
    ({ strategy, job }, k): Job => ({
      ...job,
      params: paramsOf(strategy),
      strategy: origins[k],
      counter: watch?.counterOf(k),
    }),
  );
  const here = (job: Job) => {
    const k = jobs.indexOf(job);
    const onBar = watch && ((periods: number) => periods % 16 === 1 && watch.step(k, periods));
    return attempt(markets[job.market], () => entries[k].strategy, job, { ...hooks, onBar });
  };
  const order = [...jobs.entries()].sort(([a], [b]) => runs[b].guess - runs[a].guess);
  // Where slow runs would fill every thread for minutes, the last takes the quick ones first: an
  // interrupted comparison then has something to show.
  const last = (pool?.threads ?? 1) - 1;
  if (runs[order[last]?.[0]]?.guess > 60 * LONG_NS) order.push(...order.splice(last).reverse());
  const note = (outcome: Outcome, k: number) => {
    outcomes[k] = outcome;
    watch?.end(k);
  };
  try {
    await runAll(localRunner(markets, pool, here), order, note, signal);
  } finally {
    watch?.close();
  }
  return outcomes;
}
