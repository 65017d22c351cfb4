import { join } from "node:path";
import { type Command, Option } from "commander";
import { wantedColumns } from "../../engine/wanted-columns.js";
import { folderNames, recordFiles } from "../../output/csv/run-files.js";
import { writeOutput } from "../../output/output-file.js";
import { comparisonNotices, comparisonPage } from "../../output/pages/comparison-page.js";
import { sectionText } from "../../output/terminal/section-text.js";
import { wrap } from "../../output/terminal/table.js";
import {
  crossTable,
  crossText,
  crossYearNotes,
  FORMATS,
  type Format,
  requireFigures,
  significanceTable,
} from "../../output/views/cross-table.js";
import {
  HINDSIGHT_NOTE,
  marketHeading,
  RANK_NAMES,
  rankingTable,
  summariesCsv,
} from "../../output/views/ranking-table.js";
import {
  flatStress,
  isStressed,
  STRESS_FIGURES,
  stressTable,
} from "../../output/views/stress-views.js";
import { settingsLabel } from "../../output/views/summary-table.js";
import { type Comparison, comparedRuns, runComparison } from "../../research/compare.js";
import { RANKS, type Rank } from "../../research/ranking.js";
import { stressReader } from "../../research/stress.js";
import { failureStatus } from "../../runner/job.js";
import { InputError } from "../../support/errors.js";
import { holdsDatabases } from "../../support/sqlite-header.node.js";
import { BUILT_IN } from "../catalogue.js";
import {
  addColumnFlag,
  addDataFlags,
  DATA_HELP,
  type DataFlags,
  openMarkets,
} from "../data-flags.js";
import {
  addDecideTimeoutFlag,
  addRunFlags,
  addStressFlag,
  collect,
  commaList,
  paramsOf,
  type RunFlags,
  runOptionsOf,
  strategyList,
  threadsFlag,
} from "../flags.js";
import { interruption, setExitStatus } from "../io.js";
import { examples, note, print, warn } from "../output.js";
import { withProgress } from "../progress.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";
import { selectStrategies } from "../selection.js";

interface Flags extends Omit<RunFlags, "strategy">, DataFlags, ReportFlag {
  readonly threads?: number;
  readonly strategy?: string[];
  readonly out?: string;
  readonly stress?: boolean;
  readonly table?: string[];
  readonly format?: Format;
  readonly rank?: Rank;
  readonly against?: string;
  readonly figures?: string;
}

const NEXT_STEPS = `
These prices are made up. Next, try:
  npx trimtab compare demo --delay 1 --report   fills a day late, with charts in report.html
  npx trimtab compare msci                      a benchmark set, downloaded on first use
  npx trimtab backtest your-prices.csv -s eg    a file of your own`;

export function register(command: Command): void {
  command
    .argument("<data...>", `${DATA_HELP}; or the journals of paper runs`)
    .option(
      "-s, --strategy <A,B,…>",
      "names, paths, families, baselines or all (default: 23 classic ones)",
      strategyList,
    )
    .option(
      "-p, --param <key=value>",
      "a parameter for all that have it, or name.key=value for one",
      collect,
    );
  addReportFlag(
    addStressFlag(addDataFlags(addRunFlags(addDecideTimeoutFlag(addColumnFlag(command))))),
  )
    .option("--out <dir>", "write summary.csv, and each run's files in a folder of its own")
    .option(
      "--table <keys>",
      "print only strategies by markets, of growth or any other figure",
      commaList,
    )
    .addOption(new Option("--format <format>", "of that table").choices(FORMATS).conflicts("json"))
    .addOption(
      new Option("--rank <figure>", "what makes a run best (default: growth)").choices(RANKS),
    )
    .option("--against <name>", "test each strategy's difference from this one")
    .option("--figures <dir>", "write wealth, drawdown and stress figures as SVG")
    .addOption(threadsFlag())
    .addHelpText(
      "after",
      examples("compare demo -s aolnpm,olmar-1,market -p olmar-1.window=10 --report"),
    )
    .action(run);
}

