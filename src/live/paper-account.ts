import type { Settings } from "../engine/settings.js";
import type { Step } from "../engine/step.js";
import { HOLD, type Strategy } from "../engine/strategy/strategy.js";
import type { Source } from "../engine/summary.js";
import type { Position } from "../feeds/bars/bar-events.js";
import type { FeedHealth } from "../feeds/feed.js";
import type { Alert, Setup, State } from "../journal/records.js";
import type { Journal, JournalClaim } from "../journal/writer.js";
import { type DenseBar, hasPrice } from "../market/bar.js";
import { InputError } from "../support/errors.js";
import { type Notice, noted, noticesOf } from "../support/notice.js";
import { DAY_MS } from "../support/time.js";
import { type Ask, askHere, Stepper } from "./stepper.js";
import type { StrategyThread } from "./strategy-thread.js";
import { after, type Soon } from "./turns.js";

const FAR_AHEAD_MS = 30 * DAY_MS;

type Taken = NonNullable<ReturnType<Stepper["step"]>>;
type Standing = ReturnType<Stepper["standing"]>;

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

/** A strategy's description, with none of its decisions. */
const holding = (strategy: Strategy): Strategy => ({
  ...strategy,
  memory: undefined,
  succession: undefined,
  start: () => ({ keeps: [], decide: () => HOLD }),
});

/** Only the columns that a run reads are journalled. */
function withColumns(bar: DenseBar, names: readonly string[]): DenseBar {
  if (!bar.columns) return bar;
  const kept = Object.entries(bar.columns).filter(([name]) => names.includes(name));
  return { ...bar, columns: kept.length > 0 ? Object.fromEntries(kept) : undefined };
}

/** A run whose every step is in a journal. Starting and recovering are the same path. */
export class PaperAccount {
  /** As of the last commit. */
  state: State;
  /** The time of the last bar of any kind; NaN if there is none, or it was undated. */
  lastTime = Number.NaN;
  /** Once the journal is replayed, the first period in which the strategy now decides otherwise. */
  readonly divergedAt: Soon<number | undefined>;
  ruined: boolean;
  started = false;
  /** The run's new notices, until they are taken. */
  readonly raised: Notice[] = [];
  /** The alert of a stop at the last step, until it is taken. */
  stopAlert: Alert | undefined;
  /** What the reader said of the file, which the summary repeats. */
  readingNotices: readonly Notice[] = [];
  private timeBefore = Number.NaN;
  private emptySteps = 0;
  private fault: string | undefined;
  private closed = false;
  /**
   * The run on this thread. If the strategy is on another, this one has only replayed the journal's
   * positions, so that the desk can pick up the feed without waiting for the strategy.
   */
  private readonly here: Stepper;
  private readonly ask: Ask;

  static create(
    claim: JournalClaim,
    source: Source,
    strategy: Strategy,
    settings: Settings,
    warmup: readonly DenseBar[],
    feed: FeedHealth,
    thread?: StrategyThread,
  ): PaperAccount {
    const stepper = new Stepper(source, holding(strategy), settings);
    const bars = warmup.map((bar) => withColumns(bar, stepper.run.columns));
    const state = { ...stepper.standing(false), cursor: {}, feed, ended: false };
    // A warm-up that the run refuses must not get into the journal.
    for (const bar of bars) stepper.prime(bar);
    return new PaperAccount(claim.create(source.symbols, bars, state), strategy, settings, thread);
  }

  /** Rebuilds the strategy by showing it the journal's bars. The books are the journal's own. */
  constructor(
    readonly journal: Journal,
    strategy: Strategy,
    settings: Settings,
    private readonly thread?: StrategyThread,
  ) {
    this.state = journal.state();
    const source = sourceOf(this.state.summary.data, journal.symbols, journal.setup);
    this.here = new Stepper(source, thread ? holding(strategy) : strategy, settings);
    this.ask = thread?.begin(source, settings) ?? askHere(this.here);
    try {
      this.divergedAt = this.replay();
    } catch (error) {
      this.close();
      throw error;
    }
    this.ruined = this.here.run.stopped === "ruin";
  }

