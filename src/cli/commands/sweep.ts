import { join } from "node:path";
import { type Command, Option } from "commander";
import { plural } from "../../report/format.js";
import { OutputFile } from "../../report/output-file.js";
import { summariesCsv } from "../../report/ranking-table.js";
import { folderNames } from "../../report/run-files.js";
import { gridLabel, type SweepView, sweepPage, sweepText } from "../../report/sweep-views.js";
import { type Analysis, marketFindings, walkForwards } from "../../research/findings.js";
import { failureStatus } from "../../research/job.js";
import { scoreOf } from "../../research/ranking.js";
import { type Failure, jobCount, sweep } from "../../research/sweep.js";
import { InputError } from "../../support/errors.js";
import { param } from "../../support/param.js";
import { DATA_HELP, openMarkets } from "../data-flags.js";
import { checkedFlag } from "../flags.js";
import { execute } from "../jobs/execute.js";
import { earlyPool, threadsFlag, withProgress } from "../jobs/local.js";
import { type RunnerFlags, sweepRunner } from "../jobs/sweep-runner.js";
import { examples, jsonArray, note, pour, print, warn } from "../output.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";
import { addPlanFlags, gridOf, type PlanFlags, planOf } from "../sweep-flags.js";

const TOP = param.integer({ description: "rows of the table", default: 15, min: 1 });
const FAILURES_SHOWN = 5;

interface Flags extends PlanFlags, RunnerFlags, ReportFlag {
  readonly top?: number;
  readonly csv?: boolean;
  readonly out?: string;
}

export function register(command: Command): void {
  addReportFlag(addPlanFlags(command.argument("<data...>", DATA_HELP)))
    .addOption(checkedFlag("--top <n>", TOP).conflicts(["json", "csv"]))
    .addOption(new Option("--csv", "print every run as CSV").conflicts("json"))
    .option("--out <dir>", "write summary.csv, and the best run's files for each market")
    .option("--db <file>", "keep finished runs, so that the same command carries on")
    .option("--redis <url>", "run on the workers that listen there")
    .addOption(threadsFlag().conflicts("redis"))
    .addHelpText(
      "after",
      examples(
        "sweep demo -s olmar-1 --grid window=3:12:1 --grid cost=0,5bp,0.1% --report",
        "sweep demo -s olmar-1 --grid window=3,5,10,20 --walk-forward",
      ),
    )
    .action(run);
}

async function run(data: string[], flags: Flags): Promise<void> {
  if (flags.csv && flags.walkForward && !flags.report)
    throw new InputError("--csv lists the runs and would not show --walk-forward. Use --json.");
  const report = openReport(flags);
  const { grid, make } = await gridOf(flags, data.length);
  const runs = grid.candidates.length * grid.scenarios.length * data.length;
  const pool = flags.redis === undefined ? await earlyPool(runs, flags) : undefined;
  const prices = await openMarkets(data, flags);
  const plan = planOf(grid, prices, flags);
  const analysis = { plan, markets: prices, make };
  const csv = flags.out === undefined ? undefined : new OutputFile(join(flags.out, "summary.csv"));
  const { runner, reused } = await sweepRunner(plan, prices, flags, pool);
  const { contests, failures } = await withProgress("Sweep", runner, jobCount(plan), (onDone) =>
    sweep(plan, runner, onDone),
  );
  if (reused() > 0) note(`${plural(reused(), "finished run")} came from ${flags.db}.`);
  const markets = marketFindings(contests, analysis);
  const walks = walkForwards(contests, analysis);
  const warnings = [
    ...markets.map(({ runs }) => runs[0]),
    ...walks.map((walk) => walk.outOfSample),
  ].flatMap(({ summary }) => summary.warnings);
  const errors = failureLines(failures, analysis);
  warn(warnings);
  if (markets.length > 0) {
    const view = { plan, markets, walks, warnings: [...errors, ...new Set(warnings)] };
    const summaries = markets.flatMap(({ runs }) => runs.map(({ summary }) => summary));
    if (flags.json) await pour(jsonText(overview(view, reused(), failures), summaries));
    else if (flags.csv) await pour(summariesCsv(summaries));
    else print(flags, null, () => sweepText(view, flags.top ?? TOP.default));
    csv?.commit(summariesCsv(summaries));
    if (flags.out !== undefined) writeBestRuns(flags.out, view, analysis);
    report?.(sweepPage(view));
  }
  for (const line of errors) note(`error: ${line}`);
  if (errors.length > 0) process.exitCode = markets.length === 0 ? failureStatus(failures) : 1;
}

function failureLines(failures: readonly Failure[], { plan, markets }: Analysis): string[] {
  const lines = failures
    .slice(0, FAILURES_SHOWN)
    .map(
      ({ job, error }) =>
        `${gridLabel(plan.grid.axes, job)} failed on ${markets[job.market].name}: ${error}`,
    );
  const rest = failures.length - lines.length;
  return rest > 0 ? [...lines, `${plural(rest, "more run")} failed.`] : lines;
}

function writeBestRuns(out: string, view: SweepView, { markets, make }: Analysis): void {
  const folders = folderNames(markets.map(({ name }) => name));
  for (const { runs } of view.markets) {
    const { market, params, options } = runs[0].job;
    execute(markets[market], make(params), { options, out: join(out, folders[market]) });
  }
}

function overview({ plan, markets, walks }: SweepView, reused: number, failures: Failure[]) {
  const bests = markets.map(({ runs, luckySharpe, deflatedSharpe }) => ({
    best: runs[0].summary,
    trials: runs.length,
    luckySharpe,
    deflatedSharpe,
  }));
  return {
    grid: Object.fromEntries(plan.grid.axes.map(({ key, values }) => [key, values])),
    rank: plan.rank,
    ...bests.reduce((a, b) => (scoreOf(b.best, plan.rank) > scoreOf(a.best, plan.rank) ? b : a)),
    markets: bests,
    walkForward: walks.map(({ folds, switches, outOfSample, inSample }) => ({
      folds,
      switches,
      outOfSample: outOfSample.summary,
      inSample: inSample.summary,
    })),
    reused,
    failures: failures.map(({ job: { params, options }, error }) => ({ params, options, error })),
  };
}

/** In pieces, as a million summaries do not fit in one string. */
function* jsonText(head: object, runs: Iterable<object>): Generator<string> {
  yield `${JSON.stringify(head, null, 2).slice(0, -2)},\n  "runs": `;
  yield* jsonArray(runs);
  yield "}\n";
}
