// From a feed's events to closed bars, by the feed's own time.
import { DAY_MS } from "../../support/time.js";
import type { Clock } from "../connection/environment.js";
import type { FeedEvent, FeedHealth, Tick } from "../feed.js";
import { type Cursor, lagLimitMs, type Position, type RawEvent } from "./bar-events.js";
import type { FeedClock } from "./feed-clock.js";
import type { Grid } from "./grid.js";
import type { JumpGuard } from "./jump-guard.js";
import { OpenBar } from "./open-bar.js";
import { QuoteBook } from "./quote-book.js";

// For ticks that are on their way when a bar's time is up.
const GRACE_MS = 500;
const PROBE_MS = 2000;

export interface StreamParts {
  readonly grid: Grid;
  readonly clock: Clock;
  readonly time: FeedClock;
  readonly guard: JumpGuard;
  readonly health: FeedHealth;
  /** Whether the feed sends again what was missed, so that nothing is ever lost or late. */
  readonly replays: boolean;
  /** `watch` is called at least this often. */
  readonly pulseMs: number;
  emit(event: RawEvent): void;
  /** Asks for an "alive" event. */
  probe(): void;
  /** Looks whether the machine has slept, and if so calls `stall`. */
  noticeStall(): void;
}

export class BarStream {
  private bar: OpenBar | undefined;
  /** Ticks before this are late: their bar has gone. */
  private closedAt: number;
  private seq: number | undefined;
  private readonly assets: number;
  private readonly quotes: QuoteBook;
  /** Halted assets, each with whether its resumption could have been missed. */
  private readonly halted: Map<number, boolean>;
  /** The elapsed time at which the connection was lost, while there is none. */
  private cutAt: number | undefined;
  private heardAt = 0;
  /** Whether no stamp has come since the last interruption, or the start. */
  private behind = true;
  /** Whether the next stamp is the first on its connection, and cannot have waited out a sleep. */
  private afresh = true;
  /** Whether the time has yet to be taken up after an interruption, stamp or no stamp. */
  private unjoined = false;
  private timer: { at: number; cancel(): void } | undefined;
  private probing = false;

  constructor(
    private readonly parts: StreamParts,
    { time, prices, cursor }: Position,
  ) {
    this.assets = prices.length;
    this.closedAt = Number.isNaN(time) ? -Infinity : parts.grid.endOfBar(time);
    this.seq = cursor.seq;
    this.quotes = new QuoteBook(this.assets, parts.clock);
    this.halted = new Map(cursor.halted?.map((asset) => [asset, true]));
  }

  take(event: FeedEvent): void {
    const { time, replays, emit, clock } = this.parts;
    if (event.kind !== "disconnected") this.heardAt = clock.elapsed();
    if (event.kind === "tick") this.tick(event);
    else if (event.kind === "quote") {
      const stamp = event.time ?? (this.behind && !time.paced ? Infinity : time.recent);
      this.quotes.put(event.asset, event.bid, event.ask, stamp, this.bar?.slot.close ?? Infinity);
    } else if (event.kind === "heartbeat") {
      if (event.time >= time.latest && (this.bar || !replays)) this.advance(event.time);
      this.watch();
    } else if (event.kind === "alive") this.alive();
    else if (event.kind === "bar") this.ready(event);
    else if (event.kind === "action") this.seq = event.seq;
    else if (event.kind === "halt") {
      if (event.halted) this.halted.set(event.asset, false);
      else if (!this.halted.delete(event.asset)) return;
      emit({ kind: "memo", cursor: this.cursor() });
    } else if (event.kind === "subscribed") this.reconnected();
    else if (event.kind === "disconnected") {
      // A connection may have been dead for some time before that was found out.
      this.cutAt ??= this.heardAt;
      this.interrupt(0);
    } else if (this.bar) this.close(this.bar);
  }

  /** The run heard nothing for a while, though the connection may have lasted. */
  private interrupt(blindMs: number): void {
    this.behind = true;
    this.disarm();
    if (!this.parts.replays) {
      this.bar?.interrupt(blindMs);
      this.quotes.forget();
      for (const asset of this.halted.keys()) this.halted.set(asset, true);
    }
    this.watch();
  }

