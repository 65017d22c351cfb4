import { Engine } from "../engine/engine.js";
import { TRADING } from "../engine/listings.js";
import type { Settings } from "../engine/settings.js";
import { recordSteps, type Step } from "../engine/step.js";
import type { Strategy } from "../engine/strategy.js";
import type { Source } from "../engine/summary.js";
import type { Cursor, Position } from "../feeds/bar-events.js";
import type { FeedHealth } from "../feeds/feed.js";
import type { State } from "../journal/records.js";
import type { Journal, JournalClaim } from "../journal/writer.js";
import { type DenseBar, hasPrice } from "../market/bar.js";
import { DAY_MS } from "../support/time.js";

const FAR_AHEAD_MS = 30 * DAY_MS;

/** An engine whose every step is in a journal. Starting and recovering are the same path. */
export class PaperAccount {
  readonly engine: Engine;
  /** As of the last commit. */
  state: State;
  /** The time of the last bar of any kind; NaN if there is none, or it was undated. */
  lastTime = Number.NaN;
  /** The first period in which the strategy no longer decides as the journal says it did. */
  divergedAt: number | undefined;
  started = false;
  /** The engine's new warnings, until they are taken. */
  readonly raised: string[] = [];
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
    const summary = new Engine(source, strategy, settings).summary();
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
    const engine = new Engine(
      { name: this.state.summary.data, symbols: journal.symbols },
      strategy,
      settings,
    );
    for (const bar of journal.warmup()) {
      engine.prime(bar);
      this.lastTime = bar.time;
    }
    for (const { bar, missed, closed, next } of journal.steps()) {
      if (!engine.redo(bar, missed, closed.marketReturn, next))
        this.divergedAt ??= closed.period + 1;
      this.timeBefore = this.lastTime;
      this.lastTime = bar.time;
      this.started = true;
      if (!hasPrice(bar.prices)) this.emptySteps++;
    }
    this.engine = engine;
    this.describe = recordSteps(engine);
    engine.warnings.onFirst = (message) => this.raised.push(`${message}.`);
  }

  /** Where the feed is to be picked up. `now` is the machine's date. */
  position(now: number): Position {
    const { listings } = this.engine;
    let { cursor } = this.state;
    let time = this.state.time ?? Number.NaN;
    let shownTime = this.lastTime;
    // The first release believed any stamp, and one far ahead would make every later tick late.
    if (time > now + FAR_AHEAD_MS && time > this.timeBefore + FAR_AHEAD_MS)
      time = shownTime = this.timeBefore;
    // It also served rows without a price, which today's server leaves out of its numbering.
    else if (
      this.emptySteps > 0 &&
      !cursor.pending &&
      cursor.seq !== undefined &&
      !Number.isNaN(time)
    ) {
      cursor = { seq: cursor.seq - this.emptySteps };
      time++;
    }
    const priceTimes = listings.priceTimes().map((at) => Math.min(at, shownTime));
    return { time, shownTime, prices: listings.prices, priceTimes, cursor };
  }

  /** Takes a bar, and returns its step once that is committed. Before the run starts, a missed bar is warm-up. */
  take(bar: DenseBar, missed: boolean, cursor: Cursor, feed: FeedHealth): Step | undefined {
    const { engine, journal } = this;
    if (!hasPrice(bar.prices)) return undefined;
    this.lastTime = bar.time;
    if (missed && !this.started) {
      journal.appendWarmup(bar);
      engine.prime(bar);
      return undefined;
    }
    if (!engine.step(bar, missed)) return undefined;
    this.started = true;
    if (missed) feed.missedPeriods++;
    const step = this.describe();
    const { closed, opened } = step;
    const { ledger, listings } = engine;
    const positions = listings.symbols.flatMap((symbol, i) =>
      ledger.quantities[i] > 0
        ? {
            symbol,
            quantity: ledger.quantities[i],
            price: listings.prices[i],
            stale: listings.states[i] !== TRADING,
          }
        : [],
    );
    const state = {
      summary: engine.summary(),
      time: closed.time,
      cash: ledger.cash,
      positions,
      cursor,
      feed,
      ended: false,
    };
    const { decidedRow, decidedTime } = opened;
    journal.append({ bar, missed, closed, decidedRow, decidedTime, next: ledger }, step, state);
    this.state = state;
    return step;
  }

  /** Records news of the feed between bars. */
  note(news: Partial<Pick<State, "feed" | "ended" | "cursor">>): void {
    this.state = { ...this.state, ...news };
    this.journal.saveState(this.state);
  }
}
