import { join } from "node:path";
import type { Command } from "commander";
import { requireOnline } from "../../engine/strategy.js";
import { withJournal } from "../../journal/reader.js";
import { RECENT_ALERTS } from "../../journal/snapshot.js";
import { PAPER_OPTIONS, type PaperSetup } from "../../live/options.js";
import { paperTrade } from "../../live/paper.js";
import { JOURNAL_TABLES } from "../../output/csv/journal-csv.js";
import { writeOutput } from "../../output/output-file.js";
import type { Page } from "../../output/page.js";
import { serveDashboard } from "../../output/pages/dashboard.js";
import { sectionText } from "../../output/terminal/section-text.js";
import { healthSection, journalPage, traceOf } from "../../output/views/journal-views.js";
import { summaryTable } from "../../output/views/summary-table.js";
import type { Trace } from "../../runner/trace.js";
import { makeStrategy } from "../catalogue.js";
import { openMarket } from "../data-flags.js";
import { addFeedFlags } from "../feed-flags.js";
import {
  addRunFlags,
  addStrategyFlags,
  addTypedFlags,
  paramsOf,
  portFlag,
  type RunFlags,
  runOptionsOf,
} from "../flags.js";
import { interruption } from "../interrupt.js";
import { examples, note, print, warn } from "../output.js";
import { stepLogger } from "../paper-log.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";

const DASHBOARD_PORT = 8780;

interface Flags extends RunFlags, Omit<PaperSetup, "strategy" | "signal">, ReportFlag {
  readonly warmupFile?: string;
  readonly dashboard?: number | true;
  readonly out?: string;
}

export function register(command: Command): void {
  addFeedFlags(command)
    .requiredOption("--db <file>", "the journal; the same command again resumes it")
    .option("--warmup-file <data>", "warm up on a price file instead of the venue's candles")
    .addOption(
      portFlag(
        "--dashboard [port]",
        `serve a live page on 127.0.0.1 (default port: ${DASHBOARD_PORT})`,
      ),
    );
  addTypedFlags(command, PAPER_OPTIONS);
  addReportFlag(addRunFlags(addStrategyFlags(command)))
    .option("--out <dir>", "write orders.csv, equity.csv and weights.csv on exit")
    .addHelpText(
      "after",
      "\nNo real order is ever sent. Alpaca's keys come from APCA_API_KEY_ID and APCA_API_SECRET_KEY.",
    )
    .addHelpText(
      "after",
      examples(
        "paper --feed ws://127.0.0.1:8765 -s olmar-1 --db paper.db --dashboard",
        "paper --feed binance --symbols BTCUSDT,ETHUSDT --period 1m --warmup 200 --db crypto.db",
      ),
    )
    .action(run);
}

async function optionsOf(flags: Flags): Promise<PaperSetup> {
  const signal = interruption();
  runOptionsOf(flags);
  const { warmupFile } = flags;
  return {
    ...flags,
    strategy: requireOnline(await makeStrategy(flags.strategy, paramsOf(flags))),
    warmupMarket: warmupFile === undefined ? undefined : await openMarket(warmupFile, {}),
    signal,
    onNotice: note,
    onStep: stepLogger(),
  };
}

/** Runs with a page that follows along. */
async function withDashboard(options: PaperSetup, port: number): Promise<boolean> {
  let trace: Trace | undefined;
  let page = (): Page => ({
    title: "Paper trading",
    subtitle: "Waiting for the feed.",
    warnings: [],
    sections: [],
  });
  const dashboard = await serveDashboard(port, () => page());
  note(`Dashboard: ${dashboard.url}`);
  return paperTrade({
    ...options,
    onOpen(account, feed) {
      const past = traceOf(account.journal);
      trace = past;
      page = () => journalPage(account.journal, { ...account.state, feed }, past);
    },
    onStep(step, missed) {
      trace?.add(step);
      options.onStep?.(step, missed);
    },
  }).finally(dashboard.close);
}

async function run(flags: Flags): Promise<void> {
  const options = await optionsOf(flags);
  const report = openReport(flags);
  const { dashboard, out } = flags;
  const journalled = await (dashboard === undefined
    ? paperTrade(options)
    : withDashboard(options, dashboard === true ? DASHBOARD_PORT : dashboard));
  if (!journalled) {
    note("The feed never answered, so no journal was started.");
    return;
  }
  await withJournal(flags.db, (journal) => {
    const state = journal.state();
    const { summary, feed } = state;
    warn(summary.warnings);
    print(
      flags,
      { ...summary, feed, alerts: journal.alerts(-RECENT_ALERTS) },
      () => `${summaryTable(summary)}\n\n${sectionText(healthSection(feed, state.time))}`,
    );
    if (out !== undefined) {
      for (const name of ["orders", "equity", "weights"] as const)
        writeOutput(join(out, `${name}.csv`), JOURNAL_TABLES[name](journal));
    }
    report?.(journalPage(journal, state, traceOf(journal)));
  });
}
