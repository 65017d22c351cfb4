// A tracked optimum for the terminal, and as the papers plot it.

import type { InsurancePoint, MeanVariancePoint, PathPoint } from "../../models/tracking/track.js";
import type { Tracked } from "../../research/tracking.js";
import { noticesOf } from "../../support/notice.js";
import { figure, percent, plural } from "../format.js";
import type { Axis, ChartSection, Page } from "../page.js";
import { table } from "../terminal/table.js";
import { byKind } from "../warning-kinds.js";
import { stackedWeights } from "./charts.js";
import { marketLabel, paramsLabel } from "./summary-table.js";

const ROWS_SHOWN = 16;
const POINTS_DRAWN = 1200;

type Figures<Point> = Readonly<Record<string, (point: Point) => number | undefined>>;

/** Evenly spaced, with the first and the last. */
function sample<Point>(path: readonly Point[], count: number): readonly Point[] {
  return path.length <= count
    ? path
    : Array.from(
        { length: count },
        (_, k) => path[Math.round((k * (path.length - 1)) / (count - 1))],
      );
}

function pathTable<Point extends PathPoint>(
  path: readonly Point[],
  figures: Figures<Point>,
  largest: (point: Point) => string,
): string {
  const columns = Object.entries(figures).filter(([, pick]) => pick(path[0]) !== undefined);
  const rows = sample(path, ROWS_SHOWN).map((point) => [
    `${Number(point.t.toFixed(3))}`,
    point.date ?? "",
    ...columns.map(([, pick]) => figure(pick(point))),
    largest(point),
  ]);
  return table(
    [["t", "date", ...columns.map(([label]) => label), "largest"], ...rows],
    [1, columns.length + 2],
  );
}

function leaders(
  symbols: readonly string[],
  amounts: readonly number[],
  format: (amount: number) => string,
): string {
  const order = [...amounts.keys()]
    .filter((i) => amounts[i] > 0)
    .sort((a, b) => amounts[b] - amounts[a]);
  return order
    .slice(0, 2)
    .map((i) => `${symbols[i]} ${format(amounts[i])}`)
    .join(", ");
}

function plotter<Point extends PathPoint>(path: readonly Point[]) {
  const points = sample(path, POINTS_DRAWN);
  const x: Axis = { label: "t", unit: "figure", values: points.map((point) => point.t) };
  const chart = (
    title: string,
    figures: Figures<Point>,
    style?: ChartSection["style"],
  ): ChartSection[] => {
    const series = Object.entries(figures).map(([label, pick]) => ({
      label,
      values: points.map((point) => pick(point) ?? null),
      reference: /^(floor|target)$/.test(label),
    }));
    return series[0].values[0] === null
      ? []
      : [{ kind: "chart", title, x, series, unit: "figure", style }];
  };
  return { points, x, chart };
}

function meanVarianceViews(path: readonly MeanVariancePoint[], symbols: readonly string[]) {
  const { points, x, chart } = plotter(path);
  return {
    table: () =>
      pathTable(
        path,
        {
          variance: (point) => point.variance,
          return: (point) => point.expectedReturn,
          target: (point) => point.target,
          residual: (point) => point.residual,
        },
        (point) => leaders(symbols, point.weights, percent),
      ),
    charts: (): ChartSection[] => [
      {
        ...stackedWeights(
          "Holdings",
          x,
          symbols,
          points.map((point) => point.weights),
        ),
        note: "Shares of wealth.",
        wide: true,
      },
      ...chart("Variance, in percent", { variance: (point) => point.variance }),
      ...chart("Expected return", {
        return: (point) => point.expectedReturn,
        target: (point) => point.target,
      }),
      ...chart("Residual of the network", { residual: (point) => point.residual }, "log"),
      ...chart("Variance above the exact solver's", { gap: (point) => point.gap }),
    ],
  };
}

function insuranceViews(path: readonly InsurancePoint[], symbols: readonly string[]) {
  const { points, chart } = plotter(path);
  const peak = (i: number) => Math.max(...points.map((point) => point.holdings[i]));
  const largest = () => [...symbols.keys()].sort((a, b) => peak(b) - peak(a)).slice(0, 11);
  const payoff: Figures<InsurancePoint> = {
    payoff: (point) => point.payoff,
    floor: (point) => point.floor,
  };
  return {
    table: () =>
      pathTable(
        path,
        {
          ...payoff,
          premiums: (point) => point.premiums,
          trading: (point) => point.tradingCosts,
          gap: (point) => point.gap,
        },
        (point) => leaders(symbols, point.holdings, figure),
      ),
    charts: (): ChartSection[] => [
      ...chart("Payoff and floor", payoff),
      ...chart(
        "Largest holdings, in shares",
        Object.fromEntries(
          largest().map((i) => [symbols[i], (point: InsurancePoint) => point.holdings[i]]),
        ),
      ),
      ...chart("Insurance costs", { premiums: (point) => point.premiums }),
      ...chart("Trading costs", { trading: (point) => point.tradingCosts }),
      ...chart("Cost above the exact solver's", { gap: (point) => point.gap }),
    ],
  };
}

function describe(tracked: Tracked) {
  const { model, params, path, symbols, meanGap } = tracked;
  return {
    ...(tracked.model === "mvps"
      ? meanVarianceViews(tracked.path, symbols)
      : insuranceViews(tracked.path, symbols)),
    title: `${model} on ${marketLabel(tracked)}, by ${params.solver}: ${plural(path.length, "point")}`,
    gapLine:
      meanGap === null
        ? []
        : [`On average the objective is ${figure(meanGap)} above the exact solver's.`],
  };
}

export function trackText(tracked: Tracked): string {
  const { title, table: points, gapLine } = describe(tracked);
  return [title, points(), ...gapLine].join("\n\n");
}

export function trackPage(tracked: Tracked): Page {
  const { title, charts, gapLine } = describe(tracked);
  const { params, calendar, steps, interpolation } = tracked;
  const timing = calendar === undefined ? {} : { calendar, steps, interpolation };
  return {
    title,
    subtitle: [paramsLabel({ ...params, ...timing }), ...gapLine].join(". "),
    warnings: byKind(noticesOf(tracked)),
    sections: charts(),
  };
}
