// A solved planning problem, for the terminal and for the report.

import type { Model, Valuation } from "../../models/model.js";
import type { Milestone, Optimum } from "../../models/optimize.js";
import { noticesOf } from "../../support/notice.js";
import { figure, grouped, percent } from "../format.js";
import type { ChartSection, FactsSection, Page, TableCell, TableSection } from "../page.js";
import { sectionText } from "../terminal/section-text.js";
import { byKind } from "../warning-kinds.js";

type Labels = Model<unknown>["labels"];

const amount = (value: number) =>
  Math.abs(value) >= 100 ? grouped(value, 2) : `${Number(value.toPrecision(6))}`;
const cell = (value: number | undefined, text = value ? amount(value) : ""): TableCell => ({
  text,
  value: value ?? null,
});

function resultSection(optimum: Optimum, labels: Labels): FactsSection {
  const { objective, bound, gap, provenOptimal, stopped } = optimum;
  const ending = { "time-limit": "stopped at the time limit", interrupted: "interrupted" };
  return {
    kind: "facts",
    title: `${optimum.model}, by the ${optimum.solver} solver`,
    facts: [
      ["objective", `${amount(objective)} (${labels.objective})`],
      [labels.reward, amount(optimum.reward)],
      ["bound", bound === null ? "none found" : amount(bound)],
      ["gap", provenOptimal ? "none: proven optimal" : percent(gap, 3)],
      ["time", `${optimum.seconds.toFixed(2)} s${stopped ? `, ${ending[stopped]}` : ""}`],
    ],
  };
}

/** Stages `first` to `last` side by side. */
function planSection(
  { assets, stages: all, model }: Optimum,
  first = 0,
  last = all.length,
): TableSection {
  const stages = all.slice(first, last);
  const signed = (trade: number) =>
    cell(trade, trade === 0 ? "" : `${trade > 0 ? "+" : ""}${amount(trade)}`);
  const used = [...assets.keys()].filter((i) =>
    stages.some(({ holdings, trades }) => holdings[i] > 0 || trades[i] !== 0),
  );
  const total = (label: string, key: "cash" | "costs" | "risk") =>
    stages[0][key] === undefined
      ? []
      : [
          [
            label,
            ...stages.flatMap((stage) => [
              cell(undefined),
              cell(stage[key], figureOrZero(stage[key])),
            ]),
          ],
        ];
  const figureOrZero = (value = 0) => (Math.abs(value) < 1e-9 ? "0" : amount(value));
  return {
    kind: "table",
    title: `Plan, in ${model === "insurance" ? "shares" : "money"}`,
    headings: [
      "asset",
      ...stages.flatMap((_, t) =>
        all.length > 1 ? [`trade ${first + t + 1}`, `hold ${first + t + 1}`] : ["trade", "hold"],
      ),
    ],
    rows: [
      ...used.map((i) => [
        assets[i],
        ...stages.flatMap(({ trades, holdings }) => [signed(trades[i]), cell(holdings[i])]),
      ]),
      ...total("cash", "cash"),
      ...total("trading costs", "costs"),
      ...total("risk", "risk"),
    ],
  };
}

export function planText(optimum: Optimum, labels: Labels): string {
  // Three stages fit the width of a terminal.
  const blocks = optimum.stages.flatMap((_, t) =>
    t % 3 === 0 ? planSection(optimum, t, t + 3) : [],
  );
  return [resultSection(optimum, labels), ...blocks].map(sectionText).join("\n\n");
}

function convergenceChart(history: readonly Milestone[]): ChartSection {
  const points = history.filter(
    (_, k) => k % Math.ceil(history.length / 1000) === 0 || k === history.length - 1,
  );
  const bounds = { label: "bound", values: points.map((point) => point.bound), reference: true };
  return {
    kind: "chart",
    title: "Convergence",
    x: { label: "seconds", unit: "figure", values: points.map((point) => point.seconds) },
    series: [
      { label: "best plan", values: points.map((point) => point.objective) },
      ...(bounds.values.some(Boolean) ? [bounds] : []),
    ],
    unit: "figure",
    style: points.length < 40 ? "points" : undefined,
  };
}

function frontierChart(
  optimum: Optimum,
  frontier: readonly Valuation[],
  labels: Labels,
): ChartSection {
  const points = [...frontier, optimum].sort((a, b) => a.risk - b.risk);
  return {
    kind: "chart",
    title: "Frontier",
    note: `The ${labels.reward} of the best plans found at other trade-offs.`,
    x: { label: labels.risk, unit: "figure", values: points.map((point) => point.risk) },
    series: [
      {
        label: labels.reward,
        values: points.map((point) => (point === optimum ? null : point.reward)),
      },
      {
        label: "this plan",
        values: points.map((point) => (point === optimum ? point.reward : null)),
      },
    ],
    unit: "figure",
    style: "points",
  };
}

export function planPage(
  name: string,
  optimum: Optimum,
  labels: Labels,
  history: readonly Milestone[],
  frontier: readonly Valuation[],
): Page {
  return {
    title: `A plan for ${name}`,
    subtitle: `${optimum.assets.length} assets; objective ${figure(optimum.objective)}`,
    warnings: byKind(noticesOf(optimum)),
    sections: [
      resultSection(optimum, labels),
      convergenceChart(history),
      frontierChart(optimum, frontier, labels),
      planSection(optimum),
    ],
  };
}