  /** The machine slept, or may have. */
  stall(ms: number): void {
    if (this.cutAt === undefined) this.afresh = false;
    this.parts.time.noteWaking();
    this.interrupt(ms);
    this.resync();
  }

  /** After a sleep, catches up once the connection has shown that it lasted, and its backlog is read. */
  resync(): void {
    this.unjoined = true;
    this.parts.probe();
    this.watch();
  }

  /** Takes up the feed's time where it is known without a stamp, so that a quiet bar still closes. */
  private catchUp(): void {
    const { time, replays } = this.parts;
    const wanted = this.unjoined;
    this.unjoined = false;
    if (!wanted || !time.known || replays || this.cutAt !== undefined) return;
    const now = time.recent;
    if (this.bar && now >= this.bar.slot.until + GRACE_MS) this.close(this.bar);
    if (this.behind) this.rejoin(now);
    this.watch();
  }

  /** Sets a timer if the open bar's time is nearly up. */
  watch(): void {
    const { bar, timer } = this;
    const { time, clock, replays, pulseMs } = this.parts;
    // A replay will send the rest of the bar when it is back.
    if (!bar || this.probing || (replays && this.behind)) return;
    const left = bar.slot.until + GRACE_MS - time.recent;
    if (!(left <= pulseMs)) return;
    const at = clock.elapsed() + left;
    if (timer && timer.at < at + GRACE_MS / 5) return;
    timer?.cancel();
    this.timer = { at, cancel: clock.after(Math.max(0, left), () => this.timeUp()) };
  }

  /** Closes a bar that only waits for its auction, since the run will not be there for it. */
  finish(): void {
    const { bar } = this;
    if (bar && !this.parts.replays && this.parts.time.recent >= bar.slot.close) this.close(bar);
    this.disarm();
  }

  disarm(): void {
    this.timer?.cancel();
    this.timer = undefined;
    this.probing = false;
  }

  private isDue({ slot }: OpenBar): boolean {
    return this.parts.time.recent >= slot.until + GRACE_MS - 1;
  }

  /** Silence may be a dead connection, or ticks not read yet: the answer to a ping rules out both. */
  private timeUp(): void {
    // On waking, this timer can come before the pulse.
    this.parts.noticeStall();
    const { bar } = this;
    const { clock, replays } = this.parts;
    const unanswered = this.probing;
    this.disarm();
    if (!bar || !this.isDue(bar)) this.watch();
    else if (unanswered || this.cutAt !== undefined) {
      if (unanswered && !replays) bar.interrupt(this.parts.time.recent - this.parts.time.latest);
      this.close(bar);
    } else {
      this.probing = true;
      this.timer = { at: 0, cancel: clock.after(PROBE_MS, () => this.timeUp()) };
      this.parts.probe();
    }
  }

  private alive(): void {
    this.parts.time.noteDrained();
    if (this.probing) {
      this.disarm();
      if (this.bar && this.isDue(this.bar)) this.close(this.bar);
    }
    this.catchUp();
    this.watch();
  }

  private reconnected(): void {
    const { cutAt } = this;
    this.cutAt = undefined;
    this.afresh = this.unjoined = true;
    this.interrupt(cutAt === undefined ? 0 : this.parts.clock.elapsed() - cutAt);
    this.catchUp();
  }

  private ready({ seq, time, prices }: Extract<FeedEvent, { kind: "bar" }>): void {
    this.seq = seq;
    if (time < this.closedAt) {
      this.parts.health.late++;
      return;
    }
    if (!Number.isNaN(time)) this.closedAt = time;
    this.parts.emit({ kind: "ready", bar: { time, prices }, cursor: { seq } });
  }

  private tick(tick: Tick): void {
    const { time } = tick;
    const { health, grid } = this.parts;
    const gone = time < this.closedAt || (this.bar?.hasTicks && time < this.bar.slot.open);
    if (!gone) {
      this.advance(time);
      this.reopen(tick.asset);
      this.place(tick);
      this.watch();
    } else {
      // A trade outside the hours had no bar to be late for.
      const { open, close } = grid.slotFrom(time);
      if (time >= open && time < close) health.late++;
    }
    this.seq = tick.seq;
  }

