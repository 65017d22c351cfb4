import type { Command } from "commander";
import { wantedColumns } from "../../engine/wanted-columns.js";
import { recordFiles } from "../../output/csv/run-files.js";
import { runPage } from "../../output/pages/run-pages.js";
import { sectionText } from "../../output/terminal/section-text.js";
import { yearlyTable } from "../../output/views/sheet-views.js";
import { isStressed, stressFacts } from "../../output/views/stress-views.js";
import { summaryTable } from "../../output/views/summary-table.js";
import { perform } from "../../research/perform.js";
import { checkStress, stressReader } from "../../research/stress.js";
import { runJson } from "../../runner/job.js";
import { noticesOf } from "../../support/notice.js";
import { makeStrategy } from "../catalogue.js";
import {
  addColumnFlag,
  addDataFlags,
  DATA_HELP,
  type DataFlags,
  openMarket,
} from "../data-flags.js";
import {
  addRunFlags,
  addStrategyFlags,
  addStressFlag,
  paramsOf,
  type RunFlags,
  runOptionsOf,
} from "../flags.js";
import { examples, note, print, warn } from "../output.js";
import { progressBar } from "../progress.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";

interface Flags extends RunFlags, DataFlags, ReportFlag {
  readonly out?: string;
  readonly stress?: boolean;
}

export function register(command: Command): void {
  addDataFlags(addRunFlags(addStrategyFlags(addColumnFlag(command).argument("<data>", DATA_HELP))));
  addReportFlag(addStressFlag(command))
    .option("--out <dir>", "write the orders, equity, weights and tear sheet as CSV")
    .addHelpText("after", examples("backtest demo -s aolnpm -p step=0.001 --cost 5bp --delay 1"))
    .action(run);
}

async function run(data: string, flags: Flags): Promise<void> {
  const options = runOptionsOf(flags);
  const strategy = await makeStrategy(flags.strategy, paramsOf(flags));
  const report = openReport(flags);
  const columns = wantedColumns([strategy, stressReader(flags.stress)], options);
  const market = await openMarket(data, flags, columns);
  if (flags.stress) checkStress(market);
  const progress = progressBar("Backtest");
  const job = {
    options,
    out: flags.out,
    stress: flags.stress,
    trace: report !== undefined,
    yearly: !flags.json,
  };
  const finished = perform(market, strategy, job, {
    record: recordFiles,
    onBar: (done) => done % 8 === 0 && progress.follow({ done, total: market.rows }),
  });
  progress.clear();
  const { summary } = finished;
  warn(noticesOf(summary));
  const stress = isStressed(finished) ? `\n\n${sectionText(stressFacts(finished))}` : "";
  const years = yearlyTable([{ label: summary.strategy, sheet: finished.sheet }], summary);
  print(
    flags,
    runJson(finished),
    () => [summaryTable(summary), ...years.map(sectionText)].join("\n\n") + stress,
  );
  const { buyCost, sellCost, fee } = summary.settings;
  if (!flags.stress && buyCost + sellCost + fee === 0)
    note("This run paid no costs, which flatters it. --stress finds the cost that it could bear.");
  report?.(runPage(finished));
}
