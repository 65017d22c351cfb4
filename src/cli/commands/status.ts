import type { Command } from "commander";
import { isLocked } from "../../journal/database.js";
import { withJournal } from "../../journal/reader.js";
import { statusOf } from "../../journal/snapshot.js";
import { sectionText } from "../../output/terminal/section-text.js";
import {
  alertsSection,
  healthSection,
  ordersSection,
  positionsSection,
} from "../../output/views/journal-views.js";
import { summaryTable } from "../../output/views/summary-table.js";
import { addJsonFlag } from "../flags.js";
import { examples, type JsonFlag, print, warn } from "../output.js";

export function register(command: Command): void {
  addJsonFlag(command.argument("<db>", "a journal"))
    .addHelpText("after", examples("status paper.db"))
    .action((db: string, flags: JsonFlag) =>
      withJournal(db, (journal) => {
        const status = statusOf(journal, isLocked(db));
        const { running, ended, time, feed, recentOrders, alerts } = status;
        const sections = [
          positionsSection(status),
          ordersSection(recentOrders),
          healthSection(feed, time),
          ...(alerts.length > 0 ? [alertsSection(alerts)] : []),
        ];
        const activity = running
          ? "Running."
          : ended
            ? "Not running: the feed ended."
            : "Not running.";
        warn(status.warnings);
        print(flags, status, () =>
          [activity, summaryTable(status), ...sections.map(sectionText)].join("\n\n"),
        );
      }),
    );
}
