// `compare` on paper runs: nothing is run, and their own figures are ranked.
import { join } from "node:path";
import { expandFolders } from "../journal/folder.js";
import { withJournals } from "../journal/reader.js";
import { writeOutput } from "../output/output-file.js";
import { journalsPage } from "../output/pages/journal-report.js";
import { marketHeading, rankingTable, summariesCsv } from "../output/views/ranking-table.js";
import { InputError } from "../support/errors.js";
import { noticesOf } from "../support/notice.js";
import { flagOf } from "../support/param.js";
import { type JsonFlag, print, warn } from "./output.js";
import { openReport, type ReportFlag } from "./report-flag.js";

export async function compareJournals(
  given: readonly string[],
  flags: JsonFlag & ReportFlag & { readonly out?: string },
): Promise<void> {
  const stray = Object.keys(flags).find((key) => !["json", "report", "out"].includes(key));
  if (stray)
    throw new InputError(`${flagOf(stray)} has no effect on journals, which are not run again.`);
  const paths = expandFolders(given);
  const report = openReport(flags);
  const all = await withJournals(paths, (journals) => journals.map((one) => one.state().summary));
  all.sort((a, b) => b.growth - a.growth);
  warn(all.flatMap(noticesOf));
  if (new Set(all.map(marketHeading)).size > 1)
    warn(["These runs do not cover the same bars, so their figures do not compare exactly."]);
  print(flags, all, () => `${marketHeading(all[0])}\n${rankingTable(all)}`);
  if (flags.out) writeOutput(join(flags.out, "summary.csv"), summariesCsv(all));
  report?.(await journalsPage(paths));
}
