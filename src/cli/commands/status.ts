import type { Command } from "commander";
import { freshHealth } from "../../feeds/feed.js";
import { isLocked } from "../../journal/database.js";
import { readJournal } from "../../journal/reader.js";
import {
  alertsSection,
  healthSection,
  ordersSection,
  positionsSection,
  RECENT_ALERTS,
  RECENT_ORDERS,
} from "../../report/journal-views.js";
import { sectionText } from "../../report/section-text.js";
import { summaryTable } from "../../report/summary-table.js";
import { addJsonFlag } from "../flags.js";
import { examples, type JsonFlag, print, warn } from "../output.js";

export function register(command: Command): void {
  addJsonFlag(command.argument("<db>", "a journal"))
    .addHelpText("after", examples("status paper.db"))
    .action((db: string, flags: JsonFlag) =>
      readJournal(db, (journal) => {
        const state = journal.state();
        const { summary, time, cash, positions, ended } = state;
        const running = isLocked(db);
        // A run that was killed had no chance to say that it is not connected.
        const feed = {
          ...freshHealth(),
          ...state.feed,
          connected: running && state.feed.connected,
        };
        const recentOrders = journal.recentOrders(RECENT_ORDERS);
        const alerts = journal.alerts(-RECENT_ALERTS);
        const sections = [
          positionsSection(state),
          ordersSection(recentOrders),
          healthSection(feed, time),
          ...(alerts.length > 0 ? [alertsSection(alerts)] : []),
        ];
        const activity = running
          ? "Running."
          : ended
            ? "Not running: the feed ended."
            : "Not running.";
        warn(summary.warnings);
        print(
          flags,
          { ...summary, running, ended, time, cash, positions, recentOrders, feed, alerts },
          () => [activity, summaryTable(summary), ...sections.map(sectionText)].join("\n\n"),
        );
      }),
    );
}
