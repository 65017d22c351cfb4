// Charts of runs, shared by the reports and the dashboard.
import { sumOfSizes } from "../../engine/account/books.js";
import type { Summary } from "../../engine/summary.js";
import { coarsen, type TracePoint } from "../../runner/trace.js";
import type { Axis, ChartSection, Series } from "../page.js";

const NAMED_ASSETS = 11;
const SPECK = 1e-9;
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

const cashNote = (series: readonly Series[]) =>
  series.some(({ negative }) => negative)
    ? "Short positions are below zero."
    : "What is left below 100% is cash.";

/** The largest holdings by name and the others together: long ones upwards, short ones downwards. */
export function stackedWeights(
  title: string,
  x: Axis,
  symbols: readonly string[],
  rows: readonly ArrayLike<number>[],
): ChartSection {
  const totals = symbols.map((_, i) => sumOfSizes(rows.map((row) => row[i])));
  const held = [...totals.keys()]
    .filter((i) => totals[i] > SPECK)
    .sort((a, b) => totals[b] - totals[a]);
  const round = (weight: number) => Math.round(1e3 * weight) / 1e3;
  const bands = (negative: boolean): Series[] => {
    const part = (weight: number) => (negative ? Math.min(0, weight) : Math.max(0, weight));
    const band = (name: string, assets: number[]) => ({
      label: negative ? `${name}, short` : name,
      values: rows.map((row) => round(assets.reduce((total, i) => total + part(row[i]), 0))),
      ...(negative && { negative }),
    });
    const isOnSide = (i: number) => sumOfSizes(rows.map((row) => part(row[i]))) > SPECK;
    const others = held.slice(NAMED_ASSETS).filter(isOnSide);
    return [
      ...held
        .slice(0, NAMED_ASSETS)
        .flatMap((i, look) => (isOnSide(i) ? { ...band(symbols[i], [i]), look } : [])),
      ...(others.length > 0
        ? [{ ...band(`${others.length} others`, others), reference: true }]
        : []),
    ];
  };
  const series = [...bands(false), ...bands(true)];
  const note = `Shares of wealth. ${cashNote(series)}`;
  return { kind: "chart", title, note, x, series, unit: "percent", style: "stacked" };
}

/** The weights of a run, and under leverage its exposure. `of` names it among others. */
export function weightsCharts(
  { settings }: Pick<Summary, "settings">,
  symbols: readonly string[],
  points: readonly TracePoint[],
  of?: string,
): ChartSection[] {
  const means = coarsen(points, Math.ceil(points.length / MEANS));
  const rows = means.map(({ weights, periods }) => weights.map((weight) => weight / periods));
  const span = means[0]?.periods ?? 1;
  const shares = span > 1 ? `Mean shares of wealth over ${span} periods.` : "Shares of wealth.";
  const whose = of === undefined ? "" : ` of ${of}`;
  const chart = stackedWeights(`Weights${whose}`, axisOf(means), symbols, rows);
  const weights = { ...chart, note: `${shares} ${cashNote(chart.series)}` };
  if (!settings.maxLeverage) return [weights];
  const exposure: ChartSection = {
    kind: "chart",
    title: `Exposure${whose}`,
    note: `${shares} Gross is long plus short, and net is long less short. Net above 100% is borrowed.`,
    x: chart.x,
    series: [
      { label: "gross", values: means.map(({ gross, periods }) => gross / periods) },
      { label: "net", values: rows.map((row) => row.reduce((a, b) => a + b, 0)) },
    ],
    unit: "percent",
  };
  return [weights, exposure];
}
