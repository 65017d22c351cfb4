// What the ticks alone cannot say: the rest of an interrupted bar, the bars of a gap, and actions.
import { defer, EMPTY, from, mergeMap, type Observable, of } from "rxjs";
import { type DenseBar, hasPrice } from "../../market/bar.js";
import { messageOf } from "../../support/errors.js";
import { DAY_MS } from "../../support/time.js";
import { sleep, within } from "../connection/environment.js";
import type { FeedContext, FeedHealth, Patience } from "../feed.js";
import type { ActionTracker } from "./action-tracker.js";
import {
  type BarEvent,
  type Closed,
  type Cursor,
  type LiveEvent,
  lagLimitMs,
  type RawEvent,
} from "./bar-events.js";
import type { CandleHistory } from "./candles.js";
import type { FeedClock } from "./feed-clock.js";
import type { Grid } from "./grid.js";
import { screenQuotes } from "./quote-book.js";
import type { Reference } from "./reference.js";

// Beyond this the candles would take hours to fetch, while the live market moved on.
const MAX_PERIODS = 50_000;
// Actions are announced days ahead, so a list of this age is good for any bar.
const ACTIONS_AGE_MS = DAY_MS / 2;
const DOUBT_WAIT_MS = 1500;
const OVERSLEPT_MS = 2000;

export interface FinisherParts extends FeedContext {
  readonly symbols: readonly string[];
  readonly grid: Grid;
  readonly time: FeedClock;
  readonly health: FeedHealth;
  readonly actions: ActionTracker;
  readonly reference: Reference;
  readonly candles: CandleHistory | undefined;
  readonly replays: boolean;
  /** Whether an earlier process of this run had the venue's actions. */
  readonly hadActions: boolean;
  readonly maxSpread: number;
  readonly signal: AbortSignal;
  /** Fetches the venue's actions anew, as of this time. */
  refresh(now: number, patience: Patience): Promise<boolean>;
  cursor(): Cursor;
  /** Looks whether the machine has slept, as it may have while the venue was being asked. */
  noticeStall(): void;
  /** Puts `time` right by the venue's clock, if it needs that and can be. */
  askTime(patience: Patience): Promise<void>;
}

export class BarFinisher {
  /** Gives up the back-fill under way. */
  private backFill: AbortController | undefined;
  /** The elapsed time at which each live bar in the queue arrived. */
  private readonly waiting: number[] = [];
  private readonly patienceMs: number;

  /** `lastTime` is that of the last bar of any kind. */
  constructor(
    private readonly parts: FinisherParts,
    private lastTime: number,
  ) {
    this.patienceMs = lagLimitMs(parts.grid.periodMs) / 3;
  }

  /** Hears of an event as it joins the queue: a live bar waits only so long for a back-fill. */
  expect(event: RawEvent): void {
    if (event.kind !== "closed") return;
    this.waiting.push(this.parts.environment.clock.elapsed());
    if (this.backFill && this.waiting.length === 1) this.limitBackFill(this.backFill);
  }

  /** Synchronous, unless the venue has to be asked. */
  finish(event: RawEvent): Observable<LiveEvent> {
    const { time, reference, actions } = this.parts;
    if (event.kind === "gap") return from(this.fillGap(event.until));
    if (event.kind === "ready") return of(this.issue(event.bar, false, event.cursor));
    if (event.kind === "memo") return of({ ...event, cursor: this.withReference(event.cursor) });
    if (event.kind !== "closed") return of(event);
    const { slot, unsure, prices } = event.bar;
    const plain =
      !unsure?.size &&
      !time.doubtful &&
      reference.covers(slot.close, ACTIONS_AGE_MS) &&
      (reference.covers(slot.close, 0) ||
        actions.unexplained({ time: slot.time, prices }).size === 0);
    return plain
      ? this.live(event)
      : defer(() => this.complete(event)).pipe(mergeMap(() => this.live(event)));
  }

  private live({
    bar: open,
    quotes,
    cursor,
    expires,
    closedAt,
    doubted,
  }: Closed): Observable<LiveEvent> {
    const { time, health, maxSpread, replays, environment } = this.parts;
    const { slot, prices, times } = open;
    const queuedAt = this.waiting.shift() ?? 0;
    if (!hasPrice(prices) || (!replays && slot.time === this.lastTime)) return EMPTY;
    // A feed that outruns the clock has moved on meanwhile, and that is no delay of this run's.
    const now =
      time.paced || time.doubtful || doubted
        ? time.best
        : closedAt + environment.clock.elapsed() - queuedAt;
    const usable = screenQuotes(quotes, prices, maxSpread, health);
    const bar = { time: slot.time, prices, ...(usable && { quotes: usable }) };
    return of(this.issue(bar, now > expires, cursor, replays ? times : undefined));
  }

  private issue(
    bar: DenseBar,
    missed: boolean,
    cursor: Cursor,
    tickTimes?: Float64Array,
  ): BarEvent {
    const { actions, reference, warn } = this.parts;
    for (const text of actions.unexplained(bar).values())
      warn(`${text}. The feed gave no such action, so nothing was corrected.`);
    reference.announce(Number.isNaN(this.lastTime) ? bar.time : this.lastTime);
    this.lastTime = bar.time;
    const full = actions.attach(bar, tickTimes);
    return { kind: "bar", bar: full, missed, cursor: this.withReference(cursor) };
  }

