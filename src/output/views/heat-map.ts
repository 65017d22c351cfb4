import type { Axis } from "../../research/sweep/grid.js";
import type { TableSection } from "../page.js";

const MOST_ROWS = 30;
const MOST_COLUMNS = 12;

export interface HeatPoint {
  /** Undefined where the axis has no effect, so that the point holds all along it. */
  at(axis: Axis): unknown;
  readonly value: number | null;
  /** The log of its growth over the market's. */
  readonly lead: number;
}

/** Neighbouring values share a band where there are too many to show. */
function bands(axis: Axis | undefined, most: number, single: string) {
  if (!axis) return { labels: [single], of: () => [0] };
  const size = Math.ceil(axis.values.length / most);
  const index = new Map(axis.values.map((value, k) => [value, Math.floor(k / size)]));
  const labels = Array.from({ length: Math.ceil(axis.values.length / size) }, (_, band) => {
    const values = axis.values.slice(band * size, (band + 1) * size);
    return values.length > 1 ? `${values[0]} to ${values.at(-1)}` : `${values[0]}`;
  });
  const of = (point: HeatPoint) => {
    const band = index.get(point.at(axis));
    return band === undefined ? labels.keys() : [band];
  };
  return { labels, of };
}

/** Over the two longest axes. A cell that stands for several points shows the highest. */
export function heatMap(
  measure: string,
  format: (value: number | null) => string,
  axes: readonly Axis[],
  points: readonly HeatPoint[],
): TableSection {
  const [down, across]: (Axis | undefined)[] = axes.toSorted(
    (a, b) => b.values.length - a.values.length,
  );
  const rows = bands(down, MOST_ROWS, "");
  const columns = bands(across, MOST_COLUMNS, measure);
  const cells = rows.labels.map(() => columns.labels.map((): HeatPoint | undefined => undefined));
  for (const point of points) {
    if (point.value === null) continue;
    for (const r of rows.of(point)) {
      for (const c of columns.of(point))
        if (point.value > (cells[r][c]?.value ?? -Infinity)) cells[r][c] = point;
    }
  }
  const merged = points.length > rows.labels.length * columns.labels.length;
  return {
    kind: "table",
    heatMap: true,
    neutral: 0,
    title: `Heat map of ${measure}`,
    note: `Blue grows more than the market, and red less.${merged ? " Each cell shows the best of the runs that it covers." : ""} A lone peak is more likely luck than a plateau is.`,
    headings: [across ? `${down?.key} ↓ ${across.key} →` : `${down?.key}`, ...columns.labels],
    rows: cells.map((row, r) => [
      rows.labels[r],
      ...row.map((point) => ({
        text: format(point?.value ?? null),
        value: point?.value ?? null,
        shade: point?.lead,
      })),
    ]),
  };
}
