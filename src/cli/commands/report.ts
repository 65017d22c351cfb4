import type { Command } from "commander";
import { expandFolders } from "../../journal/folder.js";
import { journalsPage } from "../../output/pages/journal-report.js";
import { examples } from "../output.js";
import { openReport } from "../report-flag.js";

export function register(command: Command): void {
  command
    .argument("<db...>", "journals, or a folder of them")
    .option("--report <file>", "where to write it", "report.html")
    .addHelpText("after", examples("report paper.db --report paper.html"))
    .action(async (paths: string[], flags: { report: string }) => {
      const page = await journalsPage(expandFolders(paths));
      openReport(flags)?.(page);
    });
}
