// What the ticks alone cannot say: the rest of an interrupted bar, the bars of a gap, and actions.
import {
  BehaviorSubject,
  concat,
  concatMap,
  defaultIfEmpty,
  defer,
  EMPTY,
  filter,
  finalize,
  from,
  fromEvent,
  merge,
  type Observable,
  of,
  switchMap,
  take,
  takeUntil,
  timer,
} from "rxjs";
import { type DenseBar, hasPrice } from "../../market/bar.js";
import { messageOf } from "../../support/errors.js";
import { DAY_MS } from "../../support/time.js";
import { schedulerOf } from "../connection/scheduler.js";
import type { Feed, FeedContext, Patience } from "../feed.js";
import { ActionTracker } from "./action-tracker.js";
import {
  type BarEvent,
  type Closed,
  type Cursor,
  type Input,
  type LiveEvent,
  lagLimitMs,
  type Output,
  oldestPrice,
  type Position,
} from "./bar-events.js";
import { CandleHistory } from "./candles.js";
import { screenQuotes } from "./quote-book.js";
import type { Reference } from "./reference.js";
import { type BarState, cursorOf, type Rules } from "./state.js";

// Beyond this the candles would take hours to fetch, while the live market moved on.
const MAX_PERIODS = 50_000;
// Actions are announced days ahead, so a list of this age is good for any bar.
const ACTIONS_AGE_MS = DAY_MS / 2;
const REFRESH_MS = DAY_MS / 4;
const RETRY_MS = 600_000;
const ASK_MS = 20_000;
const DOUBT_WAIT_MS = 1500;
const OVERSLEPT_MS = 2000;

export interface BarOptions extends FeedContext, Rules {
  readonly feed: Feed;
  readonly reference: Reference;
  readonly maxSpread: number;
  /** False if nobody reads the columns, so that no candle is fetched for their sake. */
  readonly columns?: boolean;
  /** Where the run stands, asked for once the symbols are known. */
  start(symbols: readonly string[]): Position;
  /** Asks the connection for a ping. */
  probe(): void;
  /** Once it aborts, nothing more is asked of the venue. */
  readonly signal: AbortSignal;
}

export class BarFinisher {
  private readonly actions: ActionTracker;
  private readonly candles: CandleHistory | undefined;
  /** The elapsed times at which the live bars in the queue were closed. */
  private readonly waiting = new BehaviorSubject<readonly number[]>([]);
  private readonly patienceMs: number;
  /** The time of the last bar of any kind. */
  private lastTime: number;
  private refreshAt: number;
  private askAt = 0;
  /** Whether a back-fill was given up, and no bar has come since. */
  private gapLeft = false;

  /** `send` gives the reducer an event, and returns its state after that. */
  constructor(
    private readonly options: BarOptions,
    private symbols: readonly string[],
    private readonly start: Position,
    private readonly send: (event: Input) => Readonly<BarState>,
  ) {
    const { feed, grid, reference, environment } = options;
    this.actions = new ActionTracker(symbols, start, options.warn);
    this.candles = CandleHistory.of(feed, symbols, grid);
    this.patienceMs = lagLimitMs(grid.periodMs) / 3;
    this.lastTime = start.shownTime;
    this.refreshAt = environment.clock.elapsed() + (reference.actions ? REFRESH_MS : RETRY_MS);
    this.adoptActions();
    reference.announce(Number.isNaN(this.lastTime) ? environment.clock.now() : this.lastTime);
  }

  /** Hears of an output as it joins the queue. */
  expect(output: Output): void {
    if (output.kind === "closed") this.waiting.next([...this.waiting.value, output.closed.now]);
    else if (output.kind === "ask" && (output.urgent || this.time.now >= this.askAt))
      this.inBackground((patience) => this.askTime(patience));
  }

  /** Fetches the calendar and the actions anew, when that is due. */
  keepFresh(): void {
    const { feed, reference, environment } = this.options;
    const { clock } = environment;
    if (clock.elapsed() < this.refreshAt || !feed.announcements) return;
    this.refreshAt = clock.elapsed() + RETRY_MS;
    this.inBackground(async (patience) => {
      await reference.loadCalendar(patience);
      const { known, recent } = this.time;
      if (await this.refresh(known ? recent : clock.now(), patience))
        this.refreshAt = clock.elapsed() + REFRESH_MS;
    });
  }

