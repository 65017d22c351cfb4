// What a sweep found, for the terminal and the report.

import type { SweepPlan } from "../../research/sweep/contests.js";
import type { MarketFindings, WalkForward } from "../../research/sweep/findings.js";
import type { Axis } from "../../research/sweep/grid.js";
import type { SweepStudy } from "../../research/sweep/sweep.js";
import type { Job } from "../../runner/job.js";
import { type Notice, noticesOf } from "../../support/notice.js";
import { timeCell } from "../csv/csv.js";
import { figure, fixed, percent, plural } from "../format.js";
import type { FactsSection, Page, Section, TableSection } from "../page.js";
import { settingsSection } from "../pages/run-pages.js";
import { sectionText } from "../terminal/section-text.js";
import { wrap } from "../terminal/table.js";
import { byKind } from "../warning-kinds.js";
import { runCharts } from "./charts.js";
import { heatMap } from "./heat-map.js";
import { marketHeading, metricsSection, rankingTable } from "./ranking-table.js";
import { isShort, marketLabel, paramsLabel, settingsLabel } from "./summary-table.js";

const SIGNIFICANT = 0.95;
const RUNS_IN_REPORT = 100;

export interface SweepView {
  readonly plan: SweepPlan;
  readonly markets: readonly MarketFindings[];
  readonly walks: readonly WalkForward[];
  readonly notices: readonly Notice[];
  /** A line for each of the first runs that failed. */
  readonly errors: readonly string[];
}

const FAILURES_SHOWN = 5;

export function sweepView({ plan, markets, findings, walks, failures }: SweepStudy): SweepView {
  const shown = [...findings.map(({ runs }) => runs[0]), ...walks.map((walk) => walk.outOfSample)];
  const errors = failures
    .slice(0, FAILURES_SHOWN)
    .map(
      ({ job, error }) =>
        `${gridLabel(plan.grid.axes, job)} failed on ${markets[job.market].name}: ${error}`,
    );
  if (failures.length > errors.length)
    errors.push(`${plural(failures.length - errors.length, "more run")} failed.`);
  const notices = shown.flatMap(({ summary }) => noticesOf(summary));
  return { plan, markets: findings, walks, notices, errors };
}

type Setting = Partial<Pick<Job, "params" | "options">>;

const valueOn = (axis: Axis, { params = {}, options = {} }: Setting): unknown =>
  Reflect.get(axis.of === "params" ? params : options, axis.key);

/** What sets a run apart within its grid. */
export function gridLabel(axes: readonly Axis[], setting: Setting): string {
  return paramsLabel(
    Object.fromEntries(axes.map((axis) => [axis.key, valueOn(axis, setting) ?? null])),
  );
}

function bestFacts({ grid }: SweepPlan, found: MarketFindings): FactsSection {
  const [{ job, summary }] = found.runs;
  const { deflatedSharpe: deflated } = found;
  const verdict = Number(deflated) >= SIGNIFICANT ? "significant" : "not significant";
  const short = isShort(summary);
  const lucky = found.luckySharpe * (short ? 1 : Math.sqrt(summary.periodsPerYear));
  return {
    kind: "facts",
    title: `Best of ${plural(found.runs.length, "run")}`,
    facts: [
      ["Setting", gridLabel(grid.axes, job)],
      [
        short ? "Sharpe a period" : "Annual Sharpe",
        `${fixed(short ? summary.sharpe : summary.annualSharpe)}; the best would reach ${fixed(lucky)} by luck alone`,
      ],
      ["Deflated Sharpe", `${fixed(deflated, 3)}: ${verdict} at ${percent(SIGNIFICANT, 0)}`],
    ],
  };
}

function walkTable({ grid }: SweepPlan, walk: WalkForward): TableSection {
  const { outOfSample, inSample, best, folds, switches } = walk;
  const { params, options } = best.job;
  const labels = ["out of sample", "in-sample best"];
  const scenario = gridLabel(grid.axes, { options });
  const periods = ([from, to]: readonly number[]) => to - from;
  const { marketGrowth } = outOfSample.summary;
  const full = metricsSection([outOfSample.summary, inSample.summary], (_, k) => labels[k]);
  const narrow = <Cell>(row: readonly Cell[]) => [row[0], ...row.slice(2, 9)];
  return {
    kind: "table",
    title: `Walk-forward${scenario && `, with ${scenario}`}`,
    note: `Chosen on ${plural(periods(folds[0].train), "period")} and traded for the next ${periods(folds[0].test)}: ${plural(folds.length, "window")}, ${switches} of them with a switch. Both rows cover the last ${plural(outOfSample.summary.periods, "period")}, in which the market grew ×${figure(marketGrowth)}. The in-sample best, ${gridLabel(grid.axes, { params })}, was picked knowing them.`,
    headings: ["", ...narrow(full.headings).slice(1)],
    rows: full.rows.map(narrow),
  };
}

