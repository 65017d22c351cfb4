import { openRun } from "../engine/open-run.js";
import type { Run } from "../engine/run.js";
import type { Settings } from "../engine/settings.js";
import type { Step } from "../engine/step.js";
import type { Strategy } from "../engine/strategy/strategy.js";
import type { Source } from "../engine/summary.js";
import type { Position } from "../feeds/bars/bar-events.js";
import type { FeedHealth } from "../feeds/feed.js";
import type { Alert, Setup, State } from "../journal/records.js";
import type { Journal, JournalClaim } from "../journal/writer.js";
import { type DenseBar, hasPrice } from "../market/bar.js";
import { type Notice, noted, noticesOf } from "../support/notice.js";
import { DAY_MS } from "../support/time.js";

const FAR_AHEAD_MS = 30 * DAY_MS;

export type News = Partial<
  Pick<State, "feed" | "ended" | "cursor" | "pulse" | "failure" | "stream">
>;

/** A file's bars come with their benchmark's return. On a feed, the benchmark is one of the symbols. */
export function sourceOf(
  name: string,
  symbols: readonly string[],
  { feed, settings }: Setup,
): Source {
  const { benchmark } = settings;
  if (feed === "stream") return { name, symbols, growing: true };
  return { name, symbols, ...(feed === "file" && benchmark && { benchmark: { name: benchmark } }) };
}

/** A stream's symbols are added after the start, since one that the strategy needs may come later. */
function runOn(source: Source, strategy: Strategy, settings: Settings): Run {
  if (!source.growing) return openRun(source, strategy, settings);
  const run = openRun({ ...source, symbols: [] }, strategy, settings);
  run.addSymbols(source.symbols);
  return run;
}

/** Only the columns that a run reads are journalled. */
function withColumns(bar: DenseBar, names: readonly string[]): DenseBar {
  if (!bar.columns) return bar;
  const kept = Object.entries(bar.columns).filter(([name]) => names.includes(name));
  return { ...bar, columns: kept.length > 0 ? Object.fromEntries(kept) : undefined };
}

/** A run whose every step is in a journal. Starting and recovering are the same path. */
export class PaperAccount {
  readonly run: Run;
  /** As of the last commit. */
  state: State;
  /** The time of the last bar of any kind; NaN if there is none, or it was undated. */
  lastTime = Number.NaN;
  /** The first period in which the strategy no longer decides as the journal says it did. */
  divergedAt: number | undefined;
  started = false;
  /** The run's new notices, until they are taken. */
  readonly raised: Notice[] = [];
  /** The alert of a stop at the last step, until it is taken. */
  stopAlert: Alert | undefined;
  /** What the reader said of the file, which the summary repeats. */
  readingNotices: readonly Notice[] = [];
  private timeBefore = Number.NaN;
  private emptySteps = 0;
  private readonly describe: () => Step;

  static create(
    claim: JournalClaim,
    source: Source,
    strategy: Strategy,
    settings: Settings,
    warmup: readonly DenseBar[],
    feed: FeedHealth,
  ): PaperAccount {
    const summary = runOn(source, strategy, settings).summary();
    const state = {
      summary,
      time: null,
      cash: settings.capital,
      positions: [],
      cursor: {},
      feed,
      ended: false,
    };
    return new PaperAccount(claim.create(source.symbols, warmup, state), strategy, settings);
  }

  /** Rebuilds the strategy by showing it the journal's bars. The books are the journal's own. */
  constructor(
    readonly journal: Journal,
    strategy: Strategy,
    settings: Settings,
  ) {
    this.state = journal.state();
    const run = runOn(
      sourceOf(this.state.summary.data, journal.symbols, journal.setup),
      strategy,
      settings,
    );
    for (const bar of journal.warmup()) {
      run.prime(bar);
      this.lastTime = bar.time;
    }
    for (const { bar, missed, closed, next } of journal.steps()) {
      if (!run.redo(bar, missed, closed.marketReturn, next)) this.divergedAt ??= closed.period + 1;
      this.timeBefore = this.lastTime;
      this.lastTime = bar.time;
      this.started = true;
      if (!hasPrice(bar.prices)) this.emptySteps++;
    }
    this.run = run;
    this.describe = run.recordSteps();
    run.onNotice((notice) => this.raised.push(notice));
  }

