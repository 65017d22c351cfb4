import { join } from "node:path";
import type { Command } from "commander";
import { checkRun } from "../../engine/backtest.js";
import { writeOutput } from "../../report/output-file.js";
import {
  HINDSIGHT_NOTE,
  marketHeading,
  rankingTable,
  summariesCsv,
} from "../../report/ranking-table.js";
import { folderNames } from "../../report/run-files.js";
import { comparisonPage } from "../../report/run-pages.js";
import { sectionText } from "../../report/section-text.js";
import { flatStress, isStressed, stressTable } from "../../report/stress-views.js";
import { settingsLabel } from "../../report/summary-table.js";
import { wrap } from "../../report/table.js";
import { type Finished, failureStatus, isFinished, type Job, runJson } from "../../research/job.js";
import { ranked } from "../../research/ranking.js";
import { checkStress } from "../../research/stress.js";
import { addDataFlags, DATA_HELP, type DataFlags, openMarkets } from "../data-flags.js";
import {
  addRunFlags,
  addStressFlag,
  collect,
  commaList,
  paramsOf,
  type RunFlags,
  runOptionsOf,
} from "../flags.js";
import { runLocally, type ThreadsFlag, threadsFlag } from "../jobs/local.js";
import { examples, note, print, warn } from "../output.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";
import { selectStrategies } from "../selection.js";

interface Flags extends Omit<RunFlags, "strategy">, DataFlags, ReportFlag, ThreadsFlag {
  readonly strategy?: string[];
  readonly out?: string;
  readonly stress?: boolean;
}

const NEXT_STEPS = `
These prices are made up. Next, try:
  npx trimtab compare demo --delay 1 --report   fills a day late, with charts in report.html
  npx trimtab compare msci                      a benchmark set, downloaded on first use
  npx trimtab backtest your-prices.csv -s eg    a file of your own`;

export function register(command: Command): void {
  command
    .argument("<data...>", DATA_HELP)
    .option("-s, --strategy <A,B,…>", "names or paths, or all (default: every baseline)", commaList)
    .option(
      "-p, --param <key=value>",
      "a parameter for all that have it, or name.key=value for one",
      collect,
    );
  addReportFlag(addStressFlag(addDataFlags(addRunFlags(command))))
    .option("--out <dir>", "write summary.csv, and each run's files in a folder of its own")
    .addOption(threadsFlag())
    .addHelpText(
      "after",
      examples("compare demo -s aolnpm,olmar-1,market -p olmar-1.window=10 --report"),
    )
    .action(run);
}

async function run(data: string[], flags: Flags): Promise<void> {
  const options = runOptionsOf(flags);
  const selected = await selectStrategies(flags.strategy, paramsOf(flags));
  const report = openReport(flags);
  const markets = await openMarkets(data, flags);
  for (const market of markets) checkRun(market, options);
  if (flags.stress) markets.forEach(checkStress);
  const strategyFolders = folderNames(selected.map(({ strategy }) => strategy));
  const jobs = folderNames(markets.map(({ name }) => name)).flatMap((folder, market) =>
    selected.map((choice, k): Job => {
      const out = flags.out && join(flags.out, folder, strategyFolders[k]);
      return { ...choice, market, options, out, stress: flags.stress, trace: report !== undefined };
    }),
  );
  const outcomes = await runLocally("Compare", markets, jobs, flags);
  const groups = ranked(outcomes.filter(isFinished));
  const runs = groups.flat();
  const summaries = runs.map(({ summary }) => summary);
  const marketWarnings = markets.flatMap((market) => market.warnings);
  const warnings = summaries.flatMap((summary) =>
    summary.warnings.map((text) =>
      marketWarnings.includes(text) ? text : `${summary.strategy} on ${summary.data}: ${text}`,
    ),
  );
  const failures = outcomes.flatMap((outcome, k) =>
    isFinished(outcome)
      ? []
      : `${jobs[k].strategy} failed on ${markets[jobs[k].market].name}: ${outcome.error}`,
  );
  warn(warnings);
  if (summaries.length > 0) {
    print(flags, runs.map(runJson), () => readable(groups));
    if (flags.out) writeOutput(join(flags.out, "summary.csv"), summariesCsv(runs.map(flatStress)));
    const symbolsOf = (name: string) =>
      markets.find((market) => market.name === name)?.symbols ?? [];
    report?.(comparisonPage(groups, symbolsOf, [...failures, ...new Set(warnings)]));
  }
  for (const failure of failures) note(`error: ${failure}`);
  if (failures.length > 0) process.exitCode = failureStatus(outcomes);
  else if (data.join() === "demo" && Object.keys(flags).length === 0) note(NEXT_STEPS);
}

function readable(groups: readonly (readonly Finished[])[]): string {
  const summaries = groups.map((runs) => runs.map(({ summary }) => summary));
  const tables = summaries.flatMap((group, k) => {
    const stressed = groups[k].filter(isStressed);
    return [
      `${wrap(marketHeading(group[0]))}\n${rankingTable(group)}`,
      ...(stressed.length > 0 ? [sectionText(stressTable(stressed))] : []),
    ];
  });
  const footer = [wrap(`Ranked by the growth of 1; ${settingsLabel(summaries[0][0].settings)}`)];
  if (summaries.flat().some((summary) => summary.hindsight)) footer.push(HINDSIGHT_NOTE);
  return [...tables, footer.join("\n")].join("\n\n");
}
