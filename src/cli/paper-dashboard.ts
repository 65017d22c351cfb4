// A paper run with a page that follows along.
import type { FeedHealth } from "../feeds/feed.js";
import type { RunEvent } from "../live/events.js";
import type { PaperAccount } from "../live/paper-account.js";
import type { Page } from "../output/page.js";
import { serveDashboard } from "../output/pages/dashboard.js";
import { deskPage } from "../output/views/desk-views.js";
import { traceOf } from "../output/views/journal-views.js";
import type { Trace } from "../runner/trace.js";
import { note } from "./output.js";

const WAITING: Page = {
  title: "Paper trading",
  subtitle: "",
  warnings: [],
  sections: [
    { kind: "status", title: "disconnected", tone: "bad", lines: ["Waiting for the feed."] },
  ],
};

/** Serves the page. `next` takes the run's events. */
export async function openDashboard(port: number) {
  const traces = new Map<string, { account: PaperAccount; trace: Trace }>();
  let health: FeedHealth | undefined;
  let last: Page | undefined;
  const page = (running: boolean): Page => {
    const runs = [...traces.values()].map(({ account, trace }) => {
      const { journal, state } = account;
      const feed = { ...state.feed, ...health, missedPeriods: state.feed.missedPeriods };
      return { journal, state: { ...state, feed }, trace, running };
    });
    return runs.length > 0 ? deskPage(runs, Date.now()) : WAITING;
  };
  const dashboard = await serveDashboard(port, () => last ?? page(true));
  note(`Dashboard: ${dashboard.url}`);
  const next = (event: RunEvent) => {
    if (event.type === "health") health = event.health;
    else if (event.type === "opened")
      traces.set(event.db, { account: event.account, trace: traceOf(event.account.journal) });
    else if (event.type === "step") traces.get(event.db)?.trace.add(event.step);
    else if (event.type === "closing") last = page(false);
  };
  return { next, close: dashboard.close };
}
