// What --stress found, for the terminal and the report.
import type { Summary } from "../../engine/summary.js";
import { HIGHEST_COST } from "../../research/break-even.js";
import type { Finished } from "../../runner/job.js";
import type { Stress } from "../../runner/stress-figures.js";
import { figure, fixed, percent, plural, rate } from "../format.js";
import type { ChartSection, FactsSection, Section, TableSection } from "../page.js";
import { strategyLabel } from "./ranking-table.js";
import { isShort } from "./summary-table.js";

interface Stressed {
  readonly summary: Summary;
  readonly stress: Stress;
}

export const isStressed = (run: Finished): run is Stressed => run.stress !== undefined;

const benchmarkOf = ({ summary }: Stressed) => summary.settings.benchmark ?? "the market";

const annualAlpha = ({ summary, stress }: Stressed) =>
  stress.alpha === null || isShort(summary) ? null : stress.alpha * summary.periodsPerYear;

const breakEven = ({ breakEvenCost: cost }: Stress) =>
  cost === null ? `over ${rate(HIGHEST_COST)}` : cost === 0 ? "none" : rate(cost);

export function stressFacts(run: Stressed): FactsSection {
  const { breakEvenCost, late, halves, beta, tStatistic } = run.stress;
  const against = ({ growth, marketGrowth }: (typeof halves)[number]) =>
    `×${figure(growth)}, against ${benchmarkOf(run)}'s ×${figure(marketGrowth)}`;
  return {
    kind: "facts",
    title: "Stress",
    facts: [
      [
        "Break-even cost",
        breakEvenCost === 0
          ? `none: it does not beat ${benchmarkOf(run)} even without costs`
          : `${breakEven(run.stress)} a side`,
      ],
      [`Filled ${plural(late.delay, "period")} late`, against(late)],
      ["First half", against(halves[0])],
      ["Second half", against(halves[1])],
      ["Alpha a year", `${percent(annualAlpha(run))}, with a t-statistic of ${fixed(tStatistic)}`],
      ["Beta", fixed(beta)],
    ],
  };
}

/** For runs on one market. */
export function stressTable(runs: readonly Stressed[]): TableSection {
  const cell = (value: number | null, format: (value: number | null) => string) => ({
    text: format(value),
    value,
  });
  const [first, second] = runs[0].stress.halves.map((half) => figure(half.marketGrowth));
  return {
    kind: "table",
    title: "Stress",
    note: `Break-even is the lowest cost a side at which ${benchmarkOf(runs[0])} is not beaten. It grew ×${first} in the first half and ×${second} in the second. Late is the growth with fills one period later. Alpha is for a year.`,
    headings: ["strategy", "break-even", "late", "1st half", "2nd half", "alpha", "t", "beta"],
    rows: runs.map((run) => [
      strategyLabel(run.summary),
      cell(run.stress.breakEvenCost ?? HIGHEST_COST, () => breakEven(run.stress)),
      ...[run.stress.late, ...run.stress.halves].map(({ growth }) => cell(growth, figure)),
      cell(annualAlpha(run), percent),
      cell(run.stress.tStatistic, fixed),
      cell(run.stress.beta, fixed),
    ]),
  };
}

function costChart(runs: readonly Stressed[], shown: number): ChartSection {
  const costs = runs[0].stress.costCurve.map(({ cost }) => cost);
  const { marketGrowth } = runs[0].summary;
  return {
    kind: "chart",
    title: "Wealth against cost",
    note: "Growth of 1 on a log scale, from a new run at each cost.",
    x: { label: "cost a side", unit: "percent", values: costs },
    series: [
      ...runs.map(({ summary, stress }, rank) => ({
        label: strategyLabel(summary),
        values: stress.costCurve.map(({ growth }) => growth),
        hidden: rank >= shown,
      })),
      {
        label: `${runs[0].summary.settings.benchmark ?? "market"}, cost-free`,
        values: costs.map(() => marketGrowth),
        reference: true,
      },
    ],
    unit: "figure",
    style: "log",
    wide: true,
  };
}

/** Nothing for runs without --stress. The first `shown` lines of the chart start visible. */
export function stressSections(finished: readonly Finished[], shown = 1): Section[] {
  const runs = finished.filter(isStressed);
  if (runs.length === 0) return [];
  return [runs.length > 1 ? stressTable(runs) : stressFacts(runs[0]), costChart(runs, shown)];
}

/** A summary with its stress figures beside the others, for CSV. */
export function flatStress({ summary, stress }: Finished): Summary {
  if (!stress) return summary;
  const { breakEvenCost, late, halves, alpha, beta, tStatistic } = stress;
  const [firstHalfGrowth, secondHalfGrowth] = halves.map((half) => half.growth);
  const more = { lateGrowth: late.growth, firstHalfGrowth, secondHalfGrowth };
  return Object.assign({}, summary, { breakEvenCost, ...more, alpha, beta, tStatistic });
}
