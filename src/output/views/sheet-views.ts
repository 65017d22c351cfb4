// The tear sheet, for the terminal and the report.

import type { Summary } from "../../engine/summary.js";
import type { Drawdown, Rolling, Sheet } from "../../engine/tear-sheet.js";
import type { TracePoint } from "../../runner/trace.js";
import { DAY_MS } from "../../support/time.js";
import { timeCell } from "../csv/csv.js";
import { money, percent, plural } from "../format.js";
import type { ChartSection, Section, TableSection } from "../page.js";
import { isShort, noteOf, yearNotes } from "./caveats.js";
import { axisOf } from "./charts.js";
import { benchmarkName } from "./summary-table.js";

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const ASSETS_SHOWN = 10;

const gain = (value: number | null) => ({ text: value === null ? "" : percent(value), value });

/** Nothing for a run without dates, or of under 30 days. */
export function yearlyTable(
  runs: readonly { readonly label: string; readonly sheet?: Sheet }[],
  summary: Summary,
): TableSection[] {
  const years = runs.map(({ sheet }) => sheet?.yearly ?? []);
  const longest = years.reduce((a, b) => (b.length > a.length ? b : a));
  if (longest.length === 0 || isShort(summary)) return [];
  const rows = longest.map(({ year, marketReturn }, k) => [
    `${year}`,
    ...years.map((own) => gain(own[k]?.return ?? null)),
    gain(marketReturn),
  ]);
  return [
    {
      kind: "table",
      title: "Yearly returns",
      note: "The first and the last may be parts of a year.",
      headings: ["year", ...runs.map(({ label }) => label), benchmarkName(summary)],
      rows,
      narrow: runs.length === 1,
    },
  ];
}

function monthlyGrid({ monthly, yearly }: Sheet): TableSection {
  const of = (year: number, month: number) =>
    monthly.find((row) => row.year === year && row.month === month)?.return ?? null;
  return {
    kind: "table",
    title: "Monthly returns",
    headings: ["year", ...MONTHS],
    rows: yearly.map(({ year }) => [`${year}`, ...MONTHS.map((_, k) => gain(of(year, k + 1)))]),
    heatMap: true,
    neutral: 0,
  };
}

function drawdownTable({ drawdowns }: Sheet): TableSection {
  const when = (at: Drawdown["recovery"]) =>
    at ? timeCell(at.time) || `period ${at.period}` : "not yet";
  const length = ({ peak, recovery }: Drawdown) => {
    if (!recovery) return "";
    const days = (Number(recovery.time) - Number(peak.time)) / DAY_MS;
    return days >= 1
      ? plural(Math.round(days), "day")
      : plural(recovery.period - peak.period, "period");
  };
  return {
    kind: "table",
    title: "Worst drawdowns",
    headings: ["depth", "peak", "trough", "recovered", "after"],
    rows: drawdowns.map((one) => [
      gain(-one.depth),
      when(one.peak),
      when(one.trough),
      when(one.recovery),
      length(one),
    ]),
    narrow: true,
  };
}

function rollingCharts({ rolling }: Sheet, summary: Summary): ChartSection[] {
  if (!rolling || isShort(summary)) return [];
  const chart = (title: string, key: keyof Rolling, unit: ChartSection["unit"]): ChartSection => ({
    kind: "chart",
    title,
    note: noteOf(
      `Over the last ${plural(rolling.window, "period")}.`,
      ...(key === "beta" ? [] : yearNotes([summary])),
    ),
    x: axisOf(rolling.points),
    series: [{ label: summary.strategy, values: rolling.points.map((point) => point[key]) }],
    unit,
  });
  return [
    chart("Rolling annual volatility", "volatility", "percent"),
    chart("Rolling annual Sharpe", "sharpe", "figure"),
    chart(`Rolling beta to ${summary.settings.benchmark ?? "the market"}`, "beta", "figure"),
  ];
}

export function balanceChart(points: readonly TracePoint[]): ChartSection {
  return {
    kind: "chart",
    title: "Balance",
    note: "Against the capital and deposits, less withdrawals.",
    x: axisOf(points),
    series: [
      { label: "balance", values: points.map(({ wealth }) => wealth) },
      { label: "paid in", values: points.map(({ paidIn }) => paidIn), reference: true },
    ],
    unit: "figure",
  };
}

export function sheetSections(sheet: Sheet | undefined, summary: Summary): Section[] {
  if (!sheet) return [];
  const { tail, profits, drawdowns } = sheet;
  const yearly = yearlyTable([{ label: summary.strategy, sheet }], summary);
  const sections: (Section | false | undefined)[] = [
    ...yearly,
    drawdowns.length > 0 && drawdownTable(sheet),
    yearly.length > 0 && monthlyGrid(sheet),
    ...rollingCharts(sheet, summary),
    {
      kind: "table",
      title: "Profit by asset",
      note: `After costs, with dividends${summary.settings.borrowRate ? " and the fees for borrowing shares" : ""}.`,
      headings: ["symbol", "profit"],
      rows: profits.map(([symbol, value]) => [symbol, { text: money(value), value }]),
      narrow: true,
      shownRows: ASSETS_SHOWN,
    },
    tail && {
      kind: "facts",
      title: "Loss in one period",
      facts: [
        ["VaR, 95%", `${percent(tail.valueAtRisk, 2)}: one period in twenty lost this or more`],
        ["CVaR, 95%", `${percent(tail.expectedShortfall, 2)}: the mean loss in those periods`],
      ],
    },
  ];
  return sections.flatMap((section) => section || []);
}
