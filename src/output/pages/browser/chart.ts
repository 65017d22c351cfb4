import uPlot from "uplot";
import { figure, percent } from "../../format.js";
import type { Axis, ChartSection } from "../../page.js";
import { logTicks, tick } from "../../ticks.js";
import { themeColor } from "./dom.js";

// Mid-tones, which read on both light and dark.
const PALETTE = [
  "#2f7de1",
  "#e8772e",
  "#2fa66a",
  "#d1495b",
  "#8e6bd6",
  "#19a7b8",
  "#c9a227",
  "#d668b0",
  "#7f9c2e",
  "#a9714b",
  "#5c6fb1",
];

// For when the colours have run out.
const DASHES = [undefined, [10, 3], [2, 2], [8, 3, 2, 3]];

type Values = (number | null)[];

function readout(value: number | null, unit: Axis["unit"]): string {
  if (value === null) return "";
  if (unit === "time")
    return new Date(value)
      .toISOString()
      .replace(/T00:00:00.000Z|\.000Z|Z/, "")
      .replace("T", " ");
  if (unit === "percent") return percent(value, Math.abs(value) < 0.01 ? 3 : 1);
  return Number.isInteger(value) && Math.abs(value) < 1e9 ? `${value}` : figure(value);
}

/** Stacked bands are drawn from the outermost one in, each over the last. */
function layers({ series, style }: ChartSection) {
  const stacks: Record<"up" | "down", Values> = { up: [], down: [] };
  const drawn = series.map((line, k) => {
    const side = line.negative ? "down" : "up";
    const values: Values = line.values.map((value, at) =>
      style === "stacked"
        ? (value ?? 0) + (stacks[side][at] ?? 0)
        : style === "log" && !(Number(value) > 0)
          ? null
          : value,
    );
    stacks[side] = values;
    return {
      line,
      values,
      color: line.reference ? themeColor("reference") : PALETTE[(line.look ?? k) % PALETTE.length],
    };
  });
  return style === "stacked" ? drawn.reverse() : drawn;
}

export const chartData = (chart: ChartSection): uPlot.AlignedData => [
  [...chart.x.values],
  ...layers(chart).map((layer) => layer.values),
];

/** `current` gives the latest data, since a live page replaces it. */
export function drawChart(current: () => ChartSection, host: HTMLElement): uPlot {
  const chart = current();
  const { x, unit, style } = chart;
  const size = () => ({
    width: host.clientWidth,
    height: chart.wide && host.clientWidth > 600 ? 320 : 220,
  });
  const grid = { stroke: themeColor("line"), width: 1 };
  const axis = {
    stroke: themeColor("muted"),
    grid,
    ticks: grid,
    font: "12px system-ui, sans-serif",
  };
  const series = layers(chart).map(
    ({ line, color }, k): uPlot.Series => ({
      label: line.label,
      show: !line.hidden,
      stroke: color,
      fill: style === "stacked" ? color : style === "area" ? `${color}33` : undefined,
      width: style === "stacked" ? 0 : style === "area" ? 1 : 1.5,
      dash:
        line.reference && style !== "stacked"
          ? [5, 4]
          : DASHES[Math.floor((line.look ?? 0) / PALETTE.length) % DASHES.length],
      spanGaps: true,
      points: { show: style === "points", size: 6, fill: color },
      value: (_plot, _value, _series, at) =>
        at === null
          ? ""
          : readout(
              current().series.at(style === "stacked" ? -1 - k : k)?.values[at] ?? null,
              unit,
            ),
    }),
  );
  const plot = new uPlot(
    {
      ...size(),
      ms: 1,
      tzDate: (time) => uPlot.tzDate(new Date(time), "UTC"),
      padding: [10, 18, 0, 0],
      cursor: { points: { show: style === "stacked" ? false : undefined } },
      scales: {
        x: { time: x.unit === "time" },
        y:
          style === "log"
            ? {
                distr: 3,
                range: (_, low, high) => padded(Math.max(low ?? 1, chart.floor ?? 0), high ?? 1),
              }
            : style === "stacked"
              ? { range: (_, low, high) => [Math.min(0, low ?? 0), Math.max(1, high ?? 1)] }
              : {},
      },
      axes: [
        x.unit === "time"
          ? { ...axis, space: 70 }
          : {
              ...axis,
              space: 70,
              label: x.label,
              labelSize: 14,
              labelFont: axis.font,
              size: 34,
              values: (_, ticks) => ticks.map((value) => tick(value, x.unit)),
            },
        {
          ...axis,
          size: 62,
          values: (_, ticks) => ticks.map((value) => tick(value, unit)),
          ...(style === "log" && {
            splits: (_, _axis, low, high) => logTicks(low, high),
            filter: (_, ticks) => ticks,
          }),
        },
      ],
      series: [{ label: x.label, value: (_, value) => readout(value, x.unit) }, ...series],
    },
    chartData(chart),
    host,
  );
  new ResizeObserver(() => host.isConnected && plot.setSize(size())).observe(host);
  return plot;
}

function padded(low: number, high: number): uPlot.Range.MinMax {
  const margin = high > low ? (high / low) ** 0.05 : 1.01;
  return [low / margin, high * margin];
}
