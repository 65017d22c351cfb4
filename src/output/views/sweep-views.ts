// What a sweep found, for the terminal and the report.

import type { Summary } from "../../engine/summary.js";
import { type Flaws, isFlawed, type Rank } from "../../research/ranking.js";
import type { SweepPlan } from "../../research/sweep/contests.js";
import type { Choice, MarketFindings, WalkForward } from "../../research/sweep/findings.js";
import type { Axis } from "../../research/sweep/grid.js";
import type { SweepStudy } from "../../research/sweep/sweep.js";
import type { Job } from "../../runner/job.js";
import { timeCell } from "../csv/csv.js";
import { figure, fixed, money, percent, plural } from "../format.js";
import type { FactsSection, Page, Section, TableSection } from "../page.js";
import { settingsSection } from "../pages/run-pages.js";
import { sectionText } from "../terminal/section-text.js";
import { wrap } from "../terminal/table.js";
import { byKind, noticesOfRun, type RunNotice } from "../warning-kinds.js";
import { isShort, marked, noteOf, yearFacts, yearNotes } from "./caveats.js";
import { runCharts } from "./charts.js";
import { heatMap } from "./heat-map.js";
import { marketHeading, metricsSection, RANK_NAMES, rankingTable } from "./ranking-table.js";
import { hasFlows, marketLabel, paramsLabel, settingsLabel } from "./summary-table.js";

const SIGNIFICANT = 0.95;
const RUNS_IN_REPORT = 100;

export interface SweepView {
  readonly plan: SweepPlan;
  readonly markets: readonly MarketFindings[];
  readonly walks: readonly WalkForward[];
  readonly notices: readonly RunNotice[];
  /** A line for each of the first runs that failed. */
  readonly errors: readonly string[];
}

const FAILURES_SHOWN = 5;

export function sweepView({ plan, markets, findings, walks, failures }: SweepStudy): SweepView {
  const errors = failures
    .slice(0, FAILURES_SHOWN)
    .map(
      ({ job, error }) =>
        `${gridLabel(plan.grid.axes, job)} failed on ${markets[job.market].name}: ${error}`,
    );
  if (failures.length > errors.length)
    errors.push(`${plural(failures.length - errors.length, "more run")} failed.`);
  const on = (name: string, { data }: Summary) =>
    markets.length > 1 ? `${name} on ${data}` : name;
  const notices = [
    ...findings.flatMap(({ runs }) =>
      runs.flatMap(({ job, summary }) =>
        noticesOfRun(summary, on(gridLabel(plan.grid.axes, job), summary), markets),
      ),
    ),
    ...walks.flatMap(({ outOfSample, inSample }) => [
      ...noticesOfRun(outOfSample.summary, on("out of sample", outOfSample.summary), markets),
      ...noticesOfRun(inSample.summary, on("in sample", inSample.summary), markets),
    ]),
  ];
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
  if (isFlawed(summary)) {
    return {
      kind: "facts",
      title: `No best among ${plural(found.runs.length, "run")}`,
      facts: [["Reason", "Every run was ruined or made invalid decisions."]],
    };
  }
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
      ...yearFacts(summary),
      ["Deflated Sharpe", `${fixed(deflated, 3)}: ${verdict} at ${percent(SIGNIFICANT, 0)}`],
    ],
  };
}

const inSampleLabel = ({ best }: WalkForward) =>
  isFlawed(best.summary) ? "in-sample first" : "in-sample best";

function walkTable({ grid, rank }: SweepPlan, walk: WalkForward): TableSection {
  const { outOfSample, inSample, best, folds, switches } = walk;
  const { params, options } = best.job;
  const labels = ["out of sample", inSampleLabel(walk)];
  const scenario = gridLabel(grid.axes, { options });
  const periods = ([from, to]: readonly number[]) => to - from;
  const { marketGrowth } = outOfSample.summary;
  const full = metricsSection([outOfSample.summary, inSample.summary], (_, k) => labels[k]);
  const narrow = <Cell>(row: readonly Cell[]) => [
    row[0],
    ...row.slice(hasFlows(outOfSample.summary) || rank === "finalWealth" ? 1 : 2, 9),
  ];
  return {
    kind: "table",
    title: `Walk-forward${scenario && `, with ${scenario}`}`,
    note: noteOf(
      `Chosen on ${plural(periods(folds[0].train), "period")} and traded for the next ${periods(folds[0].test)}: ${plural(folds.length, "window")}, ${switches} of them with a switch. Both rows cover the last ${plural(outOfSample.summary.periods, "period")}, in which the market grew ×${figure(marketGrowth)}. The ${labels[1]}, ${marked(gridLabel(grid.axes, { params }), best.summary)}, was picked knowing them.`,
      full.note,
    ),
    headings: ["", ...narrow(full.headings).slice(1)],
    rows: full.rows.map(narrow),
  };
}

