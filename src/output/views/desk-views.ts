// Paper runs as a page: whether all is well, then the money, then the charts.

import type { Sheet } from "../../engine/tear-sheet.js";
import { type Condition, conditionOf } from "../../journal/condition.js";
import type { JournalReader } from "../../journal/reader.js";
import type { State } from "../../journal/records.js";
import { RECENT_ALERTS, RECENT_ORDERS } from "../../journal/snapshot.js";
import { bestFirst, type Rank } from "../../research/ranking.js";
import type { Trace } from "../../runner/trace.js";
import { noticesOf } from "../../support/notice.js";
import { change, money, percent, span } from "../format.js";
import type { FactsSection, Page, Section, StatusSection, TableSection } from "../page.js";
import { settingsSection } from "../pages/run-pages.js";
import { byKind } from "../warning-kinds.js";
import { flawNotes, marked, noteOf } from "./caveats.js";
import { runCharts, weightsCharts } from "./charts.js";
import {
  alertsSection,
  exposureOf,
  healthSection,
  ordersSection,
  positionsSection,
} from "./journal-views.js";
import { metricsSection } from "./ranking-table.js";
import { balanceChart, sheetSections } from "./sheet-views.js";
import { benchmarkName, marketLabel, settingsLabel } from "./summary-table.js";

export interface PaperRun {
  readonly journal: JournalReader;
  readonly state: State;
  readonly trace: Trace;
  /** For a report; the dashboard does without. */
  readonly sheet?: Sheet;
  readonly running: boolean;
}

export const nameOf = ({ setup }: JournalReader) => setup.launch?.label ?? setup.strategy;

const WORST_FIRST = ["disconnected", "stale", "stopped", "market closed", "live"];
const GLANCE_ROWS = 4;

export function timingText({ lastBarAt, nextBarAt }: Condition, now: number): string {
  const last = lastBarAt === null ? "No bar yet" : `Last bar ${span(now - lastBarAt)} ago`;
  if (nextBarAt === null) return `${last}.`;
  const late = now - nextBarAt;
  return `${last}; the next ${late > 1000 ? `is ${span(late)} late` : `in ${span(-late)}`}.`;
}

function statusSection(runs: readonly PaperRun[], now: number): StatusSection {
  const rank = ({ state }: Condition) => WORST_FIRST.indexOf(state);
  const all = runs.map(({ state, running }) => conditionOf(state, running, now));
  const worst = all.reduce((a, b) => (rank(b) < rank(a) ? b : a));
  const concerned = runs.filter((_, k) => all[k].reason === worst.reason);
  const who =
    concerned.length < runs.length
      ? `${concerned.map(({ journal }) => nameOf(journal)).join(", ")}: `
      : "";
  return {
    kind: "status",
    title: worst.state,
    tone:
      worst.state === "live"
        ? "good"
        : worst.state === "market closed" || runs[0].state.ended
          ? "calm"
          : "bad",
    lines: [who + worst.reason, timingText(worst, now)],
  };
}

function wealthFacts({ state }: PaperRun): FactsSection {
  const { summary } = state;
  const { gross, net } = exposureOf(state);
  return {
    kind: "facts",
    title: "",
    headline: true,
    facts: [
      ["Wealth", money(summary.finalWealth)],
      ["Return", change(summary.growth)],
      [benchmarkName(summary), change(summary.marketGrowth)],
      ...(summary.settings.maxLeverage
        ? ([
            ["Gross exposure", percent(gross)],
            ["Net exposure", percent(net)],
          ] as const)
        : []),
    ],
  };
}

