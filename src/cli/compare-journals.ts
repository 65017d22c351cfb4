// `compare` on paper runs: nothing is run, and their own figures are ranked.

import { join } from "node:path";
import { expandFolders } from "../journal/folder.js";
import { withJournals } from "../journal/reader.js";
import { writeOutput } from "../output/output-file.js";
import { journalsPage } from "../output/pages/journal-report.js";
import { marketHeading, rankingTable, summariesCsv } from "../output/views/ranking-table.js";
import { noticesOfRun } from "../output/warning-kinds.js";
import { bestFirst, type Rank } from "../research/ranking.js";
import { InputError } from "../support/errors.js";
import { flagOf } from "../support/param.js";
import { type JsonFlag, print, warn } from "./output.js";
import { openReport, type ReportFlag } from "./report-flag.js";

export async function compareJournals(
  given: readonly string[],
  flags: JsonFlag & ReportFlag & { readonly out?: string; readonly rank?: Rank },
): Promise<void> {
  const stray = Object.keys(flags).find((key) => !["json", "report", "out", "rank"].includes(key));
  if (stray)
    throw new InputError(`${flagOf(stray)} has no effect on journals, which are not run again.`);
  const paths = expandFolders(given);
  const report = openReport(flags);
  const all = await withJournals(paths, (journals) => journals.map((one) => one.state().summary));
  all.sort(bestFirst(flags.rank));
  warn(all.flatMap((one) => noticesOfRun(one, one.label ?? one.strategy)));
  if (new Set(all.map(marketHeading)).size > 1)
    warn(["These runs do not cover the same bars, so their figures do not compare exactly."]);
  print(flags, all, () => `${marketHeading(all[0])}\n${rankingTable(all, flags.rank)}`);
  if (flags.out) writeOutput(join(flags.out, "summary.csv"), summariesCsv(all));
  report?.(await journalsPage(paths, flags.rank));
}
