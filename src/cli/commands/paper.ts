import { basename, join, resolve } from "node:path";
import type { Command } from "commander";
import { connect, filter, ignoreElements, lastValueFrom, merge, tap } from "rxjs";
import { isProgram } from "../../bridge/command.js";
import { decideTimeoutMs } from "../../bridge/timeout.js";
import { LOAD_OPTIONS } from "../../data/load-options.js";
import { requireOnline, type Strategy } from "../../engine/strategy/strategy.js";
import { wantedColumns } from "../../engine/wanted-columns.js";
import { withJournal } from "../../journal/reader.js";
import { RECENT_ALERTS } from "../../journal/snapshot.js";
import { commits, type Outcome } from "../../live/events.js";
import { PAPER_OPTIONS, type PaperOptions, type PaperSetup } from "../../live/options.js";
import { paperRun } from "../../live/paper.js";
import { recall } from "../../live/recall.js";
import type { ThreadPlan } from "../../live/strategy-thread.js";
import { JOURNAL_TABLES } from "../../output/csv/journal-csv.js";
import { writeSheet } from "../../output/csv/sheet-csv.js";
import { writeOutput } from "../../output/output-file.js";
import { journalsPage } from "../../output/pages/journal-report.js";
import { sectionText } from "../../output/terminal/section-text.js";
import { healthSection, sheetOf } from "../../output/views/journal-views.js";
import { rankingTable } from "../../output/views/ranking-table.js";
import { summaryTable } from "../../output/views/summary-table.js";
import { bestFirst } from "../../research/ranking.js";
import {
  isModulePath,
  isOwnStrategy,
  knownOrigin,
  paramsOf as paramsGiven,
} from "../../runner/origin.js";
import { InputError } from "../../support/errors.js";
import { noticesOf } from "../../support/notice.js";
import { makeStrategy, readVariant } from "../catalogue.js";
import { addColumnFlag, type DataFlags, openMarket } from "../data-flags.js";
import { addFeedFlags } from "../feed-flags.js";
import {
  addDecideTimeoutFlag,
  addParamFlag,
  addRunFlags,
  addTypedFlags,
  paramsOf,
  portFlag,
  type RunFlags,
  runOptionsOf,
  strategyList,
} from "../flags.js";
import { printLine } from "../follow.js";
import { interruption, running, setExitStatus } from "../io.js";
import { examples, note, print, warn } from "../output.js";
import { openDashboard } from "../paper-dashboard.js";
import { runLogger } from "../paper-log.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";
import { selectStrategies } from "../selection.js";

const DASHBOARD_PORT = 8780;
const PROGRAM_START_MS = 10_000;
const { period: _, ...READING } = LOAD_OPTIONS;

interface Flags
  extends Omit<RunFlags, "strategy">,
    Omit<PaperOptions, "strategy" | "signal" | "feed">,
    DataFlags,
    ReportFlag {
  readonly feed?: string;
  readonly strategy?: string[];
  readonly warmupFile?: string;
  readonly dashboard?: number | true;
  readonly follow?: boolean;
  readonly out?: string;
}

export function register(command: Command): void {
  addFeedFlags(command)
    .requiredOption("--db <path>", "the journal, or a folder for several; alone, it resumes them")
    .option("-s, --strategy <A,B,…>", "names or paths (default: aolnpm)", strategyList)
    .option("--warmup-file <data>", "warm up on a price file instead of the venue's candles")
    .option("--follow", "print each bar, order and warning as a line of JSON")
    .option("--webhook <url>", "post orders and alerts there; or set TRIMTAB_WEBHOOK")
    .addOption(
      portFlag(
        "--dashboard [port]",
        `serve a live page on 127.0.0.1 (default port: ${DASHBOARD_PORT})`,
      ),
    );
  addTypedFlags(command, PAPER_OPTIONS);
  addReportFlag(
    addTypedFlags(addRunFlags(addDecideTimeoutFlag(addParamFlag(addColumnFlag(command)))), READING),
  )
    .option("--out <dir>", "write the orders, equity, weights and tear sheet as CSV on exit")
    .addHelpText(
      "after",
      "\nNo real order is ever sent. Alpaca's keys come from APCA_API_KEY_ID and APCA_API_SECRET_KEY.",
    )
    .addHelpText(
      "after",
      examples(
        "paper --feed ws://127.0.0.1:8765 -s olmar-1 --db paper.db --dashboard",
        "paper --feed binance --symbols BTCUSDT,ETHUSDT -s eg,olmar-1 --warmup 200 --db crypto",
      ),
    )
    .action(run);
}

async function strategiesOf(flags: Flags): Promise<Strategy[]> {
  const selected = await selectStrategies(flags.strategy ?? ["aolnpm"], paramsOf(flags));
  return selected.map(({ strategy }) => requireOnline(strategy));
}

function recipeOf(strategy: Strategy) {
  const name = knownOrigin(strategy) ?? strategy.name;
  return {
    name: isModulePath(name) ? resolve(name) : name,
    params: paramsGiven(strategy),
    custom: false,
  };
}