export function sideBySide(
  runs: readonly Omit<PaperRun, "trace">[],
  now: number,
  rank?: Rank,
): TableSection {
  const cell = (value: number, format: (value: number) => string) => ({
    text: format(value),
    value,
  });
  return {
    kind: "table",
    title: "Strategies",
    note: noteOf(...flawNotes(runs.map(({ state }) => state.summary))),
    headings: [
      "strategy",
      "wealth",
      "return",
      benchmarkName(runs[0].state.summary).toLowerCase(),
      "state",
      "drawdown",
      "costs",
    ],
    rows: runs
      .toSorted((a, b) => bestFirst(rank)(a.state.summary, b.state.summary))
      .map(({ journal, state, state: { summary }, running }) => [
        marked(nameOf(journal), summary),
        cell(summary.finalWealth, money),
        cell(summary.growth, change),
        cell(summary.marketGrowth, change),
        conditionOf(state, running, now).state,
        cell(summary.maxDrawdown, percent),
        cell(summary.totalCosts, money),
      ]),
  };
}

function latest(runs: readonly PaperRun[]): Section[] {
  const several = runs.length > 1;
  const of = (section: TableSection, { journal }: PaperRun): TableSection => ({
    ...section,
    title: several ? `${section.title} of ${nameOf(journal)}` : section.title,
    narrow: true,
    shownRows: GLANCE_ROWS,
  });
  return runs.flatMap((run) => [
    of(positionsSection(run.state), run),
    of(ordersSection(run.journal.recentOrders(RECENT_ORDERS)), run),
  ]);
}

/** What every journal says of the feed is shown once. */
function warnings(runs: readonly PaperRun[]): Section {
  const alerts = runs.flatMap(({ journal }) =>
    journal.alerts(-RECENT_ALERTS).map((alert) => ({ ...alert, name: nameOf(journal) })),
  );
  const shown = alerts.flatMap((alert) => {
    const same = alerts.filter(
      ({ message, time }) => message === alert.message && Math.abs(time - alert.time) < 1000,
    );
    if (runs.length === 1) return alert;
    if (same.length < runs.length) return { ...alert, message: `${alert.name}: ${alert.message}` };
    return same[0] === alert ? alert : [];
  });
  return alertsSection(shown.sort((a, b) => a.time - b.time).slice(-RECENT_ALERTS));
}

export function deskPage(runs: readonly PaperRun[], now: number, rank?: Rank): Page {
  const [first] = runs;
  const { summary, feed, time } = first.state;
  const summaries = runs.map(({ state }) => state.summary);
  const names = runs.map(({ journal, state }) => marked(nameOf(journal), state.summary));
  const ranking = runs.toSorted((a, b) => bestFirst(rank)(a.state.summary, b.state.summary));
  // Runs that began at different times share no axis.
  const starts = [...new Set(runs.map(({ trace }) => trace.points[0]?.time))];
  const charts = starts.flatMap((start) =>
    runCharts(
      runs.flatMap(({ trace: { points } }, k) =>
        points[0]?.time === start ? { label: names[k], points } : [],
      ),
      summary.settings.benchmark,
    ),
  );
  const { period, feed: kind } = first.journal.setup;
  return {
    title: `${runs.length > 1 ? `${runs.length} strategies` : names[0]} on ${marketLabel(summary)}`,
    subtitle: `Paper trading, ${summary.periods} periods`,
    // Those of a run that is going are among its recent ones.
    warnings: first.running ? [] : byKind(summaries.flatMap(noticesOf)),
    sections: [
      statusSection(runs, now),
      runs.length > 1 ? sideBySide(runs, now, rank) : wealthFacts(first),
      ...(runs.length > 1 ? [warnings(runs), ...latest(runs)] : [...latest(runs), warnings(runs)]),
      ...charts,
      ...runs.flatMap(({ journal, state, trace }, k) =>
        weightsCharts(
          state.summary,
          journal.symbols,
          trace.points,
          runs.length > 1 ? names[k] : undefined,
        ),
      ),
      ...(runs.length === 1 && first.sheet
        ? [balanceChart(first.trace.points), ...sheetSections(first.sheet, summary)]
        : []),
      healthSection(feed, time),
      metricsSection(
        ranking.map(({ state }) => state.summary),
        (_, k) => nameOf(ranking[k].journal),
      ),
      settingsSection(summaries, [
        ["terms", settingsLabel(summary.settings)],
        ...(kind === "file" ? [] : [["ticks", `make bars of ${period}`] as const]),
      ]),
    ],
  };
}