const walksOn = ({ walks }: SweepView, { runs }: MarketFindings) =>
  walks.filter(({ best }) => best.job.market === runs[0].job.market);

function footer({ plan, markets }: SweepView): string {
  const by = plan.rank === "growth" ? "the growth of 1" : "the Sharpe ratio";
  const whose = plan.grid.scenarios.length > 1 ? "the best ran with " : "";
  return `Ranked by ${by}; ${whose}${settingsLabel(markets[0].runs[0].summary.settings)}`;
}

export function sweepText(view: SweepView, top: number): string {
  const { plan } = view;
  const parts = view.markets.flatMap((found) => {
    const shown = found.runs.slice(0, top);
    const { summary } = shown[0];
    const ranking = rankingTable(
      shown.map((run) => run.summary),
      (_, k) => gridLabel(plan.grid.axes, shown[k].job),
      summary.hindsight ? `${summary.strategy} (hindsight)` : summary.strategy,
    );
    const rest = found.runs.length - shown.length;
    return [
      `${wrap(marketHeading(summary))}\n${ranking}${rest > 0 ? `\nand ${rest} more: see --top, --csv or --json` : ""}`,
      sectionText(bestFacts(plan, found)),
      ...walksOn(view, found).flatMap((walk) =>
        [walkTable(plan, walk), foldTable(plan, walk)].map(sectionText),
      ),
    ];
  });
  return [...parts, wrap(footer(view))].join("\n\n");
}

function foldTable({ grid }: SweepPlan, { folds }: WalkForward): TableSection {
  const gain = (value: number | null) => ({ text: percent(value), value });
  return {
    kind: "table",
    title: "Choices",
    headings: ["setting", "from", "to", "return", "market"],
    rows: folds.map(({ params, test, from, to, ...fold }) => [
      gridLabel(grid.axes, { params }),
      timeCell(from) || `period ${test[0] + 1}`,
      timeCell(to) || `period ${test[1]}`,
      gain(fold.return),
      gain(fold.marketReturn),
    ]),
    shownRows: 20,
  };
}

function walkSections(plan: SweepPlan, walk: WalkForward): Section[] {
  const [wealth] = runCharts([
    { label: "out of sample", points: walk.outOfSample.trace ?? [] },
    { label: "in-sample best", points: walk.inSample.trace ?? [] },
  ]);
  return [walkTable(plan, walk), wealth, foldTable(plan, walk)];
}

export function sweepPage(view: SweepView): Page {
  const { plan, markets } = view;
  const { axes } = plan.grid;
  const bySharpe = plan.rank === "sharpe";
  const sections = markets.flatMap((found): Section[] => {
    const shown = found.runs.slice(0, RUNS_IN_REPORT);
    const short = isShort(shown[0].summary);
    const points = found.runs.map(({ job, summary }) => ({
      at: (axis: Axis) => valueOn(axis, job),
      lead: Math.max(-1000, Math.log(summary.growth / summary.marketGrowth)),
      value: bySharpe ? (short ? summary.sharpe : summary.annualSharpe) : summary.growth,
    }));
    const metrics = metricsSection(
      shown.map((run) => run.summary),
      (_, k) => gridLabel(axes, shown[k].job),
    );
    return [
      { kind: "heading", title: marketHeading(shown[0].summary) },
      bestFacts(plan, found),
      heatMap(
        bySharpe ? (short ? "Sharpe a period" : "annual Sharpe") : "growth",
        bySharpe ? fixed : figure,
        axes,
        points,
      ),
      ...walksOn(view, found).flatMap((walk) => walkSections(plan, walk)),
      { ...metrics, title: `The best ${plural(shown.length, "run")}` },
    ];
  });
  const bests = markets.map(({ runs }) => runs[0].summary);
  return {
    title: `A sweep of ${bests[0].strategy} on ${bests.map(marketLabel).join(", ")}`,
    subtitle: footer(view),
    warnings: [...view.errors, ...byKind(view.notices)],
    sections: [...sections, { ...settingsSection([bests[0]]), title: "Settings of the best run" }],
  };
}
