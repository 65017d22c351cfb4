import type { Comparison } from "../../research/compare.js";
import type { Finished } from "../../runner/job.js";
import type { ChartSection, Page, Section } from "../page.js";
import { marked } from "../views/caveats.js";
import { runCharts, weightsCharts } from "../views/charts.js";
import { crossSection, crossTable, significanceTable } from "../views/cross-table.js";
import { marketHeading, metricsSection, strategyLabel } from "../views/ranking-table.js";
import { yearlyTable } from "../views/sheet-views.js";
import { stressSections } from "../views/stress-views.js";
import { marketLabel, settingsLabel } from "../views/summary-table.js";
import { byKind, noticesOfRun, type RunNotice } from "../warning-kinds.js";
import { settingsSection } from "./run-pages.js";

const LINES_SHOWN = 6;
const WEIGHTS_SHOWN = 3;

const labelOf = ({ summary }: Finished) => summary.label ?? summary.strategy;

/** A market's own warnings once, and each run's with its name. */
export function comparisonNotices({ markets, groups }: Comparison): RunNotice[] {
  return groups
    .flat()
    .flatMap((one) => noticesOfRun(one.summary, `${labelOf(one)} on ${one.summary.data}`, markets));
}

/** A strategy has one look on every market, and the user's own is always among the lines shown. */
function styled<Any extends Section>(
  section: Any,
  runs: readonly Finished[],
  { labels, own }: Comparison,
): Any {
  if (section.kind !== "chart") return section;
  const series = section.series.map((line) => {
    const rank = runs.findIndex(({ summary }) => strategyLabel(summary) === line.label);
    if (rank < 0 || line.reference) return line;
    const label = labelOf(runs[rank]);
    return {
      ...line,
      look: labels.indexOf(label),
      hidden: rank >= LINES_SHOWN && !own.includes(label),
    };
  });
  return { ...section, series };
}

/** Wealth, drawdown, turnover and costs; then whatever a stress test has. */
export function marketCharts(runs: readonly Finished[], comparison: Comparison): ChartSection[] {
  const traced = runs.map(({ summary, trace = [] }) => ({
    label: strategyLabel(summary),
    points: trace,
  }));
  return [
    ...runCharts(traced, runs[0].summary.settings.benchmark),
    ...stressSections(runs),
  ].flatMap((section) => (section.kind === "chart" ? styled(section, runs, comparison) : []));
}

function marketSections(runs: readonly Finished[], k: number, comparison: Comparison): Section[] {
  const [{ summary }] = runs;
  const isOwn = (run: Finished) => comparison.own.includes(labelOf(run));
  const real = runs.filter(
    (run) =>
      !isOwn(run) && !run.summary.hindsight && !["market", "ucrp"].includes(run.summary.strategy),
  );
  return [
    {
      kind: "heading",
      id: `market-${k + 1}`,
      title: marketHeading(summary),
      note: runs.length > LINES_SHOWN ? "Pick a name in a legend to show or hide it." : undefined,
    },
    metricsSection(runs.map((run) => run.summary)),
    ...significanceTable(runs),
    ...stressSections(runs).filter(({ kind }) => kind !== "chart"),
    ...marketCharts(runs, comparison),
    ...[...runs.filter(isOwn), ...real.slice(0, WEIGHTS_SHOWN)].flatMap((run) =>
      weightsCharts(
        run.summary,
        run.symbols ?? [],
        run.trace ?? [],
        marked(labelOf(run), run.summary),
      ),
    ),
    ...yearlyTable(
      runs.map((run) => ({ label: strategyLabel(run.summary), sheet: run.sheet })),
      summary,
    ),
  ];
}

export function comparisonPage(
  comparison: Comparison,
  keys: readonly string[] = [comparison.rank],
): Page {
  const { groups, failures } = comparison;
  const summaries = groups.flat().map((run) => run.summary);
  const names = groups.map(([run]) => marketLabel(run.summary));
  return {
    title: `Strategies on ${names.join(", ")}`,
    subtitle: settingsLabel(summaries[0].settings),
    links: names.map((text, k) => ({ text, id: `market-${k + 1}` })),
    warnings: [...failures.map(({ error }) => error), ...byKind(comparisonNotices(comparison))],
    sections: [
      ...keys.map((key) => crossSection(crossTable(groups, key))),
      ...groups.flatMap((runs, k) => marketSections(runs, k, comparison)),
      settingsSection(summaries),
    ],
  };
}
