import type { Command } from "commander";
import { isLocked } from "../../journal/database.js";
import { expandFolders, isFolder } from "../../journal/folder.js";
import { withJournals } from "../../journal/reader.js";
import { type Status, statusOf } from "../../journal/snapshot.js";
import { sectionText } from "../../output/terminal/section-text.js";
import { sideBySide, timingText } from "../../output/views/desk-views.js";
import {
  alertsSection,
  healthSection,
  ordersSection,
  positionsSection,
} from "../../output/views/journal-views.js";
import { summaryTable } from "../../output/views/summary-table.js";
import { noticesOf } from "../../support/notice.js";
import { addJsonFlag } from "../flags.js";
import { setExitStatus } from "../io.js";
import { examples, type JsonFlag, note, print, warn } from "../output.js";

interface Flags extends JsonFlag {
  readonly check?: boolean;
}

export function register(command: Command): void {
  addJsonFlag(command.argument("<db...>", "journals, or a folder of them"))
    .option(
      "--check",
      "exit 1 unless every run is alive, connected and up to date; on a file, unless its last row is recent",
    )
    .addHelpText("after", examples("status paper.db"))
    .action(run);
}

function run(given: string[], flags: Flags): Promise<void> {
  const paths = expandFolders(given);
  return withJournals(paths, (journals) => {
    const runs = journals.map((journal, k) => ({
      journal,
      state: journal.state(),
      running: isLocked(paths[k]),
    }));
    const all = runs.map(({ journal, running }, k) => ({
      ...statusOf(journal, running),
      db: paths[k],
    }));
    warn(all.flatMap(noticesOf));
    if (given.length === 1 && !isFolder(given[0])) print(flags, all[0], () => readable(all[0]));
    else print(flags, all, () => sectionText(sideBySide(runs, Date.now())));
    for (const { db, condition } of flags.check ? all : []) {
      if (condition.well) continue;
      note(`${db} is ${condition.state}. ${condition.reason}`);
      setExitStatus(1);
    }
  });
}

function readable(status: Status): string {
  const { running, ended, time, feed, recentOrders, alerts, condition } = status;
  const sections = [
    positionsSection(status),
    ordersSection(recentOrders),
    healthSection(feed, time),
    ...(alerts.length > 0 ? [alertsSection(alerts)] : []),
  ];
  const activity = running
    ? `Running. ${condition.reason} ${timingText(condition, Date.now())}`
    : ended
      ? "Not running: the feed ended."
      : "Not running.";
  return [activity, summaryTable(status), ...sections.map(sectionText)].join("\n\n");
}
