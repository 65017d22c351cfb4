// The page for one run.

import manifest from "../../../package.json" with { type: "json" };
import type { Summary } from "../../engine/summary.js";
import type { Finished } from "../../runner/job.js";
import { noticesOf } from "../../support/notice.js";
import { figure, fixed, money, percent } from "../format.js";
import type { FactsSection, Page } from "../page.js";
import { isShort, yearFacts } from "../views/caveats.js";
import { runCharts, weightsCharts } from "../views/charts.js";
import { marketHeading, metricsSection } from "../views/ranking-table.js";
import { balanceChart, sheetSections } from "../views/sheet-views.js";
import { stressSections } from "../views/stress-views.js";
import {
  benchmarkName,
  hasFlows,
  marketLabel,
  paramsLabel,
  runName,
  settingsLabel,
} from "../views/summary-table.js";
import { byKind } from "../warning-kinds.js";

function headline(summary: Summary): FactsSection {
  return {
    kind: "facts",
    title: "",
    headline: true,
    facts: [
      ["Final wealth", money(summary.finalWealth)],
      ...(hasFlows(summary)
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
      ...yearFacts(summary),
      ["Max drawdown", percent(summary.maxDrawdown)],
      ["Total costs", money(summary.totalCosts)],
      ...(summary.settings.maxLeverage
        ? ([
            ["Mean gross exposure", percent(summary.grossExposure)],
            ["Mean net exposure", percent(summary.netExposure)],
          ] as const)
        : []),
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
          summary.label ?? summary.strategy,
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
  const label = runName(summary);
  return {
    title: `${label} on ${marketLabel(summary)}`,
    subtitle: `${marketHeading(summary)}; ${settingsLabel(summary.settings)}`,
    warnings: byKind(noticesOf(summary)),
    sections: [
      headline(summary),
      ...runCharts([{ label, points: trace }], summary.settings.benchmark),
      balanceChart(trace),
      ...weightsCharts(summary, symbols, trace),
      ...sheetSections(sheet, summary),
      ...stressSections([run]),
      metricsSection([summary]),
      settingsSection([summary]),
    ],
  };
}
