import type { Command } from "commander";
import { withJournal } from "../../journal/reader.js";
import { journalPage, traceOf } from "../../output/views/journal-views.js";
import { examples } from "../output.js";
import { openReport } from "../report-flag.js";

export function register(command: Command): void {
  command
    .argument("<db>", "a journal")
    .option("--report <file>", "where to write it", "report.html")
    .addHelpText("after", examples("report paper.db --report paper.html"))
    .action((db: string, flags: { report: string }) =>
      withJournal(db, (journal) =>
        openReport(flags)?.(journalPage(journal, journal.state(), traceOf(journal))),
      ),
    );
}
