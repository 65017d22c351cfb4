// What --stress found, for the terminal and the report.
import type { Summary } from "../../engine/summary.js";
import { HIGHEST_COST } from "../../research/break-even.js";
import type { Finished } from "../../runner/job.js";
import type { Stress } from "../../runner/stress-figures.js";
import { figure, fixed, percent, plural, rate } from "../format.js";
import type { Axis, ChartSection, FactsSection, Section, TableSection } from "../page.js";
import { isShort, noteOf, yearFacts, yearNotes } from "./caveats.js";
import { strategyLabel } from "./ranking-table.js";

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

const capacityText = ({ capacity }: Stress) =>
  capacity === null ? "over 1e15" : capacity ? figure(capacity) : "none";

export function stressFacts(run: Stressed): FactsSection {
  const { breakEvenCost, late, nextOpen, halves, beta, tStatistic } = run.stress;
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
      ...(run.stress.capacityCurve ? [["Capacity", capacityText(run.stress)] as const] : []),
      [`Filled ${plural(late.delay, "period")} late`, against(late)],
      ...(nextOpen ? [["Filled at the next open", against(nextOpen)] as const] : []),
      ["First half", against(halves[0])],
      ["Second half", against(halves[1])],
      ["Alpha a year", `${percent(annualAlpha(run))}, with a t-statistic of ${fixed(tStatistic)}`],
      ...yearFacts(run.summary),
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
    note: noteOf(
      `Break-even is the lowest cost a side at which ${benchmarkOf(runs[0])} is not beaten. It grew ×${first} in the first half and ×${second} in the second. Late is the growth with fills one period later. Alpha is for a year.`,
      ...yearNotes(runs.map(({ summary }) => summary)),
    ),
    headings: [
      "strategy",
      "break-even",
      "late",
      ...(runs[0].stress.nextOpen ? ["next open"] : []),
      "1st half",
      "2nd half",
      "alpha",
      "t",
      "beta",
      ...(runs[0].stress.capacityCurve ? ["capacity"] : []),
    ],
    rows: runs.map((run) => [
      strategyLabel(run.summary),
      cell(run.stress.breakEvenCost ?? HIGHEST_COST, () => breakEven(run.stress)),
      ...[run.stress.late, run.stress.nextOpen, ...run.stress.halves].flatMap((rerun) =>
        rerun ? cell(rerun.growth, figure) : [],
      ),
      cell(annualAlpha(run), percent),
      cell(run.stress.tStatistic, fixed),
      cell(run.stress.beta, fixed),
      ...(run.stress.capacityCurve
        ? [cell(run.stress.capacity ?? 1e15, () => capacityText(run.stress))]
        : []),
    ]),
  };
}

// A line that has fallen this far below the market says no more, and would flatten the others.
const FLOOR = 0.01;

function growthChart(
  title: string,
  each: string,
  x: Axis,
  runs: readonly Stressed[],
  curves: readonly number[][],
  shown: number,
): ChartSection {
  const { marketGrowth, settings } = runs[0].summary;
  const floor = FLOOR * Math.min(1, marketGrowth);
  return {
    kind: "chart",
    title,
    note: `Growth of 1 on a log scale, from a new run ${each}.`,
    x,
    series: [
      ...runs.map(({ summary }, k) => ({
        label: strategyLabel(summary),
        values: curves[k],
        hidden: k >= shown,
      })),
      {
        label: `${settings.benchmark ?? "market"}, cost-free`,
        values: x.values.map(() => marketGrowth),
        reference: true,
      },
    ],
    unit: "figure",
    style: "log",
    floor,
    wide: true,
  };
}

function costChart(runs: readonly Stressed[], shown: number): ChartSection {
  const x = {
    label: "cost a side",
    unit: "percent",
    values: runs[0].stress.costCurve.map(({ cost }) => cost),
  } as const;
  const curves = runs.map(({ stress }) => stress.costCurve.map(({ growth }) => growth));
  return growthChart("Wealth against cost", "at each cost", x, runs, curves, shown);
}

function capacityChart(runs: readonly Stressed[], shown: number): ChartSection[] {
  const capitals = runs[0].stress.capacityCurve?.map(({ capital }) => Math.log10(capital));
  if (!capitals) return [];
  const curves = runs.map(({ stress }) => stress.capacityCurve?.map(({ growth }) => growth) ?? []);
  const x = {
    label: "starting capital, as a power of ten",
    unit: "figure",
    values: capitals,
  } as const;
  return [
    growthChart(
      "Growth against capital",
      "at each capital, with market impact",
      x,
      runs,
      curves,
      shown,
    ),
  ];
}

/** Nothing for runs without --stress. The first `shown` lines of the chart start visible. */
export function stressSections(finished: readonly Finished[], shown = 1): Section[] {
  const runs = finished.filter(isStressed);
  if (runs.length === 0) return [];
  return [
    runs.length > 1 ? stressTable(runs) : stressFacts(runs[0]),
    costChart(runs, shown),
    ...capacityChart(runs, shown),
  ];
}

export const STRESS_FIGURES =
  "breakEvenCost capacity lateGrowth nextOpenGrowth firstHalfGrowth secondHalfGrowth alpha beta tStatistic".split(
    " ",
  );

/** A summary with its stress figures beside the others, for CSV. */
export function flatStress({ summary, stress }: Finished): Summary {
  if (!stress) return summary;
  const { breakEvenCost, late, halves, alpha, beta, tStatistic } = stress;
  const [firstHalfGrowth, secondHalfGrowth] = halves.map((half) => half.growth);
  const more = { lateGrowth: late.growth, firstHalfGrowth, secondHalfGrowth };
  return Object.assign({}, summary, {
    breakEvenCost,
    ...(stress.capacityCurve && { capacity: stress.capacity }),
    ...more,
    alpha,
    beta,
    tStatistic,
    ...(stress.nextOpen && { nextOpenGrowth: stress.nextOpen.growth }),
  });
}
