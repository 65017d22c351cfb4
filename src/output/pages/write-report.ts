import type { BacktestResult } from "../../engine/backtest.js";
import type { ComparedRun, Comparison } from "../../research/compare.js";
import { studyOf } from "../../research/studies.js";
import type { SweepResult, SweepStudy } from "../../research/sweep/sweep.js";
import type { Tracked } from "../../research/tracking.js";
import { Trace } from "../../runner/trace.js";
import { InputError } from "../../support/errors.js";
import type { Page } from "../page.js";
import { sweepPage, sweepView } from "../views/sweep-views.js";
import { trackPage } from "../views/track-views.js";
import { claimReport } from "./report-file.js";
import { comparisonPage, runPage } from "./run-pages.js";

export type Reportable = BacktestResult | readonly ComparedRun[] | SweepResult | Tracked;

async function pageOf(result: Reportable): Promise<Page> {
  const study: { comparison?(): Promise<Comparison>; sweep?: SweepStudy } = studyOf(result) ?? {};
  if (study.comparison) return comparisonPage(await study.comparison());
  if (study.sweep) return sweepPage(sweepView(study.sweep));
  if ("path" in result) return trackPage(result);
  if ("steps" in result && result.steps && result.symbols) {
    const trace = new Trace();
    for (const step of result.steps) trace.add(step);
    return runPage({ summary: result.summary, trace: trace.points }, result.symbols);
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