  /** Synchronous, unless the venue has to be asked. */
  finish(output: Output): Observable<LiveEvent> {
    const { actions } = this;
    switch (output.kind) {
      case "closed":
        // A bar that is too late to trade anyway can wait for another try at the gap before it.
        return this.gapLeft && this.time.best > output.expires
          ? concat(
              this.fillGap(output.bar.slot.open),
              defer(() => this.finishBar(output)),
            )
          : this.finishBar(output);
      case "ready":
        return of(this.issue(output.bar, false, output.cursor));
      case "gap":
        return this.fillGap(output.until);
      case "memo":
        return of({ ...output, cursor: this.withReference(output.cursor) });
      case "action":
        actions.add(output.action);
        return EMPTY;
      case "subscribed":
        if (output.symbols.length > this.symbols.length) actions.widen(output.symbols);
        this.symbols = output.symbols;
        return of(output);
      default:
        return output.kind === "probe" || output.kind === "ask" ? EMPTY : of(output);
    }
  }

  /** Reading it also notices a sleep, which may have come while the venue was being asked. */
  private get time() {
    return this.send({ kind: "look" }).time.reading;
  }

  private finishBar(event: Closed): Observable<LiveEvent> {
    const { reference, signal, columns = true } = this.options;
    const { slot, unsure, prices } = event.bar;
    // An asset that has traded since an interruption has its last price, but not its other figures.
    const fetches = unsure !== undefined && (unsure.size > 0 || (columns && !!this.candles));
    const plain =
      !fetches &&
      !this.time.doubtful &&
      reference.covers(slot.close, ACTIONS_AGE_MS) &&
      (reference.covers(slot.close, 0) ||
        this.actions.unexplained({ time: slot.time, prices }).size === 0);
    if (plain) return this.live(event);
    const check = (patience: Patience) =>
      this.checkActions({ time: slot.time, prices }, slot.close, patience);
    return defer(async () => {
      if (fetches) await this.completeFromCandle(event);
      await this.briefly(check).catch(() => {});
    }).pipe(
      concatMap(() =>
        this.time.doubtful && !signal.aborted
          ? this.after(DOUBT_WAIT_MS).pipe(takeUntil(fromEvent(signal, "abort")), defaultIfEmpty(0))
          : of(0),
      ),
      concatMap(() => this.live(event)),
    );
  }

  private live({ bar: open, quotes, cursor, expires, closed, sized }: Closed) {
    const { health, maxSpread, feed } = this.options;
    const { slot, prices, times } = open;
    this.waiting.next(this.waiting.value.slice(1));
    if (!hasPrice(prices) || (!feed.replays && slot.time === this.lastTime)) return EMPTY;
    const { time } = this;
    // A feed that outruns the clock has moved on meanwhile, and that is no delay of this run's.
    const now =
      time.paced || time.doubtful || closed.doubtful
        ? time.best
        : closed.best + time.now - closed.now;
    const usable = screenQuotes(quotes, prices, maxSpread, health);
    const bar = { ...open.toBar(sized), ...(usable && { quotes: usable }) };
    return of(this.issue(bar, now > expires, cursor, feed.replays ? times : undefined));
  }

  private issue(bar: DenseBar, missed: boolean, cursor: Cursor, times?: Float64Array): BarEvent {
    const { reference, warn } = this.options;
    for (const text of this.actions.unexplained(bar).values())
      warn(`${text}. The feed gave no such action, so nothing was corrected.`);
    reference.announce(Number.isNaN(this.lastTime) ? bar.time : this.lastTime);
    this.lastTime = bar.time;
    this.gapLeft = false;
    const full = this.actions.attach(bar, times);
    return { kind: "bar", bar: full, missed, cursor: this.withReference(cursor) };
  }

  /** Whether the venue has ever listed its actions, to this process or an earlier one. */
  private get listed(): boolean {
    return this.start.cursor.listed || this.options.reference.actions !== undefined;
  }

  private withReference(cursor: Cursor): Cursor {
    const { listed, actions } = this;
    const { calendar } = this.options.reference;
    const { pending } = actions;
    return { ...cursor, pending, ...(listed && { listed }), ...(calendar && { calendar }) };
  }

  private async completeFromCandle({ bar }: Closed): Promise<void> {
    const { signal, grid, warn, columns = true } = this.options;
    const { slot, prices, unsure = new Set() } = bar;
    const wanted = this.symbols.filter((_, i) => unsure.has(i) || (columns && prices[i] > 0));
    const [found] =
      (await this.briefly(async (patience) => {
        if (this.time.provisional) await this.askTime(patience);
        // A wrong date closed it, and its candle is not finished. It is opened again.
        if (this.time.provisional && this.time.recent < slot.close) return [];
        return this.candles?.batch(slot.open, slot.close, wanted, patience);
      }).catch((error) => {
        if (!signal.aborted)
          warn(`An interrupted bar could not be completed: ${messageOf(error)}.`);
      })) ?? [];
    // A price from before a long interruption is probably not the bar's last.
    for (const asset of unsure) {
      const stale = bar.blindMs[asset] > lagLimitMs(grid.periodMs);
      prices[asset] = found?.prices[asset] || (stale ? Number.NaN : prices[asset]);
    }
    if (found) bar.complete(found);
  }

