import type { BacktestResult } from "../../engine/backtest.js";
import { ordersUpTo } from "../../engine/step.js";
import { TearSheet } from "../../engine/tear-sheet.js";
import type { ComparedRun, Comparison } from "../../research/compare.js";
import { studyOf } from "../../research/studies.js";
import type { SweepResult, SweepStudy } from "../../research/sweep/sweep.js";
import type { Tracked } from "../../research/tracking.js";
import { Trace } from "../../runner/trace.js";
import { InputError } from "../../support/errors.js";
import type { Page } from "../page.js";
import { sweepPage, sweepView } from "../views/sweep-views.js";
import { trackPage } from "../views/track-views.js";
import { comparisonPage } from "./comparison-page.js";
import { claimReport } from "./report-file.js";
import { runPage } from "./run-pages.js";

export type Reportable = BacktestResult | readonly ComparedRun[] | SweepResult | Tracked;

async function pageOf(result: Reportable): Promise<Page> {
  const study: { comparison?(): Promise<Comparison>; sweep?: SweepStudy } = studyOf(result) ?? {};
  if (study.comparison) return comparisonPage(await study.comparison());
  if (study.sweep) return sweepPage(sweepView(study.sweep));
  if ("path" in result) return trackPage(result);
  if ("steps" in result && result.steps && result.symbols) {
    const trace = new Trace();
    const { steps, symbols, summary } = result;
    const course = new TearSheet(true);
    for (const [k, step] of steps.entries()) {
      trace.add(step);
      course.add(step.closed, ordersUpTo(step, steps[k - 1]?.opened));
    }
    const sheet = course.finish(
      (symbol) => result.lastPrices?.[symbols.indexOf(symbol)] ?? 0,
      summary,
    );
    return runPage({ summary, trace: trace.points, symbols, sheet });
  }
  throw new InputError(
    "writeReport takes the very result of compare, sweep, walkForward or track, or of backtest with { history: true }.",
  );
}

/** Writes a result as one HTML page that works offline. A comparison is run again, for its charts. */
export async function writeReport(result: Reportable, path = "report.html"): Promise<void> {
  if (typeof result !== "object" || result === null || typeof path !== "string")
    throw new InputError(
      'writeReport takes a result, and then a path: writeReport(result, "report.html").',
    );
  const page = await pageOf(result);
  claimReport(path)(page);
}
