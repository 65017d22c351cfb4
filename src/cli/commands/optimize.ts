import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import {
  frontierOf,
  type Milestone,
  OPTIMIZE_OPTIONS,
  type OptimizeOptions,
  solveProblem,
} from "../../models/optimize.js";
import { modelOf } from "../../models/plan.js";
import { readProblem } from "../../models/problem-file.js";
import { figure } from "../../output/format.js";
import { planPage, planText } from "../../output/views/plan-views.js";
import { fileError } from "../../support/errors.js";
import { parseJson } from "../../support/json.js";
import { addJsonFlag, checkedFlag } from "../flags.js";
import { interruption, running } from "../io.js";
import { examples, type JsonFlag, print, warn } from "../output.js";
import { progressBar } from "../progress.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";

interface Flags
  extends JsonFlag,
    ReportFlag,
    Pick<OptimizeOptions, "solver" | "seed" | "timeLimit"> {}

export function register(command: Command): void {
  command
    .argument("<problem>", "a JSON problem file, or - for standard input")
    .option("--solver <name>", "exact, or the paper's method: bas, tabu or bat (default: exact)")
    .addOption(checkedFlag("--seed <n>", OPTIMIZE_OPTIONS.seed))
    .addOption(checkedFlag("--time-limit <seconds>", OPTIMIZE_OPTIONS.timeLimit));
  addReportFlag(addJsonFlag(command))
    .addHelpText(
      "after",
      examples("optimize replays/problems/insurance.json --solver bas --seed 7"),
    )
    .action(run);
}

async function readJson(path: string): Promise<unknown> {
  const bytes = await (path === "-" ? buffer(running().io.stdin) : readFile(path)).catch(
    (error) => {
      throw fileError("read", path, error);
    },
  );
  // The decoder drops a byte-order mark; Windows shells write UTF-16.
  return parseJson(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes), path);
}

async function run(path: string, flags: Flags): Promise<void> {
  const file = readProblem(await readJson(path), path);
  warn(file.warnings);
  const report = openReport(flags);
  const signal = interruption();
  const { solver, seed, timeLimit = OPTIMIZE_OPTIONS.timeLimit.default } = flags;
  const progress = progressBar("Solving");
  const history: Milestone[] = [];
  const onProgress = (milestone: Milestone) => {
    if (report) history.push(milestone);
    progress.update(
      milestone.seconds,
      timeLimit,
      `best ${figure(milestone.objective)}, bound ${figure(milestone.bound)}`,
    );
  };
  const optimum = await solveProblem(file, { solver, seed, timeLimit, signal, onProgress }).finally(
    () => progress.clear(),
  );
  const { labels } = modelOf(file.problem);
  print(flags, optimum, () => planText(optimum, labels));
  report?.(planPage(path, optimum, labels, history, await frontierOf(file.problem, signal)));
}