  /** Where the feed is to be picked up. `now` is the machine's date. */
  position(now: number): Position {
    let { cursor } = this.state;
    let time = this.state.time ?? Number.NaN;
    let shownTime = this.lastTime;
    // A format-1 journal may end on a bad stamp far ahead, which would make every later tick late.
    if (time > now + FAR_AHEAD_MS && time > this.timeBefore + FAR_AHEAD_MS)
      time = shownTime = this.timeBefore;
    // It may also count rows without a price, which today's server leaves out of its numbering.
    else if (
      this.emptySteps > 0 &&
      !cursor.pending &&
      cursor.seq !== undefined &&
      !Number.isNaN(time)
    ) {
      cursor = { seq: cursor.seq - this.emptySteps };
      time++;
    }
    const priceTimes = this.run.priceTimes().map((at) => Math.min(at, shownTime));
    return { time, shownTime, prices: this.run.prices(), priceTimes, cursor };
  }

  /** Each new symbol lists with its first price. */
  addSymbols(symbols: readonly string[]): void {
    const { journal } = this;
    journal.atomically(() => {
      journal.amend({}, [...journal.symbols, ...symbols]);
      this.note({ cursor: { ...this.state.cursor, renumbered: true } });
    });
    this.run.addSymbols(symbols);
  }

  /** Takes a bar, and returns its step once that is committed. Before the run starts, a missed bar is warm-up. */
  take(given: DenseBar, missed: boolean, news: News): Step | undefined {
    const { run, journal } = this;
    const bar = withColumns(given, run.columns);
    if (!hasPrice(bar.prices)) return undefined;
    const early = run.isEarly(bar);
    // A replay that is resumed before its start sends those bars again.
    if (early && bar.time <= this.lastTime) return undefined;
    this.lastTime = bar.time;
    if (early || (missed && !this.started)) {
      run.prime(bar);
      journal.atomically(() => {
        journal.appendWarmup(bar);
        if (news.stream) this.note({ stream: news.stream });
      });
      return undefined;
    }
    const stoppedBefore = run.stopNotice;
    if (!run.step(bar, missed)) return undefined;
    this.started = true;
    const step = this.describe();
    const { closed, opened } = step;
    const next = run.account();
    const state = {
      ...this.withNews(news, Number(missed)),
      failure: undefined,
      ...this.standing(closed.time, next.cash),
      ended: false,
    };
    const { decidedRow, decidedTime } = opened;
    const append = () =>
      journal.append({ bar, missed, closed, decidedRow, decidedTime, next }, step, state);
    const { stopNotice } = run;
    if (!stopNotice || stopNotice === stoppedBefore) append();
    else {
      // One transaction, so that no crash can come between the stop and its alert.
      const time = state.pulse?.barAt ?? Date.now();
      this.stopAlert = journal.atomically(() => {
        append();
        return journal.addAlert({ time, kind: "stopped", message: stopNotice.text });
      });
    }
    this.state = state;
    return step;
  }

  /** Saves the state that the journal's bars lead to, after some were taken back. */
  restate(): void {
    const { run } = this;
    const [time, cash] = this.started
      ? [run.equity().time, run.account().cash]
      : [null, run.settings.capital];
    this.state = { ...this.state, ...this.standing(time, cash) };
    this.note({ pulse: undefined });
  }

  private standing(time: number | null, cash: number) {
    const { run, readingNotices } = this;
    const summary = run.summary();
    if (readingNotices.length > 0)
      Object.assign(summary, noted([...readingNotices, ...noticesOf(summary)]));
    return { summary, time, cash, positions: run.positions() };
  }

  /** Records news of the feed between bars. */
  note(news: News): void {
    this.state = this.withNews(news, 0);
    this.journal.saveState(this.state);
  }

  /** Journals on one feed share its counters, but each counts its own missed periods. */
  private withNews(news: News, missed: number): State {
    const { state } = this;
    const missedPeriods = state.feed.missedPeriods + missed;
    return { ...state, ...news, feed: { ...(news.feed ?? state.feed), missedPeriods } };
  }
}
