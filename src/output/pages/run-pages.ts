// The pages for one run, and for a comparison of several.

import manifest from "../../../package.json" with { type: "json" };
import type { Summary } from "../../engine/summary.js";
import type { Comparison } from "../../research/compare.js";
import type { Finished } from "../../runner/job.js";
import { figure, fixed, money, percent } from "../format.js";
import type { FactsSection, Page, Section } from "../page.js";
import { runCharts, weightsChart } from "../views/charts.js";
import { marketHeading, metricsSection, strategyLabel } from "../views/ranking-table.js";
import { balanceChart, sheetSections, yearlyTable } from "../views/sheet-views.js";
import { stressSections } from "../views/stress-views.js";
import {
  benchmarkName,
  isShort,
  marketLabel,
  paramsLabel,
  settingsLabel,
} from "../views/summary-table.js";

const LINES_SHOWN = 6;
const WEIGHTS_SHOWN = 3;

function headline(summary: Summary): FactsSection {
  return {
    kind: "facts",
    title: "",
    headline: true,
    facts: [
      ["Final wealth", money(summary.finalWealth)],
      ...(summary.deposits + summary.withdrawals > 0
        ? ([
            ["Paid in", money(summary.settings.capital + summary.deposits - summary.withdrawals)],
          ] as const)
        : []),
      ["Growth", `×${figure(summary.growth)}`],
      [`${benchmarkName(summary)} growth`, `×${figure(summary.marketGrowth)}`],
      ...(isShort(summary)
        ? []
        : ([
            ["Annual return", percent(summary.annualReturn)],
            ["Annual Sharpe", fixed(summary.annualSharpe)],
          ] as const)),
      ["Max drawdown", percent(summary.maxDrawdown)],
      ["Total costs", money(summary.totalCosts)],
    ],
  };
}

export function settingsSection(
  summaries: readonly Summary[],
  more: FactsSection["facts"] = [],
): FactsSection {
  return {
    kind: "facts",
    title: "Settings",
    facts: [
      ...new Map(
        summaries.map((summary) => [
          summary.strategy,
          paramsLabel(summary.params) || "no parameters",
        ]),
      ),
      ...more,
      ["run", paramsLabel(summaries[0].settings)],
      ["made by", `Trimtab ${manifest.version}`],
    ],
  };
}

export function runPage(run: Finished): Page {
  const { summary, trace = [], symbols = [], sheet } = run;
  const label = summary.hindsight ? `${summary.strategy} (hindsight)` : summary.strategy;
  return {
    title: `${label} on ${marketLabel(summary)}`,
    subtitle: `${marketHeading(summary)}; ${settingsLabel(summary.settings)}`,
    warnings: summary.warnings,
    sections: [
      headline(summary),
      ...runCharts([{ label, points: trace }], summary.settings.benchmark),
      balanceChart(trace),
      weightsChart("Weights", symbols, trace),
      ...sheetSections(sheet, summary),
      ...stressSections([run]),
      metricsSection([summary]),
      settingsSection([summary]),
    ],
  };
}

/** A market's own warnings once, and each run's with its name. */
export function comparisonWarnings({ markets, groups }: Comparison): string[] {
  const shared = new Set(markets.flatMap((market) => market.warnings));
  const all = groups
    .flat()
    .flatMap(({ summary }) =>
      summary.warnings.map((text) =>
        shared.has(text) ? text : `${summary.strategy} on ${summary.data}: ${text}`,
      ),
    );
  return [...new Set(all)];
}

export function comparisonPage(comparison: Comparison): Page {
  const { groups: markets, failures } = comparison;
  const warnings = [...failures.map(({ error }) => error), ...comparisonWarnings(comparison)];
  const summaries = markets.flat().map((run) => run.summary);
  const sections = markets.flatMap((runs): Section[] => [
    {
      kind: "heading",
      title: marketHeading(runs[0].summary),
      note: runs.length > LINES_SHOWN ? "Pick a name in a legend to show or hide it." : undefined,
    },
    metricsSection(runs.map((run) => run.summary)),
    ...yearlyTable(
      runs.map(({ summary, sheet }) => ({ label: strategyLabel(summary), sheet })),
      runs[0].summary,
    ),
    ...stressSections(runs, LINES_SHOWN),
    ...runCharts(
      runs.map(({ summary, trace = [] }, rank) => ({
        label: strategyLabel(summary),
        points: trace,
        hidden: rank >= LINES_SHOWN,
      })),
      runs[0].summary.settings.benchmark,
    ),
    ...runs
      .slice(0, WEIGHTS_SHOWN)
      .map(({ summary, trace = [], symbols = [] }) =>
        weightsChart(`Weights of ${strategyLabel(summary)}`, symbols, trace),
      ),
  ]);
  return {
    title: `Strategies on ${markets.map(([run]) => marketLabel(run.summary)).join(", ")}`,
    subtitle: settingsLabel(summaries[0].settings),
    warnings,
    sections: [...sections, settingsSection(summaries)],
  };
}
