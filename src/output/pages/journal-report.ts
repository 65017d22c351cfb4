import { isLocked } from "../../journal/database.js";
import { withJournals } from "../../journal/reader.js";
import type { Rank } from "../../research/ranking.js";
import type { Page } from "../page.js";
import { deskPage } from "../views/desk-views.js";
import { sheetOf, traceOf } from "../views/journal-views.js";

export function journalsPage(paths: readonly string[], rank?: Rank): Promise<Page> {
  return withJournals(paths, (journals) => {
    const runs = journals.map((journal, k) => ({
      journal,
      state: journal.state(),
      trace: traceOf(journal),
      sheet: sheetOf(journal),
      running: isLocked(paths[k]),
    }));
    return deskPage(runs, Date.now(), rank);
  });
}