const walksOn = ({ walks }: SweepView, { runs }: MarketFindings) =>
  walks.filter(({ best }) => best.job.market === runs[0].job.market);

function footer({ plan, markets }: SweepView): string {
  const first = isFlawed(markets[0].runs[0].summary) ? "first" : "best";
  const whose = plan.grid.scenarios.length > 1 ? `the ${first} ran with ` : "";
  return `Ranked by ${RANK_NAMES[plan.rank]}; ${whose}${settingsLabel(markets[0].runs[0].summary.settings)}`;
}

export function sweepText(view: SweepView, top: number): string {
  const { plan } = view;
  const parts = view.markets.flatMap((found) => {
    const shown = found.runs.slice(0, top);
    const { summary } = shown[0];
    const ranking = rankingTable(
      shown.map((run) => run.summary),
      plan.rank,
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
  const flaws = ({
    ruined,
    invalidDecisions,
  }: Pick<Choice, "ruined" | "invalidDecisions">): Flaws => ({
    stopped: ruined ? "ruin" : null,
    invalidDecisions,
  });
  const gain = (value: number | null) => ({ text: percent(value), value });
  return {
    kind: "table",
    title: "Choices",
    note: noteOf(
      folds.some((fold) => isFlawed(flaws(fold))) &&
        "A marked setting was chosen where every setting was ruined or invalid in training.",
    ),
    headings: ["setting", "from", "to", "return", "market"],
    rows: folds.map(({ params, test, from, to, ...fold }) => [
      marked(gridLabel(grid.axes, { params }), flaws(fold)),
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
    {
      label: marked("out of sample", walk.outOfSample.summary),
      points: walk.outOfSample.trace ?? [],
    },
    {
      label: marked(inSampleLabel(walk), walk.inSample.summary),
      points: walk.inSample.trace ?? [],
    },
  ]);
  return [walkTable(plan, walk), wealth, foldTable(plan, walk)];
}

/** What a heat map shows for each way to rank. */
function measureOf(rank: Rank, short: boolean) {
  if (rank === "growth") return ["growth", "growth", figure] as const;
  if (rank === "finalWealth") return ["final wealth", "finalWealth", money] as const;
  return short
    ? (["Sharpe a period", "sharpe", fixed] as const)
    : (["annual Sharpe", "annualSharpe", fixed] as const);
}

export function sweepPage(view: SweepView): Page {
  const { plan, markets } = view;
  const { axes } = plan.grid;
  const sections = markets.flatMap((found): Section[] => {
    const shown = found.runs.slice(0, RUNS_IN_REPORT);
    const [measure, key, format] = measureOf(plan.rank, isShort(shown[0].summary));
    const points = found.runs.map(({ job, summary }) => ({
      at: (axis: Axis) => valueOn(axis, job),
      summary,
      value: summary[key],
    }));
    const map = heatMap(plan.rank, measure, format, axes, points);
    const which = shown.some((run) => isFlawed(run.summary)) ? "first" : "best";
    const metrics = metricsSection(
      shown.map((run) => run.summary),
      (_, k) => gridLabel(axes, shown[k].job),
    );
    return [
      { kind: "heading", title: marketHeading(shown[0].summary) },
      bestFacts(plan, found),
      {
        ...map,
        note: noteOf(map.note, ...(key === "annualSharpe" ? yearNotes([shown[0].summary]) : [])),
      },
      ...walksOn(view, found).flatMap((walk) => walkSections(plan, walk)),
      { ...metrics, title: `The ${which} ${plural(shown.length, "run")}` },
    ];
  });
  const bests = markets.map(({ runs }) => runs[0].summary);
  return {
    title: `A sweep of ${bests[0].strategy} on ${bests.map(marketLabel).join(", ")}`,
    subtitle: footer(view),
    warnings: [...view.errors, ...byKind(view.notices)],
    sections: [
      ...sections,
      {
        ...settingsSection([bests[0]]),
        title: `Settings of the ${isFlawed(bests[0]) ? "first" : "best"} run`,
      },
    ],
  };
}
