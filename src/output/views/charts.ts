// Charts of runs, shared by the reports and the dashboard.
import { coarsen, type TracePoint } from "../../runner/trace.js";
import type { Axis, ChartSection, Series } from "../page.js";

const NAMED_ASSETS = 11;
// Turnover and weights jump from period to period, and only read well as means.
const MEANS = 100;

export interface TracedRun {
  readonly label: string;
  readonly points: readonly TracePoint[];
  readonly hidden?: boolean;
}

export function axisOf(points: readonly Pick<TracePoint, "period" | "time">[]): Axis {
  return points[0]?.time === null
    ? { label: "period", unit: "figure", values: points.map((point) => point.period) }
    : { label: "time (UTC)", unit: "time", values: points.map((point) => point.time ?? 0) };
}

/** Wealth against the market, drawdown, turnover and costs. */
export function runCharts(runs: readonly TracedRun[], benchmark?: string | null): ChartSection[] {
  const periodsOf = (run: TracedRun) => run.points.at(-1)?.period ?? 0;
  const longest = runs.reduce((a, b) => (periodsOf(b) > periodsOf(a) ? b : a)).points;
  const lines = (
    pick: (point: TracePoint) => number,
    thin = (points: readonly TracePoint[]) => points,
  ): Series[] =>
    runs.map(({ label, points, hidden }) => {
      // A run that ended early has fewer points.
      const byPeriod = new Map(thin(points).map((point) => [point.period, pick(point)]));
      return {
        label,
        hidden,
        values: thin(longest).map((point) => byPeriod.get(point.period) ?? null),
      };
    });
  const means = (points: readonly TracePoint[]) =>
    coarsen(points, Math.ceil(longest.length / MEANS));
  const chart = {
    kind: "chart",
    x: axisOf(longest),
    style: runs.length === 1 ? "area" : undefined,
  } as const;
  const market = {
    label: `${benchmark ?? "market"}, cost-free`,
    values: longest.map((point) => point.market),
    reference: true,
  };
  const stride = means(longest)[0]?.periods ?? 1;
  return [
    {
      ...chart,
      title: "Wealth",
      note: "Growth of 1 after costs, on a log scale. Deposits do not count.",
      series: [...lines((point) => point.growth), market],
      unit: "figure",
      style: "log",
      wide: true,
    },
    {
      ...chart,
      title: "Drawdown",
      note: "The fall from the last peak.",
      series: lines((point) => -point.drawdown),
      unit: "percent",
    },
    {
      ...chart,
      title: "Turnover",
      note: `Value bought and sold over wealth${stride > 1 ? `, as the mean of ${stride} periods` : ", each period"}.`,
      x: axisOf(means(longest)),
      series: lines((point) => point.turnover / point.periods, means),
      unit: "percent",
    },
    {
      ...chart,
      title: "Cumulative costs",
      note: "Everything paid so far.",
      series: lines((point) => point.costs),
      unit: "figure",
      style: runs.length === 1 ? "area" : "log",
    },
  ];
}

/** The largest holdings by name, the others together, and cash. */
export function stackedWeights(
  title: string,
  x: Axis,
  symbols: readonly string[],
  rows: readonly ArrayLike<number>[],
): ChartSection {
  const totals = symbols.map((_, i) => rows.reduce((total, row) => total + row[i], 0));
  const held = [...totals.keys()]
    .filter((i) => totals[i] > 1e-9)
    .sort((a, b) => totals[b] - totals[a]);
  const sumOf = (assets: number[], row: ArrayLike<number>) =>
    assets.reduce((total, i) => total + row[i], 0);
  const round = (weight: number) => Math.round(1e3 * weight) / 1e3;
  const others = held.slice(NAMED_ASSETS);
  const series: Series[] = [
    ...held
      .slice(0, NAMED_ASSETS)
      .map((i) => ({ label: symbols[i], values: rows.map((row) => round(row[i])) })),
    {
      label: `${others.length} others`,
      values: rows.map((row) => round(sumOf(others, row))),
      reference: true,
    },
  ];
  return {
    kind: "chart",
    title,
    note: "Shares of wealth. What is left below 100% is cash.",
    x,
    series: others.length > 0 ? series : series.slice(0, -1),
    unit: "percent",
    style: "stacked",
  };
}

export function weightsChart(
  title: string,
  symbols: readonly string[],
  points: readonly TracePoint[],
): ChartSection {
  const means = coarsen(points, Math.ceil(points.length / MEANS));
  const rows = means.map(({ weights, periods }) => weights.map((weight) => weight / periods));
  const chart = stackedWeights(title, axisOf(means), symbols, rows);
  const span = means[0]?.periods ?? 1;
  return span > 1
    ? {
        ...chart,
        note: `Mean shares of wealth over ${span} periods. What is left below 100% is cash.`,
      }
    : chart;
}
