// One figure, with a row for each strategy and a column for each market.
import { ALL_FIGURES, figureNamed } from "../../engine/figures.js";
import type { Summary } from "../../engine/summary.js";
import type { Finished } from "../../runner/job.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { csvLine } from "../csv/csv.js";
import { figure, fixed } from "../format.js";
import { escapeLatex, escapeMarkdown, latexTable, markdownTable } from "../markup.js";
import type { TableSection } from "../page.js";
import { table, wrap } from "../terminal/table.js";
import { shownFigure, strategyLabel } from "./ranking-table.js";
import { flatStress } from "./stress-views.js";

export const FORMATS = ["text", "csv", "markdown", "latex"] as const;
export type Format = (typeof FORMATS)[number];

export interface CrossTable {
  readonly key: string;
  readonly markets: readonly string[];
  /** The best mean rank first. */
  readonly rows: readonly {
    readonly summary: Summary;
    readonly cells: readonly { value: number | null; shown: number | null; best: boolean }[];
    readonly meanRank: number;
  }[];
}

/** `more` names the figures that a run has beside its summary's. */
export function requireFigures(keys: readonly string[], more: readonly string[]): void {
  const known = [...ALL_FIGURES.map(([name]) => name), ...more];
  const stray = keys.find((key) => !known.includes(key));
  if (stray !== undefined)
    throw new InputError(
      `--table: a summary has no figure "${stray}".${suggest(stray, known)} It has ${known.join(", ")}.`,
    );
}

/** Ties share their rank. A run that failed, or lacks the figure, comes last. */
export function crossTable(groups: readonly (readonly Finished[])[], key: string): CrossTable {
  const sign = figureNamed(key)?.lowerIsBetter ? -1 : 1;
  const all = [...new Map(groups.flat().map(({ summary }) => [strategyLabel(summary), summary]))];
  const columns = groups.map((runs) => {
    const own = all.map(([label]) => runs.find(({ summary }) => strategyLabel(summary) === label));
    const values = own.map(
      (run): number | null => (run && Reflect.get(flatStress(run), key)) ?? null,
    );
    const scores = values.map((value) =>
      value === null ? -Infinity : sign * Number(value.toPrecision(12)),
    );
    const top = Math.max(...scores.filter((_, k) => !all[k][1].hindsight));
    return scores.map((score, k) => ({
      value: values[k],
      shown: own[k] && shownFigure(own[k].summary, key) ? values[k] : null,
      best: score === top && values[k] !== null && !all[k][1].hindsight,
      rank:
        (scores.filter((other) => other > score).length +
          scores.filter((other) => other >= score).length +
          1) /
        2,
    }));
  });
  const rows = all.map(([, summary], k) => ({
    summary,
    cells: columns.map((column) => column[k]),
    meanRank: columns.reduce((total, column) => total + column[k].rank, 0) / columns.length,
  }));
  return {
    key,
    markets: groups.map(([run]) => run.summary.data),
    rows: rows.sort((a, b) => a.meanRank - b.meanRank),
  };
}

const legend = ({ rows }: CrossTable, mark: string) =>
  `The best online result is ${mark}.${rows.some(({ summary }) => summary.hindsight) ? " * is chosen in hindsight." : ""}`;

function cellsOf(
  { markets, rows }: CrossTable,
  name: (text: string) => string,
  number: (text: string, best: boolean) => string,
): string[][] {
  return [
    ["strategy", ...markets, "mean rank"].map(name),
    ...rows.map(({ summary, cells, meanRank }) => [
      name(strategyLabel(summary)),
      ...cells.map(({ shown, best }) => number(figure(shown), best && shown !== null)),
      fixed(meanRank),
    ]),
  ];
}

function latexNumber(text: string, best: boolean): string {
  if (!/\d/.test(text)) return "--";
  const math = text.replaceAll(",", "{,}").replace(/e(-?\d+)$/, "\\times10^{$1}");
  return best ? `{\\boldmath$${math}$}` : `$${math}$`;
}

function csvOf(tables: readonly CrossTable[]): string {
  const keyed = <Cell>(key: Cell, row: Cell[]) => (tables.length > 1 ? [key, ...row] : row);
  const lines = tables.flatMap(({ key, rows }) =>
    rows.map(({ summary, cells, meanRank }) =>
      keyed<string | number | null>(key, [
        summary.label ?? summary.strategy,
        ...cells.map(({ value }) => value),
        meanRank,
      ]),
    ),
  );
  return [keyed("figure", ["strategy", ...tables[0].markets, "meanRank"]), ...lines]
    .map(csvLine)
    .join("")
    .trimEnd();
}

export function crossText(tables: readonly CrossTable[], format: Format): string {
  if (format === "csv") return csvOf(tables);
  const one = (cross: CrossTable) => {
    if (format === "latex")
      return `% ${cross.key}. ${legend(cross, "bold")} Needs booktabs.\n${latexTable(cellsOf(cross, escapeLatex, latexNumber))}`;
    if (format === "markdown") {
      const cells = cellsOf(cross, escapeMarkdown, (text, best) => (best ? `**${text}**` : text));
      return `${markdownTable(cells)}\n\n${escapeMarkdown(`${cross.key}. ${legend(cross, "bold")}`)}`;
    }
    const cells = cellsOf(cross, String, (text, best) => (best ? `[${text}]` : `${text} `));
    return `${cross.key}\n${table(cells, [0])}\n${wrap(legend(cross, "in brackets"))}`;
  };
  return tables.map(one).join("\n\n");
}

export function crossSection(cross: CrossTable): TableSection {
  return {
    kind: "table",
    title: cross.key === "growth" ? "Growth of 1" : cross.key,
    note: legend(cross, "bold"),
    headings: ["strategy", ...cross.markets, "mean rank"],
    rows: cross.rows.map(({ summary, cells, meanRank }) => [
      strategyLabel(summary),
      ...cells.map(({ shown, best }) => ({ text: figure(shown), value: shown, strong: best })),
      { text: fixed(meanRank), value: meanRank },
    ]),
  };
}

/** Nothing without --against. For runs on one market. */
export function significanceTable(runs: readonly Finished[]): TableSection[] {
  const tested = runs.flatMap(({ summary, significance }) =>
    significance ? { summary, ...significance } : [],
  );
  if (tested.length === 0) return [];
  const points = (value: number | null = null) => ({ text: fixed(value && 1e4 * value), value });
  const chance = (value: number | null) => ({
    text: value !== null && value < 1e-4 ? "<0.0001" : fixed(value, 4),
    value,
  });
  return [
    {
      kind: "table",
      title: `Against ${tested[0].against}`,
      note: `The difference in mean log return, in basis points a period, with its 95% interval. Holm's p allows for the ${tested.length} compared.`,
      headings: ["strategy", "difference", "from", "to", "p", "Holm's p"],
      rows: tested.map(
        ({ summary, difference, confidenceInterval: ends, pValue, adjustedPValue }) => [
          strategyLabel(summary),
          ...[difference, ends?.[0], ends?.[1]].map((value) => points(value)),
          ...[pValue, adjustedPValue].map(chance),
        ],
      ),
    },
  ];
}