async function run(data: string[], flags: Flags): Promise<void> {
  if (data.some(holdsDatabases))
    return (await import("../compare-journals.js")).compareJournals(data, flags);
  const options = runOptionsOf(flags);
  const { against, figures, format, rank, table: keys = [rank ?? "growth"] } = flags;
  if (rank && !keys.includes(rank) && !(flags.json || flags.report || flags.out || figures))
    throw new InputError(
      `--rank has no effect on --table, which ranks by the figures that it shows. Add ${rank} to --table.`,
    );
  if (against && (format ?? "text") !== "text" && !flags.report)
    throw new InputError(
      `--format ${format} prints the table alone, and would not show --against. Use --json.`,
    );
  requireFigures(keys, flags.stress ? STRESS_FIGURES : []);
  const selected = await selectedWith(against, flags);
  const report = openReport(flags);
  const strategies = selected.map(({ strategy }) => strategy);
  const columns = wantedColumns([...strategies, stressReader(flags.stress)], options);
  const markets = await openMarkets(data, flags, columns);
  const { stress, threads, out } = flags;
  const [marketFolders, strategyFolders] = [markets, selected].map((all) =>
    folderNames(all.map(({ name }) => name.replace(/:(?=\w+=)/g, "_"))),
  );
  const keeping = {
    trace: report !== undefined || figures !== undefined,
    record: recordFiles,
    partial: true,
    out:
      out === undefined
        ? undefined
        : (market: number, k: number) => join(out, marketFolders[market], strategyFolders[k]),
  };
  const signal = interruption();
  const comparison = await withProgress("Compare", (onProgress) =>
    runComparison(
      markets,
      strategies,
      { ...options, stress, threads, against, rank, signal, onProgress },
      keeping,
    ),
  );
  const { groups, failures, outcomes } = comparison;
  warn(comparisonNotices(comparison));
  if (groups.length > 0) {
    const crosses = keys.map((key) => crossTable(groups, key));
    // CSV has no place for a note.
    if (format === "csv") warn(crosses.flatMap(crossYearNotes));
    print(flags, comparedRuns(comparison), () => {
      const tables = crossText(crosses, format ?? "text");
      if (!flags.table && !format)
        return groups.length > 1 ? `${tables}\n\n${readable(comparison)}` : readable(comparison);
      const tests = groups.flatMap((runs) =>
        significanceTable(runs).map((one) =>
          sectionText({ ...one, title: `${one.title}, on ${runs[0].summary.data}` }),
        ),
      );
      return [tables, ...((format ?? "text") === "text" ? tests : [])].join("\n\n");
    });
    if (figures !== undefined) {
      const { writeFigures } = await import("../../output/figures/write-figures.js");
      note(`Wrote ${writeFigures(figures, comparison).join(", ")}`);
    }
    if (out) writeOutput(join(out, "summary.csv"), summariesCsv(groups.flat().map(flatStress)));
    report?.(comparisonPage(comparison, keys));
  }
  for (const { error } of failures) note(`error: ${error}`);
  if (signal.aborted) {
    note(
      `Interrupted: ${groups.flat().length} of ${markets.length * selected.length} runs had finished.`,
    );
    setExitStatus(130);
  } else if (failures.length > 0) setExitStatus(failureStatus(outcomes));
  else if (data.join() === "demo" && Object.keys(flags).length === 0) note(NEXT_STEPS);
}

/** A built-in strategy to test against joins the others, if it is not among them. */
async function selectedWith(against: string | undefined, flags: Flags) {
  const selected = await selectStrategies(flags.strategy, paramsOf(flags));
  const absent =
    BUILT_IN.some(({ about }) => about.name === against) &&
    !selected.some(({ strategy }) => strategy.name === against);
  return absent
    ? selectStrategies([...selected.map(({ name }) => name), `${against}`], paramsOf(flags))
    : selected;
}

function readable({ groups, rank }: Comparison): string {
  const summaries = groups.map((runs) => runs.map(({ summary }) => summary));
  const tables = summaries.flatMap((group, k) => {
    const stressed = groups[k].filter(isStressed);
    return [
      `${wrap(marketHeading(group[0]))}\n${rankingTable(group, rank)}`,
      ...significanceTable(groups[k]).map(sectionText),
      ...(stressed.length > 0 ? [sectionText(stressTable(stressed))] : []),
    ];
  });
  const footer = [
    wrap(`Ranked by ${RANK_NAMES[rank]}; ${settingsLabel(summaries[0][0].settings)}`),
  ];
  if (summaries.flat().some((summary) => summary.hindsight)) footer.push(HINDSIGHT_NOTE);
  return [...tables, footer.join("\n")].join("\n\n");
}
