import { join } from "node:path";
import type { Comparison } from "../../research/compare.js";
import { folderNames } from "../csv/run-files.js";
import { writeOutput } from "../output-file.js";
import { marketCharts } from "../pages/comparison-page.js";
import { chartSvg } from "./svg.js";

const GROWTH = "growth of 1 (log scale)";
const FIGURES: Readonly<Record<string, readonly [name: string, measure: string]>> = {
  Wealth: ["wealth", GROWTH],
  Drawdown: ["drawdown", "drawdown"],
  "Wealth against cost": ["cost", GROWTH],
  "Growth against capital": ["capacity", GROWTH],
};

/** Returns the paths. With several markets, each file's name begins with its market's. */
export function writeFigures(folder: string, comparison: Comparison): string[] {
  const { groups } = comparison;
  const markets = folderNames(groups.map(([run]) => run.summary.data));
  return groups.flatMap((runs, k) =>
    marketCharts(runs, comparison).flatMap((chart) => {
      if (!Object.hasOwn(FIGURES, chart.title)) return [];
      const [name, measure] = FIGURES[chart.title];
      const path = join(folder, `${groups.length > 1 ? `${markets[k]}-` : ""}${name}.svg`);
      writeOutput(path, [chartSvg(chart, measure)]);
      return path;
    }),
  );
}
