// The RxJS operator from a feed's events to finished bars. It joins the stages, and owns their timers.
import { concatMap, EMPTY, Observable, type OperatorFunction, of, tap } from "rxjs";
import { DAY_MS } from "../../support/time.js";
import { within } from "../connection/environment.js";
import type { Feed, FeedContext, FeedEvent, FeedHealth, Patience } from "../feed.js";
import { ActionTracker } from "./action-tracker.js";
import { type LiveEvent, oldestPrice, type Position, type RawEvent } from "./bar-events.js";
import { BarFinisher } from "./bar-finisher.js";
import { BarStream } from "./bar-stream.js";
import { CandleHistory } from "./candles.js";
import { type ClockMemo, FeedClock } from "./feed-clock.js";
import type { Grid } from "./grid.js";
import { JumpGuard } from "./jump-guard.js";
import type { Reference } from "./reference.js";
import { StampGuard } from "./stamp-guard.js";

const PULSE_MS = 1000;
// A pulse that is later than this was held up by a sleep, or by a very long step.
const STALL_MS = 2000;
const REFRESH_MS = DAY_MS / 4;
const RETRY_MS = 600_000;
const ASK_MS = 20_000;
// Within this of the machine's date, a feed is taken to run on the real time.
const REAL_TIME_MS = DAY_MS;

export interface BarOptions extends FeedContext {
  readonly feed: Feed;
  readonly grid: Grid;
  readonly reference: Reference;
  readonly health: FeedHealth;
  readonly maxJump: number;
  readonly maxSpread: number;
  readonly pulseMs?: number;
  /** The venue's clock less the machine's date, if it told at the start. */
  readonly venueOffset?: number;
  /** Where the run stands, asked for once the symbols are known. */
  start(symbols: readonly string[]): Position;
  /** Asks the connection for a ping. */
  probe(): void;
  /** Once it aborts, nothing more is asked of the venue. */
  readonly signal: AbortSignal;
}

/** When the events end, a bar that only waits for its closing auction is closed. */
export function ticksToBars(options: BarOptions): OperatorFunction<FeedEvent, LiveEvent> {
  return (events) =>
    new Observable<LiveEvent>((subscriber) => {
      let stages: Stages | undefined;
      const raw = new Observable<RawEvent>((out) => {
        const emit = (event: RawEvent) => out.next(event);
        out.add(() => stages?.stop());
        return events.subscribe({
          next(event) {
            if (event.kind === "subscribed" && !stages) {
              try {
                stages = new Stages(options, event.symbols, emit);
              } catch (error) {
                return out.error(error);
              }
            }
            if (event.kind === "subscribed" || event.kind === "disconnected") emit(event);
            stages?.take(event);
            if (event.kind === "ended") emit(event);
          },
          error: (error) => out.error(error),
          complete() {
            stages?.stream.finish();
            out.complete();
          },
        });
      });
      subscriber.add(() => stages?.abandon());
      return raw
        .pipe(
          tap((event) => stages?.finisher.expect(event)),
          concatMap(
            (event) =>
              stages?.finisher.finish(event) ?? (event.kind === "disconnected" ? of(event) : EMPTY),
          ),
        )
        .subscribe(subscriber);
    });
}

class Stages {
  readonly stream: BarStream;
  readonly finisher: BarFinisher;
  private readonly time: FeedClock;
  private readonly stamps: StampGuard;
  private readonly guard: JumpGuard;
  private readonly actions: ActionTracker;
  private readonly since: number;
  private readonly pulseMs: number;
  private readonly ended = new AbortController();
  private readonly signal: AbortSignal;
  /** Both clocks at the last pulse. */
  private pulseAt: number;
  private pulseDate: number;
  private connectedAt = Infinity;
  private refreshAt: number;
  private askAt = 0;
  private stalls = 0;
  private cancelPulse: () => void;

  constructor(
    private readonly options: BarOptions,
    symbols: readonly string[],
    emit: (event: RawEvent) => void,
  ) {
    const { feed, grid, health, reference, maxJump, probe, pulseMs = PULSE_MS } = options;
    const { clock } = options.environment;
    const { replays } = feed;
    const position = options.start(symbols);
    const { cursor, prices, priceTimes, shownTime } = position;
    const time = new FeedClock(clock, Math.min(10_000, Math.max(2000, grid.periodMs)));
    const guard = new JumpGuard(
      maxJump,
      prices.slice(),
      priceTimes.slice(),
      new Map(cursor.suspects),
    );
    const actions = new ActionTracker(symbols, position, options.warn);
    const noticeStall = () => {
      if (!replays && !this.signal.aborted) this.noticeStall();
    };
    const stream = new BarStream(
      { grid, clock, time, guard, health, replays, pulseMs, emit, probe, noticeStall },
      position,
    );
    [this.time, this.guard, this.actions, this.stream, this.pulseMs] = [
      time,
      guard,
      actions,
      stream,
      pulseMs,
    ];
    this.signal = AbortSignal.any([options.signal, this.ended.signal]);
    this.since = oldestPrice(position);
    guard.expect(actions.pending);
    this.adoptActions();
    if (cursor.clock && !replays) this.guessTime(cursor.clock);
    const resumedAt = Number.isNaN(position.time) ? -Infinity : grid.endOfBar(position.time);
    this.stamps = new StampGuard(time, clock, grid, health, replays, resumedAt, (event) =>
      this.pass(event),
    );
    this.finisher = new BarFinisher(
      {
        ...options,
        symbols,
        time,
        actions,
        replays,
        hadActions: cursor.listed ?? false,
        signal: this.signal,
        candles: CandleHistory.of(feed, symbols, grid),
        refresh: (now, patience) => this.refresh(now, patience),
        cursor: () => stream.cursor(),
        noticeStall,
        askTime: (patience) => this.askTime(patience).catch(() => {}),
      },
      shownTime,
    );
    reference.announce(Number.isNaN(shownTime) ? clock.now() : shownTime);
    this.pulseAt = clock.elapsed();
    this.pulseDate = clock.now();
    this.refreshAt = this.pulseAt + (reference.actions ? REFRESH_MS : RETRY_MS);
    this.cancelPulse = clock.after(pulseMs, () => this.pulse());
  }

