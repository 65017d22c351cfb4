// The columns by which runs are ranked, for the terminal, the report and CSV.

import { type FigureName, figureNamed } from "../../engine/figures.js";
import type { Summary } from "../../engine/summary.js";
import { isRuined, type Rank } from "../../research/ranking.js";
import { csvLine } from "../csv/csv.js";
import { figure, fixed, money, percent, plural } from "../format.js";
import type { TableSection } from "../page.js";
import { clip, table } from "../terminal/table.js";
import { flawNotes, isShort, marked, noteOf, yearNotes } from "./caveats.js";
import { hasFlows, marketLabel } from "./summary-table.js";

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
  ["gross", "grossExposure", percent],
  ["net", "netExposure", percent],
];

const WEALTH: (typeof COLUMNS)[number] = ["final wealth", "finalWealth", money];

export const RANK_NAMES: Record<Rank, string> = {
  growth: "the growth of 1",
  sharpe: "the Sharpe ratio",
  finalWealth: "final wealth",
};

export const shownFigure = (summary: Summary, key: string) =>
  !(figureNamed(key)?.annual && isShort(summary));

const shown = (summary: Summary, key: FigureName) =>
  shownFigure(summary, key) ? summary[key] : null;

const worthShowing = (columns: typeof COLUMNS, summaries: readonly Summary[]) =>
  columns.filter(([, key]) =>
    figureNamed(key)?.shownIf === "defined"
      ? summaries.some((summary) => typeof summary[key] === "number")
      : !figureNamed(key)?.annual || !summaries.every(isShort),
  );

export const HINDSIGHT_NOTE = "* chosen in hindsight: a benchmark that nobody could have traded";

/** The same on every market. */
export const strategyName = ({ strategy, label = strategy, hindsight }: Summary) =>
  hindsight ? `${label} *` : label;

export const strategyLabel = (summary: Summary) => marked(strategyName(summary), summary);

export const marketHeading = (summary: Summary) =>
  `${marketLabel(summary)}: ${plural(summary.periods, "period")}, ${plural(summary.assets, "asset")}, ${summary.settings.benchmark ?? "market"} growth ${figure(summary.marketGrowth)}`;

/** The tables add each run's marks to it. */
type Label = (summary: Summary, index: number) => string;

export const tableNotes = (summaries: readonly Summary[]) => [
  ...flawNotes(summaries),
  ...yearNotes(summaries),
];

/** A label that holds parameters is never cut short. */
const clippedName = (summary: Summary) =>
  strategyName(summary).includes(":") ? strategyName(summary) : clip(strategyName(summary), 24);

/** Within 100 columns, whatever the figures, unless it has marks, exposure or final wealth to show. */
export function rankingTable(
  summaries: readonly Summary[],
  rank?: Rank,
  label: Label = clippedName,
  heading = "strategy",
): string {
  const byWealth = rank === "finalWealth" || summaries.some(hasFlows);
  const columns = worthShowing(byWealth ? [WEALTH, ...COLUMNS] : COLUMNS, summaries);
  const rows = summaries.map((summary, k) => [
    `${k + 1}`,
    marked(label(summary, k), summary),
    ...columns.map(([, key, format]) => format(shown(summary, key))),
  ]);
  const headings = ["", heading, ...columns.map(([title]) => title)];
  return [table([headings, ...rows], [1]), ...tableNotes(summaries)].join("\n");
}

export function metricsSection(
  summaries: readonly Summary[],
  label: Label = strategyName,
): TableSection {
  const columns = worthShowing(
    [
      WEALTH,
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
    note: noteOf(
      ...tableNotes(summaries),
      summaries.some((summary) => summary.hindsight) && HINDSIGHT_NOTE,
    ),
    headings: ["strategy", ...columns.map(([heading]) => heading)],
    rows: summaries.map((summary, k) => [
      marked(label(summary, k), summary),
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
  // From every run, since an old journal lacks the newer figures.
  const found = new Set<string>();
  for (const summary of summaries) {
    for (const [key, value] of Object.entries(summary))
      if (typeof value === "number" || value === null || key === "stopped") found.add(key);
  }
  const figures = [...found];
  const labelled = summaries.some(({ label, strategy }) => (label ?? strategy) !== strategy);
  // Names can clash: maxDrawdown is both a setting and a figure.
  const apart = (keys: string[], prefix: string, taken: string[]) =>
    keys.map((key) => (taken.includes(key) ? `${prefix}.${key}` : key));
  const headings = [
    ...apart(params, "params", [...settings, ...figures]),
    ...apart(settings, "settings", figures),
    ...figures,
  ];
  yield csvLine([
    "data",
    "strategy",
    "hindsight",
    ...headings,
    "ruined",
    ...(labelled ? ["label"] : []),
  ]);
  for (const summary of summaries) {
    yield csvLine([
      marketLabel(summary),
      summary.strategy,
      summary.hindsight ?? false,
      ...params.map((key) => Reflect.get(summary.params, key) ?? null),
      ...settings.map((key) => Reflect.get(summary.settings, key) ?? null),
      ...figures.map((key) => Reflect.get(summary, key) ?? null),
      isRuined(summary),
      ...(labelled ? [summary.label ?? summary.strategy] : []),
    ]);
  }
}