  private withReference(cursor: Cursor): Cursor {
    const { actions, reference, hadActions } = this.parts;
    const listed = hadActions || reference.actions !== undefined;
    const { calendar } = reference;
    return {
      ...cursor,
      pending: actions.pending,
      ...(listed && { listed }),
      ...(calendar && { calendar }),
    };
  }

  private async briefly<Result>(work: (patience: Patience) => Promise<Result>): Promise<Result> {
    const { environment, signal } = this.parts;
    const deadline = environment.clock.elapsed() + this.patienceMs;
    try {
      return await within(environment.clock, this.patienceMs, signal, (timed) =>
        work({ signal: timed, maxWaitMs: 0 }),
      );
    } catch (error) {
      // So long after the deadline, it was the machine that slept and not the venue that failed.
      if (environment.clock.elapsed() > deadline + OVERSLEPT_MS) return this.briefly(work);
      throw error;
    }
  }

  private async complete({ bar }: Closed): Promise<void> {
    const { time, environment, signal, candles, symbols, grid, warn } = this.parts;
    const { slot, prices, unsure = new Set() } = bar;
    if (unsure.size > 0) {
      const wanted = [...unsure].map((asset) => symbols[asset]);
      const [found] =
        (await this.briefly(async (patience) => {
          if (time.provisional) await this.parts.askTime(patience);
          // A wrong date closed it, and its candle is not finished. It is opened again.
          if (time.provisional && time.recent < slot.close) return [];
          return candles?.batch(slot.open, slot.close, wanted, patience);
        }).catch((error) => {
          if (!signal.aborted)
            warn(`An interrupted bar could not be completed: ${messageOf(error)}.`);
        })) ?? [];
      // A price from before a long interruption is probably not the bar's last.
      for (const asset of unsure) {
        const stale = bar.blindMs[asset] > lagLimitMs(grid.periodMs);
        prices[asset] = found?.prices[asset] || (stale ? Number.NaN : prices[asset]);
      }
    }
    await this.briefly((patience) =>
      this.checkActions({ time: slot.time, prices }, slot.close, patience),
    ).catch(() => {});
    this.parts.noticeStall();
    if (!time.doubtful) return;
    await sleep(environment.clock, DOUBT_WAIT_MS, signal).catch(() => {});
    this.parts.noticeStall();
  }

  /** Brings the actions up to date. If it cannot, what looks like a split stays closed until it can. */
  private async checkActions(bar: DenseBar, close: number, patience: Patience): Promise<void> {
    const { reference, actions, refresh, time, warn } = this.parts;
    if (reference.covers(close, actions.unexplained(bar).size > 0 ? 0 : ACTIONS_AGE_MS)) return;
    if (await refresh(Math.max(close, time.recent), patience)) return;
    // A venue that has never answered may never do so, and the asset must trade again some day.
    if (!reference.actions && !this.parts.hadActions) return;
    for (const [asset, text] of actions.unexplained(bar)) {
      warn(`${text}. It counts as closed until the venue says whether it is one.`);
      bar.prices[asset] = Number.NaN;
    }
  }

  private limitBackFill(backFill: AbortController): void {
    const { clock } = this.parts.environment;
    const left = this.waiting[0] + this.patienceMs - clock.elapsed();
    const cancel = clock.after(Math.max(0, left), () =>
      backFill.abort(new Error("a live bar is waiting")),
    );
    backFill.signal.addEventListener("abort", cancel);
  }

  /** Without the venue's candles, the next bar spans the gap. */
  private async *fillGap(until: number): AsyncGenerator<LiveEvent> {
    const { candles, grid, signal, warn, cursor, time, askTime } = this.parts;
    if (!candles || Number.isNaN(this.lastTime) || signal.aborted) return;
    const start = Math.max(grid.endOfBar(this.lastTime), until - MAX_PERIODS * grid.periodMs);
    const backFill = new AbortController();
    const giveUp = () => backFill.abort();
    const patience = { signal: backFill.signal, maxWaitMs: 0 };
    this.backFill = backFill;
    signal.addEventListener("abort", giveUp);
    if (this.waiting.length > 0) this.limitBackFill(backFill);
    try {
      // If the gap's end was only inferred, it may be in the future.
      if (time.provisional) await askTime(patience);
      const now = time.provisional ? time.recent : until;
      const end = now < until ? Math.min(now, grid.slotFrom(now).open) : until;
      for await (const bar of candles.between(start, end, patience)) {
        await this.checkActions(bar, grid.endOfBar(bar.time), patience);
        if (hasPrice(bar.prices)) yield this.issue(bar, true, cursor());
      }
    } catch (error) {
      // A refused back-fill must not end a run whose stream is healthy.
      if (!signal.aborted)
        warn(`The gap could not be back-filled, and was given up: ${messageOf(error)}.`);
    } finally {
      signal.removeEventListener("abort", giveUp);
      this.backFill = undefined;
      giveUp();
    }
  }
}
