// One figure, with a row for each strategy and a column for each market.

import { ALL_FIGURES, figureNamed } from "../../engine/figures.js";
import type { Summary } from "../../engine/summary.js";
import { bestFirst, isFlawed } from "../../research/ranking.js";
import type { Finished } from "../../runner/job.js";
import { InputError } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { csvLine } from "../csv/csv.js";
import { figure, fixed } from "../format.js";
import { escapeLatex, escapeMarkdown, latexTable, markdownTable } from "../markup.js";
import type { TableSection } from "../page.js";
import { table, wrap } from "../terminal/table.js";
import { flawNotes, flawsOf, marked, yearNotes } from "./caveats.js";
import { shownFigure, strategyLabel, strategyName } from "./ranking-table.js";
import { flatStress } from "./stress-views.js";

export const FORMATS = ["text", "csv", "markdown", "latex"] as const;
export type Format = (typeof FORMATS)[number];

interface Cell {
  /** Absent if the run failed. */
  readonly run?: Summary;
  readonly value: number | null;
  readonly shown: number | null;
  readonly best: boolean;
}

export interface CrossTable {
  readonly key: string;
  readonly markets: readonly string[];
  /** The best mean rank first. */
  readonly rows: readonly {
    readonly summary: Summary;
    readonly cells: readonly Cell[];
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

/** Ties share their rank. A run that failed comes last. */
export function crossTable(groups: readonly (readonly Finished[])[], key: string): CrossTable {
  const sign = figureNamed(key)?.lowerIsBetter ? -1 : 1;
  const valueIn = (run?: Summary): number | null => (run && Reflect.get(run, key)) ?? null;
  const byFigure = bestFirst((run) => {
    const value = valueIn(run);
    return value === null ? null : sign * Number(value.toPrecision(12));
  });
  const order = (a?: Summary, b?: Summary) => (a && b ? byFigure(a, b) : Number(!a) - Number(!b));
  const all = [...new Map(groups.flat().map(({ summary }) => [strategyName(summary), summary]))];
  const columns = groups.map((runs) => {
    const flat = runs.map(flatStress);
    const own = all.map(([name]) => flat.find((run) => strategyName(run) === name));
    const [top] = flat
      .filter((run) => !run.hindsight && !isFlawed(run) && valueIn(run) !== null)
      .sort(order);
    return own.map((run) => {
      const ahead = own.filter((other) => order(other, run) < 0).length;
      const level = own.filter((other) => order(other, run) === 0).length;
      return {
        run,
        value: valueIn(run),
        shown: run && shownFigure(run, key) ? valueIn(run) : null,
        best: top !== undefined && !run?.hindsight && order(run, top) === 0,
        rank: ahead + (level + 1) / 2,
      };
    });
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

const runsIn = ({ rows }: CrossTable) =>
  rows.flatMap(({ cells }) => cells.flatMap(({ run }) => run ?? []));

export const crossYearNotes = (cross: CrossTable) =>
  figureNamed(cross.key)?.annual ? yearNotes(runsIn(cross)) : [];

const legend = (cross: CrossTable, mark: string) =>
  [
    `The best online result is ${mark}.`,
    ...(cross.rows.some(({ summary }) => summary.hindsight) ? ["* is chosen in hindsight."] : []),
    ...flawNotes(runsIn(cross)),
    ...crossYearNotes(cross),
  ].join(" ");

function cellsOf(
  { markets, rows }: CrossTable,
  name: (text: string) => string,
  number: (text: string, best: boolean) => string,
): string[][] {
  return [
    ["strategy", ...markets, "mean rank"].map(name),
    ...rows.map(({ summary, cells, meanRank }) => [
      name(strategyName(summary)),
      ...cells.map(({ run, shown, best }) =>
        marked(number(figure(shown), best && shown !== null), run),
      ),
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
  const keyed = <Value>(key: Value, row: Value[]) => (tables.length > 1 ? [key, ...row] : row);
  // Figures stay numbers, so marks go in a last column, which is there only when it is needed.
  const flawed = tables.some((cross) => runsIn(cross).some(isFlawed));
  const flaws = (cells: readonly Cell[]) =>
    cells
      .flatMap(({ run }) => (run && isFlawed(run) ? `${flawsOf(run)} on ${run.data}` : []))
      .join("; ");
  const lines = tables.flatMap(({ key, rows }) =>
    rows.map(({ summary, cells, meanRank }) =>
      keyed<string | number | null>(key, [
        summary.label ?? summary.strategy,
        ...cells.map(({ value }) => value),
        meanRank,
        ...(flawed ? [flaws(cells)] : []),
      ]),
    ),
  );
  return [
    keyed("figure", ["strategy", ...tables[0].markets, "meanRank", ...(flawed ? ["flaws"] : [])]),
    ...lines,
  ]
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
    const cells = cellsOf(cross, String, (text, best) => (best ? `[${text}]` : `${text} `)).map(
      (row) => row.map((cell) => cell.replace("  (", " (")),
    );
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
      strategyName(summary),
      ...cells.map(({ run, shown, best }) => ({
        text: marked(figure(shown), run),
        value: shown,
        strong: best,
      })),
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
  const { against } = tested[0];
  const base = runs.find(({ summary }) => summary.label === against)?.summary;
  const points = (value: number | null = null) => ({ text: fixed(value && 1e4 * value), value });
  const chance = (value: number | null) => ({
    text: value !== null && value < 1e-4 ? "<0.0001" : fixed(value, 4),
    value,
  });
  return [
    {
      kind: "table",
      title: `Against ${marked(against, base)}`,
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