/** A strategy runs on a thread of its own if any of it is the user's code. */
function threadOf(strategy: Strategy): ThreadPlan | undefined {
  const recipe = recipeOf(strategy);
  const members = recipe.name === "ensemble" ? `${recipe.params.of ?? ""}`.split("+") : [];
  const names = [recipe.name, ...members.map((member) => readVariant(member.trim()).name)];
  if (!names.some(isOwnStrategy)) return undefined;
  const timeoutMs = decideTimeoutMs();
  // Each program may be started, shown the bar and asked to decide, and each of those is timed.
  const graceMs = names.filter(isProgram).length * (timeoutMs + PROGRAM_START_MS);
  return { recipe, label: strategy.label, timeoutMs, graceMs };
}

async function optionsOf(flags: Flags): Promise<PaperSetup> {
  runOptionsOf(flags);
  const reading = Object.entries(flags).filter(
    ([key]) => Object.hasOwn(READING, key) || key === "column",
  );
  const given = {
    ...flags,
    strategy: (flags.strategy ?? flags.param) && (await strategiesOf(flags)),
    data: reading.length > 0 ? Object.fromEntries(reading) : undefined,
  };
  // A command that names its feed and strategy is whole, and is checked against the journal.
  const recalled =
    given.strategy && given.feed
      ? undefined
      : await recall(given, async ({ name, params }) =>
          requireOnline(await makeStrategy(name, params)),
        );
  const { feed, strategy = await strategiesOf(flags), ...rest } = recalled ?? given;
  if (feed === undefined)
    throw new InputError(`There is no journal at ${flags.db} to resume. Give --feed to start one.`);
  // Not before now: Ctrl-C must end a strategy that hangs while it loads.
  const signal = interruption();
  const { warmupFile } = flags;
  const { currency, fx, currencies }: DataFlags = { ...rest.data, ...flags };
  return {
    ...rest,
    feed,
    strategy,
    webhook: flags.webhook ?? (process.env.TRIMTAB_WEBHOOK || undefined),
    warmupMarket:
      warmupFile === undefined
        ? undefined
        : await openMarket(
            warmupFile,
            { column: flags.column, currency, fx, currencies },
            wantedColumns([strategy].flat(), rest),
          ),
    signal,
    environment: running().io.environment,
    openMarket: (source, reading, benchmark) =>
      openMarket(
        source,
        { ...reading, benchmark, tradeBenchmark: rest.tradeBenchmark },
        reading.columns,
      ),
    recipeOf,
    threadOf,
  };
}

const resultOf = (path: string, out: string | undefined) =>
  withJournal(path, (journal) => {
    const { summary, feed, time } = journal.state();
    for (const name of out === undefined ? [] : (["orders", "equity", "weights"] as const))
      writeOutput(join(`${out}`, `${name}.csv`), JOURNAL_TABLES[name](journal));
    if (out !== undefined) writeSheet(out, sheetOf(journal));
    return { time, json: { ...summary, feed, alerts: journal.alerts(-RECENT_ALERTS) } };
  });

/** Runs to the end, with the log, the dashboard and --follow as subscribers. */
async function watch(options: PaperSetup, { dashboard: port, follow }: Flags): Promise<Outcome> {
  const dashboard =
    port === undefined ? undefined : await openDashboard(port === true ? DASHBOARD_PORT : port);
  const outcome = paperRun(options, (whole) => whole).pipe(
    tap((event) => dashboard?.next(event)),
    tap(runLogger([options.strategy].flat().length > 1)),
    connect((events) =>
      follow ? merge(events.pipe(commits(), tap(printLine), ignoreElements()), events) : events,
    ),
    filter((event) => event.type === "closed"),
  );
  return lastValueFrom(outcome).finally(dashboard?.close);
}

async function run(flags: Flags): Promise<void> {
  const options = await optionsOf(flags);
  const report = openReport(flags);
  const { out } = flags;
  const { journals, failures, inFolder } = await watch(options, flags);
  if (failures.length > 0) setExitStatus(1);
  if (journals.length === 0) {
    if (failures.length === 0) note("The feed never answered, so no journal was started.");
    return;
  }
  const results = [];
  for (const path of journals)
    results.push(await resultOf(path, out && inFolder ? join(out, basename(path, ".db")) : out));
  const all = results.map(({ json }) => json);
  const [{ json: first, time }] = results;
  const health = first.feed.frames > 0 ? `\n\n${sectionText(healthSection(first.feed, time))}` : "";
  warn(all.flatMap(noticesOf));
  if (flags.follow) for (const summary of all) printLine({ type: "summary", ...summary });
  else if (inFolder) print(flags, all, () => rankingTable(all.toSorted(bestFirst())) + health);
  else print(flags, first, () => summaryTable(first) + health);
  for (const failure of failures) note(`error: ${failure}`);
  report?.(await journalsPage(journals));
}