  take(event: FeedEvent): void {
    if (!this.options.feed.replays) this.noticeStall();
    if (event.kind === "subscribed") this.connectedAt = this.options.environment.clock.elapsed();
    else if (event.kind === "disconnected") this.connectedAt = Infinity;
    this.stamps.take(event);
  }

  stop(): void {
    this.cancelPulse();
    this.stream.disarm();
  }

  abandon(): void {
    this.stop();
    this.ended.abort();
  }

  /** The venue's word comes first, since the date may have been set after the journal's offset was. */
  private guessTime({ offset, paced }: ClockMemo): void {
    const { environment, venueOffset, feed } = this.options;
    const realTime = Math.abs(offset) < REAL_TIME_MS && feed.now !== undefined;
    const likely = realTime ? (venueOffset ?? offset) : offset;
    this.time.guess(environment.clock.now() + likely, paced, realTime);
  }

  private async askTime(patience: Patience): Promise<void> {
    const { feed, environment } = this.options;
    if (!this.time.unsettled || !feed.now) return;
    this.askAt = environment.clock.elapsed() + ASK_MS;
    const { stalls } = this;
    const venueTime = await feed.now(patience);
    this.noticeStall();
    // An answer that has waited out a sleep is old.
    if (!this.time.unsettled || stalls !== this.stalls) return;
    this.time.consult(venueTime - (feed.delayMs ?? 0));
    this.stream.resync();
  }

  private pass(event: FeedEvent): void {
    if (event.kind === "action") {
      const { time, asset, split, dividend } = event;
      this.actions.add({ time, asset, split, dividend });
      this.guard.expect([event]);
    }
    this.stream.take(event);
  }

  private pulse(): void {
    const { clock } = this.options.environment;
    this.cancelPulse = clock.after(this.pulseMs, () => this.pulse());
    this.noticeStall();
    this.pulseAt = clock.elapsed();
    this.pulseDate = clock.now();
    // A connection can outlive a sleep, so that is evidence only where there is no better.
    if (!this.options.feed.now) this.time.noteUnbroken(this.connectedAt);
    else if (this.time.unsettled && this.pulseAt >= this.askAt)
      this.inBackground((patience) => this.askTime(patience));
    this.stamps.review();
    this.stream.watch();
    if (this.pulseAt < this.refreshAt || !this.options.feed.announcements) return;
    this.refreshAt = this.pulseAt + RETRY_MS;
    this.inBackground(async (patience) => {
      await this.options.reference.loadCalendar(patience);
      const now = this.time.known ? this.time.recent : clock.now();
      if (await this.refresh(now, patience)) this.refreshAt = clock.elapsed() + REFRESH_MS;
    });
  }

  /** A sleep shows as a late pulse, or as a leap of the date; so does setting the date. */
  private noticeStall(): void {
    const { environment, feed } = this.options;
    const elapsed = environment.clock.elapsed() - this.pulseAt;
    const step = environment.clock.now() - this.pulseDate - elapsed;
    const late = elapsed - this.pulseMs;
    if (late < STALL_MS && step < STALL_MS) return;
    this.pulseAt += elapsed;
    this.pulseDate += elapsed + step;
    if (feed.replays) return;
    this.stalls++;
    if (step >= STALL_MS) {
      this.time.noteStep(step);
      this.inBackground((patience) => this.askTime(patience));
    }
    this.stream.stall(Math.max(late, step));
  }

  private inBackground(work: (patience: Patience) => Promise<void>): void {
    // Whatever fails here is tried again, or has a slower way round.
    within(this.options.environment.clock, ASK_MS, this.signal, (signal) =>
      work({ signal, maxWaitMs: 0 }),
    ).catch(() => {});
  }

  private async refresh(now: number, patience: Patience): Promise<boolean> {
    const fetched = await this.options.reference.loadActions(
      Math.min(this.since, now),
      now,
      patience,
    );
    if (fetched) this.adoptActions();
    return fetched;
  }

  private adoptActions(): void {
    const { actions } = this.options.reference;
    if (!actions) return;
    this.actions.replace(actions);
    this.guard.expect(actions, true);
  }
}
