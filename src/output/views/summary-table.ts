import { ALL_FIGURES, FIGURES, type Figure, type FigureName } from "../../engine/figures.js";
import { runOptions } from "../../engine/run-options.js";
import type { Settings } from "../../engine/settings.js";
import type { Summary } from "../../engine/summary.js";
import { figure, fixed, grouped, money, percent, plural, rate } from "../format.js";
import { table } from "../terminal/table.js";
import { isShort, marked, yearFacts } from "./caveats.js";

export const marketLabel = ({ data, synthetic }: Pick<Summary, "data" | "synthetic">) =>
  synthetic ? `${data} (synthetic)` : data;

export const benchmarkName = ({ settings }: Summary) => settings.benchmark ?? "Market";

export const hasFlows = ({ deposits, withdrawals }: Summary) => deposits + withdrawals > 0;

export function paramsLabel(params: object): string {
  return Object.entries(params)
    .filter(([, value]) => value !== null)
    .map(([key, value]) => `${key}=${value}`)
    .join(" ");
}

/** The settings that shape a result, in a line. */
export function settingsLabel(settings: Settings): string {
  const { buyCost, sellCost } = settings;
  const cost =
    buyCost === sellCost
      ? `${rate(buyCost)} a side`
      : `${rate(buyCost)} to buy, ${rate(sellCost)} to sell`;
  const mentions = runOptions().map(([name, { mention, goesWith, default: usual }]) => {
    const value = Reflect.get(settings, name) ?? usual;
    if (!mention || value === usual) return "";
    return `${goesWith ? " " : ", "}${mention(value, { rate, figure, plural })}`;
  });
  return `cost ${cost} (${settings.costModel}), capital ${money(settings.capital)}${mentions.join("")}`;
}

const FORMATS: Record<NonNullable<Figure["format"]>, (value: number | null) => string> = {
  money,
  percent,
  growth: (value) => `×${figure(value)}`,
  count: (value) => grouped(value ?? 0),
  ratio: fixed,
  "fine ratio": (value) => fixed(value, 4),
};

const figureText = (name: FigureName, value: number | null) => {
  const { format }: Figure = FIGURES[name];
  return (format ? FORMATS[format] : figure)(value);
};

/** For a run that is shown alone. */
export const runName = (summary: Summary) =>
  marked(summary.hindsight ? `${summary.strategy} (hindsight)` : summary.strategy, summary);

export function summaryTable(summary: Summary): string {
  const rows = ALL_FIGURES.flatMap(([name, { row, shownIf, annual }]) => {
    const value = summary[name];
    const hidden =
      (annual && isShort(summary)) ||
      (shownIf === "nonzero" && !value) ||
      (shownIf === "defined" && typeof value !== "number") ||
      (shownIf === "flows" && !hasFlows(summary));
    if (!row || hidden) return [];
    const label = row[1].replace(/^Market/, () => benchmarkName(summary));
    return { position: row[0], cells: [label, figureText(name, value)] };
  });
  for (const cells of yearFacts(summary)) rows.push({ position: FIGURES.calmar.row[0], cells });
  return [
    `${runName(summary)} on ${marketLabel(summary)}: ${plural(summary.periods, "period")}, ${plural(summary.assets, "asset")}`,
    settingsLabel(summary.settings),
    "",
    table(rows.sort((a, b) => a.position - b.position).map(({ cells }) => cells)),
  ].join("\n");
}
