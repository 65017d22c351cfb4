// A paper run with a page that follows along.
import type { FeedHealth } from "../feeds/feed.js";
import type { PaperSetup, Watched } from "../live/options.js";
import { paperTrade } from "../live/paper.js";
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

export async function withDashboard(options: PaperSetup, port: number) {
  const traces = new Map<Watched, Trace>();
  let health: FeedHealth | undefined;
  let last: Page | undefined;
  const page = (running: boolean): Page => {
    const runs = [...traces].flatMap(([{ account }, trace]) => {
      if (!account) return [];
      const { journal, state } = account;
      const feed = { ...state.feed, ...health, missedPeriods: state.feed.missedPeriods };
      return { journal, state: { ...state, feed }, trace, running };
    });
    return runs.length > 0 ? deskPage(runs, Date.now()) : WAITING;
  };
  const dashboard = await serveDashboard(port, () => last ?? page(true));
  note(`Dashboard: ${dashboard.url}`);
  return paperTrade({
    ...options,
    onHealth(counters) {
      health = counters;
    },
    onOpen(run) {
      if (run.account) traces.set(run, traceOf(run.account.journal));
    },
    onStep(step, missed, run) {
      traces.get(run)?.add(step);
      options.onStep?.(step, missed, run);
    },
    onEnd() {
      last = page(false);
    },
  }).finally(dashboard.close);
}
