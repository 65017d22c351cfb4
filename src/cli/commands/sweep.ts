import { join } from "node:path";
import { type Command, Option } from "commander";
import { folderNames, recordFiles } from "../../output/csv/run-files.js";
import { plural } from "../../output/format.js";
import { OutputFile } from "../../output/output-file.js";
import { summariesCsv } from "../../output/views/ranking-table.js";
import { sweepPage, sweepText, sweepView } from "../../output/views/sweep-views.js";
import { perform } from "../../research/perform.js";
import { RANKS } from "../../research/ranking.js";
import {
  runSweep,
  type SweepOptions,
  type SweepResult,
  type SweepStudy,
  sweepResult,
  TEST,
  TRAIN,
} from "../../research/sweep/sweep.js";
import { failureStatus } from "../../runner/job.js";
import { InputError } from "../../support/errors.js";
import { param } from "../../support/param.js";
import { readVariant, strategyMaker } from "../catalogue.js";
import {
  addColumnFlag,
  addDataFlags,
  DATA_HELP,
  type DataFlags,
  openMarkets,
} from "../data-flags.js";
import {
  addRunFlags,
  addStrategyFlags,
  checkedFlag,
  collect,
  paramsOf,
  type RunFlags,
  runOptionsOf,
  splitPair,
  threadsFlag,
} from "../flags.js";
import { setExitStatus } from "../io.js";
import { examples, jsonArray, note, pour, print, warn } from "../output.js";
import { withProgress } from "../progress.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";

const TOP = param.integer({ description: "rows of the table", default: 15, min: 1 });

interface Flags extends RunFlags, DataFlags, ReportFlag, SweepOptions {
  readonly grid: string[];
  readonly top?: number;
  readonly csv?: boolean;
  readonly out?: string;
}

export function register(command: Command): void {
  addStrategyFlags(command.argument("<data...>", DATA_HELP))
    .requiredOption(
      "--grid <key=values>",
      "a parameter or run flag to vary: a,b,c or from:to:step; repeats",
      collect,
    )
    .addOption(
      new Option("--rank <figure>", "what makes a run best").choices(RANKS).default("growth"),
    )
    .option("--walk-forward", "choose on a trailing window, and trade the next")
    .addOption(checkedFlag("--train <periods>", TRAIN))
    .addOption(checkedFlag("--test <periods>", { ...TEST, default: null }));
  addReportFlag(addDataFlags(addRunFlags(addColumnFlag(command))))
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
  const csv = flags.out === undefined ? undefined : new OutputFile(join(flags.out, "summary.csv"));
  const { rank, walkForward, train, test, threads, db, redis } = flags;
  const variant = readVariant(flags.strategy);
  const params = { ...paramsOf(flags), ...variant.params };
  const options = {
    ...runOptionsOf(flags),
    params,
    rank,
    walkForward,
    train,
    test,
    threads,
    db,
    redis,
  };
  const factory = await strategyMaker(variant.name, params);
  const axes = flags.grid.map((text) => splitPair(text, "--grid"));
  const source = {
    count: data.length,
    open: (columns: readonly string[]) => openMarkets(data, flags, columns),
  };
  const study = await withProgress("Sweep", (onProgress) =>
    runSweep(source, factory, axes, { ...options, onProgress }),
  );
  if (study.reused > 0) note(`${plural(study.reused, "finished run")} came from ${db}.`);
  const view = sweepView(study);
  warn(view.notices);
  if (study.findings.length > 0) {
    const result = sweepResult(study);
    if (flags.json) await pour(jsonText(result));
    else if (flags.csv) await pour(summariesCsv(result.runs));
    else print(flags, null, () => sweepText(view, flags.top ?? TOP.default));
    csv?.commit(summariesCsv(result.runs));
    if (flags.out !== undefined) writeBestRuns(flags.out, study);
    report?.(sweepPage(view));
  }
  for (const line of view.errors) note(`error: ${line}`);
  if (view.errors.length > 0)
    setExitStatus(study.findings.length === 0 ? failureStatus(study.failures) : 1);
}

function writeBestRuns(out: string, { findings, markets, make }: SweepStudy): void {
  const folders = folderNames(markets.map(({ name }) => name));
  for (const { runs } of findings) {
    const { market, params, options } = runs[0].job;
    perform(
      markets[market],
      make(params),
      { options, out: join(out, folders[market]) },
      { record: recordFiles },
    );
  }
}

/** In pieces, as a million summaries do not fit in one string. */
function* jsonText({ runs, ...head }: SweepResult): Generator<string> {
  yield `${JSON.stringify(head, null, 2).slice(0, -2)},\n  "runs": `;
  yield* jsonArray(runs);
  yield "}\n";
}
