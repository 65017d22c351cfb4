// A chart as SVG for print. Lines differ in dash and marker as well as colour, so grey will do.

import { LineChart } from "echarts/charts";
import { GridComponent, LegendComponent } from "echarts/components";
import { init, use } from "echarts/core";
import { SVGRenderer } from "echarts/renderers";
import { printable } from "../format.js";
import type { Axis, ChartSection } from "../page.js";
import { logTicks, tick } from "../ticks.js";

use([LineChart, GridComponent, LegendComponent, SVGRenderer]);

const COLOURS = ["#000000", "#0072b2", "#d55e00", "#007a58", "#a8508a", "#8a6500", "#4b4bb4"];
const DASHES = ["solid", [7, 3], [2, 2], [8, 3, 2, 3]];
const MARKERS = [
  "circle",
  "emptyRect",
  "triangle",
  "emptyDiamond",
  "rect",
  "emptyCircle",
  "diamond",
  "emptyTriangle",
];
// XML has no way to write these, not even as entities.
const NOT_XML = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
const MARKS_A_LINE = 9;
const [WIDTH, PLOT_HEIGHT, LEGEND_ROW] = [640, 350, 28];

/** A span of whole years is marked in them. */
function xAxis({ label, unit, values }: Axis) {
  const time = unit === "time";
  const formatter = time
    ? { year: "{yyyy}", month: "{yyyy}-{MM}", day: "{yyyy}-{MM}-{dd}" }
    : (value: number) => tick(value, unit);
  return {
    type: time ? "time" : "value",
    name: time ? "" : label,
    nameLocation: "middle",
    nameGap: 28,
    min: values[0],
    max: values.at(-1),
    axisLine: { onZero: false },
    axisLabel: { formatter, hideOverlap: true, showMaxLabel: unit === "percent", color: "#000" },
    splitLine: { show: false },
  };
}

export function chartSvg(chart: ChartSection, measure: string): string {
  const { x, unit, floor = 0 } = chart;
  const lines = chart.series
    .filter(({ hidden }) => !hidden)
    .map((line) => ({ ...line, label: printable(line.label) }));
  const log = chart.style === "log";
  const all = lines
    .flatMap(({ values }) => values)
    .flatMap((value) => (value && value > 0 ? value : []));
  const [low, high] = [Math.max(floor, Math.min(...all)), Math.max(...all)];
  const margin = Math.max(1.01, (high / low) ** 0.04);
  const ticks = log ? logTicks(low / margin, high * margin) : undefined;
  const legendWidth = lines.reduce((total, { label }) => total + 68 + 7 * label.length, 0);
  const legendHeight = LEGEND_ROW * Math.ceil((1.15 * legendWidth) / WIDTH);
  const stride = Math.ceil(x.values.length / MARKS_A_LINE);
  const drawing = init(null, null, {
    renderer: "svg",
    ssr: true,
    width: WIDTH,
    height: PLOT_HEIGHT + legendHeight,
  });
  drawing.setOption({
    animation: false,
    useUTC: true,
    backgroundColor: "#fff",
    textStyle: { fontFamily: "Helvetica, Arial, sans-serif", color: "#000" },
    grid: { left: 70, right: 24, top: 14, bottom: 52 + legendHeight },
    legend: {
      top: PLOT_HEIGHT - 4,
      itemWidth: 40,
      itemGap: 16,
      itemHeight: 9,
      textStyle: { color: "#000" },
    },
    xAxis: xAxis(x),
    yAxis: {
      type: log ? "log" : "value",
      name: measure,
      nameLocation: "middle",
      nameGap: 50,
      ...(log && { min: low / margin, max: high * margin }),
      axisLine: { show: true, onZero: false },
      axisTick: { show: true, customValues: ticks },
      axisLabel: {
        formatter: (value: number) => tick(value, unit),
        customValues: ticks,
        color: "#000",
      },
      splitLine: { show: false },
    },
    series: lines.map(({ label, values, reference, look }, k) => {
      const n = look ?? k;
      const color = reference ? "#999" : COLOURS[n % COLOURS.length];
      const marked = (at: number) => (at + Math.floor((k * stride) / lines.length)) % stride === 0;
      return {
        type: "line",
        name: label,
        color,
        z: reference ? 1 : 2,
        symbol: reference ? "none" : MARKERS[n % MARKERS.length],
        symbolSize: 7,
        ...(reference && { itemStyle: { opacity: 0 } }),
        showAllSymbol: true,
        lineStyle: {
          width: reference ? 3 : 1.2,
          type: reference ? "solid" : DASHES[n % DASHES.length],
        },
        data: values.map((value, at) => ({
          value: [x.values[at], log && !(Number(value) > 0) ? null : value],
          ...(!marked(at) && { symbol: "none" }),
        })),
      };
    }),
  });
  const svg = drawing.renderToSVGString();
  drawing.dispose();
  return svg.replace(NOT_XML, "\uFFFD");
}
