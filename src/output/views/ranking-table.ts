// The columns by which runs are ranked, for the terminal, the report and CSV.
import { type FigureName, figureNamed } from "../../engine/figures.js";
import type { Summary } from "../../engine/summary.js";
import { csvLine } from "../csv/csv.js";
import { figure, fixed, money, percent, plural } from "../format.js";
import type { TableSection } from "../page.js";
import { clip, table } from "../terminal/table.js";
import { isShort, marketLabel } from "./summary-table.js";

const COLUMNS: readonly [
  heading: string,
  key: FigureName,
  format: (value: number | null) => string,
][] = [
  ["growth", "growth", figure],
  ["a year", "annualReturn", percent],
  ["annual vol", "annualVolatility", percent],
  ["annual Sharpe", "annualSharpe", fixed],
  ["drawdown", "maxDrawdown", percent],
  ["turnover", "turnover", percent],
  ["costs", "totalCosts", figure],
];

export const shownFigure = (summary: Summary, key: string) =>
  !(figureNamed(key)?.annual && isShort(summary));

const shown = (summary: Summary, key: FigureName) =>
  shownFigure(summary, key) ? summary[key] : null;

const worthShowing = (columns: typeof COLUMNS, summaries: readonly Summary[]) =>
  columns.filter(([, key]) => !figureNamed(key)?.annual || !summaries.every(isShort));

export const HINDSIGHT_NOTE = "* chosen in hindsight: a benchmark that nobody could have traded";

export const strategyLabel = ({ strategy, label = strategy, hindsight }: Summary) =>
  hindsight ? `${label} *` : label;

export const marketHeading = (summary: Summary) =>
  `${marketLabel(summary)}: ${plural(summary.periods, "period")}, ${plural(summary.assets, "asset")}, ${summary.settings.benchmark ?? "market"} growth ${figure(summary.marketGrowth)}`;

type Label = (summary: Summary, index: number) => string;

/** Within 100 columns, whatever the figures. Labels are cut short only if they are names. */
export function rankingTable(
  summaries: readonly Summary[],
  label: Label = (summary) =>
    strategyLabel(summary).includes(":")
      ? strategyLabel(summary)
      : clip(strategyLabel(summary), 24),
  heading = "strategy",
): string {
  const columns = worthShowing(COLUMNS, summaries);
  const rows = summaries.map((summary, k) => [
    `${k + 1}`,
    label(summary, k),
    ...columns.map(([, key, format]) => format(shown(summary, key))),
  ]);
  return table([["", heading, ...columns.map(([title]) => title)], ...rows], [1]);
}

export function metricsSection(
  summaries: readonly Summary[],
  label: Label = strategyLabel,
): TableSection {
  const columns = worthShowing(
    [
      ["final wealth", "finalWealth", money],
      ...COLUMNS,
      ["annual Calmar", "calmar", fixed],
      ["information a period", "informationRatio", (value) => fixed(value, 4)],
      ["orders", "orders", String],
    ],
    summaries,
  );
  return {
    kind: "table",
    title: "Metrics",
    note: summaries.some((summary) => summary.hindsight) ? HINDSIGHT_NOTE : undefined,
    headings: ["strategy", ...columns.map(([heading]) => heading)],
    rows: summaries.map((summary, k) => [
      label(summary, k),
      ...columns.map(([, key, format]) => ({
        text: format(shown(summary, key)),
        value: shown(summary, key),
      })),
    ]),
  };
}

/** A row for each run: its settings, then every figure at full precision. */
export function* summariesCsv(summaries: readonly Summary[]): Generator<string> {
  const keysOf = (pick: (summary: Summary) => object) => [
    ...new Set(summaries.flatMap((summary) => Object.keys(pick(summary)))),
  ];
  const params = keysOf((summary) => summary.params);
  const settings = keysOf((summary) => summary.settings);
  const figures = Object.entries(summaries[0] ?? {})
    .filter(([, value]) => typeof value === "number" || value === null)
    .map(([key]) => key);
  const labelled = summaries.some(({ label, strategy }) => (label ?? strategy) !== strategy);
  // Names can clash: maxDrawdown is both a setting and a figure.
  const apart = (keys: string[], prefix: string, taken: string[]) =>
    keys.map((key) => (taken.includes(key) ? `${prefix}.${key}` : key));
  const headings = [
    ...apart(params, "params", [...settings, ...figures]),
    ...apart(settings, "settings", figures),
    ...figures,
  ];
  yield csvLine(["data", "strategy", "hindsight", ...headings, ...(labelled ? ["label"] : [])]);
  for (const summary of summaries) {
    yield csvLine([
      marketLabel(summary),
      summary.strategy,
      summary.hindsight ?? false,
      ...params.map((key) => Reflect.get(summary.params, key) ?? null),
      ...settings.map((key) => Reflect.get(summary.settings, key)),
      ...figures.map((key) => Reflect.get(summary, key)),
      ...(labelled ? [summary.label ?? summary.strategy] : []),
    ]);
  }
}
