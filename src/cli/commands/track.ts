import { type Command, Option } from "commander";
import { RUN_OPTIONS } from "../../engine/run-options.js";
import type { RunOptions } from "../../engine/settings.js";
import { trackPage, trackText } from "../../output/views/track-views.js";
import { COST_OPTIONS, TIMING, type TrackOptions, track } from "../../research/tracking.js";
import { noticesOf } from "../../support/notice.js";
import { addDataFlags, DATA_HELP, type DataFlags, openMarket } from "../data-flags.js";
import {
  addParamFlag,
  addRunFlags,
  checkedFlag,
  paramsOf,
  type RunFlags,
  runOptionsOf,
} from "../flags.js";
import { examples, print, warn } from "../output.js";
import { withProgress } from "../progress.js";
import { addReportFlag, openReport, type ReportFlag } from "../report-flag.js";

interface Flags
  extends Omit<RunFlags, "strategy">,
    DataFlags,
    ReportFlag,
    Pick<TrackOptions, "model" | keyof typeof TIMING> {
  readonly solver?: string;
}

export function register(command: Command): void {
  const others = Object.keys(RUN_OPTIONS).filter(
    (name) => name !== "seed" && !COST_OPTIONS.some((kept) => kept === name),
  );
  command
    .argument("<data>", DATA_HELP)
    .addOption(
      new Option("--model <name>", "mean-variance, or portfolio insurance")
        .choices(["mvps", "insurance"])
        .makeOptionMandatory(),
    )
    .option("--solver <name>", "the same as -p solver=NAME")
    .addOption(checkedFlag("--calendar <unit>", TIMING.calendar))
    .addOption(checkedFlag("--steps <n>", TIMING.steps))
    .addOption(checkedFlag("--interpolation <method>", TIMING.interpolation));
  addReportFlag(addDataFlags(addRunFlags(addParamFlag(command), others as (keyof RunOptions)[])))
    .addHelpText(
      "after",
      '\nThe parameters are those of "trimtab strategies tv-mvps" and "trimtab strategies insurance".\nInsurance also takes held: the shares at the start, 1 of each by default.',
    )
    .addHelpText(
      "after",
      examples(
        "track demo --model mvps -p solver=lvi-pdnn --calendar quarter --interpolation pchip --report",
      ),
    )
    .action(run);
}

async function run(data: string, flags: Flags): Promise<void> {
  const { model, calendar, steps, interpolation, param = [], solver } = flags;
  const params = paramsOf({ param: solver ? [...param, `solver=${solver}`] : param });
  const options = { ...runOptionsOf(flags), model, params, calendar, steps, interpolation };
  const report = openReport(flags);
  const market = await openMarket(data, flags);
  const tracked = await withProgress("Tracking", (onProgress) =>
    track(market, { ...options, onProgress }),
  );
  warn(noticesOf(tracked));
  print(flags, tracked, () => trackText(tracked));
  report?.(trackPage(tracked));
}