  private replay(): Soon<number | undefined> {
    const { journal } = this;
    let divergedAt: number | undefined;
    for (const bar of journal.warmup()) {
      this.askBoth("prime", bar);
      this.lastTime = bar.time;
    }
    for (const { bar, missed, closed, next, filled } of journal.steps()) {
      const agrees = this.askBoth("redo", bar, missed, closed.marketReturn, next, filled);
      const compare = (same: boolean) => {
        if (!same) divergedAt ??= closed.period + (filled ? 0 : 1);
      };
      if (agrees instanceof Promise) agrees.then(compare, () => {});
      else compare(agrees);
      this.timeBefore = this.lastTime;
      this.lastTime = bar.time;
      this.started = true;
      if (!hasPrice(bar.prices)) this.emptySteps++;
    }
    const replayed = after(this.ask("goLive"), () => divergedAt);
    // The thread reports its own failure, so nobody need wait for this.
    if (replayed instanceof Promise) replayed.catch(() => {});
    return replayed;
  }

  private readonly askBoth: Ask = (name, ...given) => {
    if (this.thread) askHere(this.here)(name, ...given);
    return this.ask(name, ...given);
  };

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
    const { run } = this.here;
    const priceTimes = run.priceTimes().map((at) => Math.min(at, shownTime));
    return { time, shownTime, prices: run.prices(), priceTimes, cursor };
  }

  /** Each new symbol lists with its first price. */
  addSymbols(symbols: readonly string[]): void {
    const { journal } = this;
    journal.atomically(() => {
      journal.amend({}, [...journal.symbols, ...symbols]);
      this.note({ cursor: { ...this.state.cursor, renumbered: true } });
    });
    this.askBoth("addSymbols", symbols);
  }

  /** Takes a bar, and returns its step once that is committed. Before the run starts, a missed bar is warm-up. */
  take(given: DenseBar, missed: boolean, news: News): Soon<Step | undefined> {
    const { run } = this.here;
    const { journal } = this;
    const bar = withColumns(given, run.columns);
    if (!hasPrice(bar.prices)) return undefined;
    const early = !this.started && run.isEarly(bar);
    // A replay that is resumed before its start sends those bars again.
    if (early && bar.time <= this.lastTime) return undefined;
    this.lastTime = bar.time;
    if (!early && (!missed || this.started))
      return after(
        this.ask("step", bar, missed),
        (taken) => taken && this.commit(bar, missed, news, taken),
      );
    return after(this.ask("prime", bar), (raised) => {
      this.raised.push(...raised);
      journal.atomically(() => {
        journal.appendWarmup(bar);
        if (news.stream) this.note({ stream: news.stream });
      });
      return undefined;
    });
  }

  private commit(bar: DenseBar, missed: boolean, news: News, taken: Taken): Step {
    const { journal } = this;
    const { step, next, filled, standing, stop } = taken;
    const { closed, opened } = step;
    const state = {
      ...this.withNews(news, Number(missed)),
      failure: undefined,
      ...this.withReading(standing),
      ended: false,
    };
    const { decidedRow, decidedTime } = opened;
    const append = () =>
      journal.append({ bar, missed, closed, decidedRow, decidedTime, next, filled }, step, state);
    if (!stop) append();
    else {
      // One transaction, so that no crash can come between the stop and its alert.
      const time = state.pulse?.barAt ?? Date.now();
      this.stopAlert = journal.atomically(() => {
        append();
        return journal.addAlert({ time, kind: "stopped", message: stop.text });
      });
    }
    this.state = state;
    this.started = true;
    this.ruined = standing.summary.stopped === "ruin";
    this.fault = taken.fault;
    this.raised.push(...taken.raised);
    return step;
  }

  /** Fails a run that has made many decisions, and no valid one. */
  requireValid(): void {
    if (this.fault !== undefined) throw new InputError(this.fault);
  }

  /** Refuses the mistakes that show only when there are no more bars. */
  finish(): Soon<void> {
    return this.ask("finish");
  }

  /** Ends the child processes of a strategy on this thread. */
  close(): void {
    if (!this.closed) this.here.close();
    this.closed = true;
  }

  /** Saves the state that the journal's bars lead to, after some were taken back. */
  restate(standing = this.here.standing(this.started)): void {
    this.state = { ...this.state, ...this.withReading(standing) };
    this.note({ pulse: undefined });
  }

  /** The same with the strategy's own warnings, which only its thread knows. */
  restateFully(): Soon<void> {
    if (this.thread) return after(this.ask("standing", this.started), (all) => this.restate(all));
  }

  private withReading(standing: Standing): Standing {
    const { readingNotices } = this;
    const { summary } = standing;
    if (readingNotices.length > 0)
      Object.assign(summary, noted([...readingNotices, ...noticesOf(summary)]));
    return standing;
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