  /** Without the venue's candles, the next bar spans the gap. */
  private fillGap(until: number): Observable<LiveEvent> {
    const { grid, signal, environment } = this.options;
    if (!this.candles || Number.isNaN(this.lastTime) || signal.aborted) return EMPTY;
    const start = Math.max(grid.endOfBar(this.lastTime), until - MAX_PERIODS * grid.periodMs);
    const overdue = this.waiting.pipe(
      filter((times) => times.length > 0),
      take(1),
      switchMap(([first]) => this.after(first + this.patienceMs - environment.clock.elapsed())),
    );
    const [patience, release] = this.limit(overdue, "a live bar is waiting");
    return from(this.backFill(this.candles, start, until, patience)).pipe(finalize(release));
  }

  private async *backFill(candles: CandleHistory, start: number, until: number, limit: Patience) {
    const { grid, signal, warn } = this.options;
    try {
      // If the gap's end was only inferred, it may be in the future.
      if (this.time.provisional) await this.askTime(limit);
      const now = this.time.provisional ? this.time.recent : until;
      const end = now < until ? Math.min(now, grid.slotFrom(now).open) : until;
      for await (const bar of candles.between(start, end, limit)) {
        await this.checkActions(bar, grid.endOfBar(bar.time), limit);
        if (hasPrice(bar.prices))
          yield this.issue(bar, true, cursorOf(this.send({ kind: "look" })));
      }
    } catch (error) {
      this.gapLeft = true;
      // A refused back-fill must not end a run whose stream is healthy.
      if (!signal.aborted)
        warn(`The gap could not be back-filled, and was given up: ${messageOf(error)}.`);
    }
  }

  /** Brings the actions up to date. If it cannot, what looks like a split stays closed until it can. */
  private async checkActions(bar: DenseBar, close: number, patience: Patience): Promise<void> {
    const { reference, warn } = this.options;
    const { actions } = this;
    if (reference.covers(close, actions.unexplained(bar).size > 0 ? 0 : ACTIONS_AGE_MS)) return;
    // A venue that has never answered may never do so, and the asset must trade again some day.
    if ((await this.refresh(Math.max(close, this.time.recent), patience)) || !this.listed) return;
    for (const [asset, text] of actions.unexplained(bar)) {
      warn(`${text}. It counts as closed until the venue says whether it is one.`);
      bar.prices[asset] = Number.NaN;
    }
  }

  private async refresh(now: number, patience: Patience): Promise<boolean> {
    const since = Math.min(oldestPrice(this.start), now);
    const fetched = await this.options.reference.loadActions(since, now, patience);
    if (fetched) this.adoptActions();
    return fetched;
  }

  private adoptActions(): void {
    const { actions } = this.options.reference;
    if (!actions) return;
    this.actions.replace(actions);
    this.send({ kind: "listed", actions });
  }

  private async askTime(patience: Patience): Promise<void> {
    const { feed } = this.options;
    const { time, stalls } = this.send({ kind: "look" });
    if (!time.unsettled || !feed.now) return;
    this.askAt = time.now + ASK_MS;
    const told = await feed.now(patience).catch(() => undefined);
    if (told !== undefined) this.send({ kind: "told", time: told - (feed.delayMs ?? 0), stalls });
  }

  private after(ms: number): Observable<unknown> {
    return timer(Math.max(0, ms), schedulerOf(this.options.environment.clock));
  }

  /** The limits of a request that is given up at `end` or with the run, and what releases them. */
  private limit(end: Observable<unknown>, reason: string): [Patience, () => void] {
    const { signal } = this.options;
    const request = new AbortController();
    const stopped = signal.aborted ? of(0) : fromEvent(signal, "abort");
    const watch = merge(end, stopped).subscribe(() => request.abort(new Error(reason)));
    const { sleptMs } = this.time;
    return [{ signal: request.signal, maxWaitMs: 0, sleptMs }, () => watch.unsubscribe()];
  }

  private async briefly<Result>(
    work: (patience: Patience) => Promise<Result>,
    ms = this.patienceMs,
  ): Promise<Result> {
    const { environment, signal } = this.options;
    signal.throwIfAborted();
    const deadline = environment.clock.elapsed() + ms;
    const [patience, release] = this.limit(this.after(ms), "no answer in time");
    try {
      return await work(patience);
    } catch (error) {
      // So long after the deadline, it was the machine that slept and not the venue that failed.
      if (environment.clock.elapsed() > deadline + OVERSLEPT_MS) return this.briefly(work, ms);
      throw error;
    } finally {
      release();
    }
  }

  private inBackground(work: (patience: Patience) => Promise<void>): void {
    // Whatever fails here is tried again, or has a slower way round.
    this.briefly(work, ASK_MS).catch(() => {});
  }
}
