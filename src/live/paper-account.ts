import { Engine } from "../engine/engine.js";
import { TRADING } from "../engine/listings.js";
import type { Settings } from "../engine/settings.js";
import { recordSteps, type Step } from "../engine/step.js";
import type { Strategy } from "../engine/strategy.js";
import type { Source } from "../engine/summary.js";
import type { FeedHealth } from "../feeds/feed.js";
import type { Cursor } from "../feeds/ticks-to-bars.js";
import type { State } from "../journal/records.js";
import type { Journal, JournalClaim } from "../journal/writer.js";
import type { DenseBar } from "../market/bar.js";

/** An engine whose every step is in a journal. Starting and recovering are the same path. */
export class PaperAccount {
  readonly engine: Engine;
  /** As of the last commit. */
  state: State;
  /** The time of the last bar of any kind; NaN if there is none, or it was undated. */
  lastTime = Number.NaN;
  /** The first period in which the strategy no longer decides as the journal says it did. */
  divergedAt: number | undefined;
  private started = false;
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
      this.lastTime = bar.time;
      this.started = true;
    }
    this.engine = engine;
    this.describe = recordSteps(engine);
  }

  /** Takes a bar, and returns its step once that is committed. Before the run starts, a missed bar is warm-up. */
  take(bar: DenseBar, missed: boolean, cursor: Cursor, feed: FeedHealth): Step | undefined {
    const { engine, journal } = this;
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
  noteFeed(feed: FeedHealth, ended = this.state.ended): void {
    this.state = { ...this.state, feed, ended };
    this.journal.saveState(this.state);
  }
}
