import type { Summary } from "../../engine/summary.js";
import { bestFirst, isFlawed, isRuined, type Rank } from "../../research/ranking.js";
import type { Axis } from "../../research/sweep/grid.js";
import type { TableSection } from "../page.js";
import { flawNotes, marked, noteOf } from "./caveats.js";

const MOST_ROWS = 30;
const MOST_COLUMNS = 12;
const LOWEST_SHADE = -1000;

export interface HeatPoint {
  /** Undefined where the axis has no effect, so that the point holds all along it. */
  at(axis: Axis): unknown;
  readonly value: number | null;
  readonly summary: Summary;
}

/** The log of its growth over the market's. A flawed run is never shaded as a winner. */
function shadeOf(summary: Summary): number {
  const lead = Math.max(LOWEST_SHADE, Math.log(summary.growth / summary.marketGrowth));
  if (isRuined(summary)) return LOWEST_SHADE;
  return isFlawed(summary) ? Math.min(0, lead) : lead;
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

/** Over the two longest axes. A cell that stands for several points shows the best. */
export function heatMap(
  rank: Rank,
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
  const order = bestFirst(rank);
  for (const point of points) {
    for (const r of rows.of(point)) {
      for (const c of columns.of(point)) {
        const held = cells[r][c];
        if (!held || order(point.summary, held.summary) < 0) cells[r][c] = point;
      }
    }
  }
  const merged = points.length > rows.labels.length * columns.labels.length;
  return {
    kind: "table",
    heatMap: true,
    neutral: 0,
    title: `Heat map of ${measure}`,
    note: noteOf(
      `Blue grows more than the market, and red less.${merged ? " Each cell shows the best of the runs that it covers." : ""} A lone peak is more likely luck than a plateau is.`,
      ...flawNotes(cells.flat().flatMap((point) => point?.summary ?? [])),
    ),
    headings: [across ? `${down?.key} ↓ ${across.key} →` : `${down?.key}`, ...columns.labels],
    rows: cells.map((row, r) => [
      rows.labels[r],
      ...row.map((point) => ({
        text: marked(format(point?.value ?? null), point?.summary),
        value: point?.value ?? null,
        shade:
          point && (point.value !== null || isRuined(point.summary))
            ? shadeOf(point.summary)
            : undefined,
      })),
    ]),
  };
}