  /** A trade at any hour shows that a halt is over, if its end could have been missed. */
  private reopen(asset: number): void {
    if (this.halted.size === 0 || !this.halted.get(asset)) return;
    this.halted.delete(asset);
    this.parts.emit({ kind: "memo", cursor: this.cursor() });
  }

  private place({ asset, time, price, bid, ask, condition }: Tick): void {
    const { grid, guard, health, replays } = this.parts;
    const slot = this.bar && time >= this.bar.slot.open ? this.bar.slot : grid.slotFrom(time);
    const auction =
      condition === "auction" &&
      slot.until > slot.close &&
      time >= slot.close - lagLimitMs(grid.periodMs);
    if (time < slot.open || (time >= slot.close && !auction)) return;
    if (condition === "extended" && !grid.extended) return;
    // A bar of several sessions has nights within it.
    if (grid.periodMs > DAY_MS && time < grid.slotFrom(time).open) return;
    if (this.bar?.slot !== slot) this.bar = new OpenBar(slot, this.assets);
    const { bar } = this;
    if (!guard.accepts(asset, price, replays ? time : slot.time)) health.heldBack++;
    else if (bar.add(asset, time, price, auction)) {
      if (bid !== undefined && ask !== undefined) this.quotes.put(asset, bid, ask, time, Infinity);
    }
    if (auction && bar.auctioned) this.close(bar);
  }

  private advance(stamp: number): void {
    const { time, replays } = this.parts;
    const { bar, behind } = this;
    const closes = bar !== undefined && stamp >= bar.slot.until;
    const before = closes && !time.provisional ? time.best : undefined;
    time.hear(stamp, this.afresh);
    this.quotes.stamp(stamp);
    this.behind = this.afresh = false;
    if (closes) this.close(bar, before);
    if (behind && !replays) this.rejoin(stamp);
  }

  /** After an interruption: the bars in between are a gap, and the one under way is incomplete. */
  private rejoin(now: number): void {
    const slot = this.parts.grid.slotFrom(now);
    const until = Math.min(slot.open, now);
    if (this.bar?.hasTicks || slot.until <= this.closedAt || this.bar?.slot.time === slot.time)
      return;
    // A time that is only inferred must not make real ticks late.
    if (!this.behind) this.closedAt = Math.max(this.closedAt, until);
    this.parts.emit({ kind: "gap", until });
    this.bar = now >= slot.open ? new OpenBar(slot, this.assets) : undefined;
    this.bar?.interrupt(Infinity);
  }

  /** `before` is what time it seemed to be, where a stamp closes the bar. */
  private close(bar: OpenBar, before?: number): void {
    const { time, grid, clock, replays, emit } = this.parts;
    const { slot } = bar;
    this.bar = undefined;
    this.disarm();
    if (this.cutAt !== undefined) bar.addBlindness(clock.elapsed() - this.cutAt);
    if (!bar.hasTicks && !bar.unsure) return;
    if (bar.hasTicks || !this.behind) this.closedAt = slot.until;
    for (const asset of this.halted.keys()) {
      bar.prices[asset] = Number.NaN;
      bar.unsure?.delete(asset);
    }
    const limit = lagLimitMs(grid.periodMs);
    // A feed that runs faster than the clock leaps from bar to bar, and that is no delay. After an
    // interruption it is one, unless all that was leapt over is the market's night.
    const next = grid.slotFrom(slot.until);
    const overnight = next.open > slot.until && time.latest < next.until;
    const leapt =
      before !== undefined &&
      before <= slot.until + limit &&
      !time.paced &&
      (!bar.unsure || overnight);
    const expires = replays
      ? Infinity
      : (leapt ? Math.max(slot.until, time.latest) : slot.until) + limit;
    emit({
      kind: "closed",
      bar,
      quotes: this.quotes.take(slot),
      cursor: this.cursor(),
      expires,
      closedAt: time.best,
      doubted: time.doubtful,
    });
  }

  cursor(): Cursor {
    const { guard, time, replays } = this.parts;
    const suspects = [...guard.suspects];
    return replays
      ? { seq: this.seq, suspects }
      : { suspects, halted: [...this.halted.keys()], clock: time.memo };
  }
}
