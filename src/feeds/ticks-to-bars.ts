// The RxJS operator from a feed's events to closed bars, by event time.
import { Observable, type OperatorFunction } from "rxjs";
import { ActionCalendar, type PendingAction } from "../market/actions.js";
import type { DenseBar } from "../market/bar.js";
import { BarBuilder, closeOf } from "../market/bar-builder.js";
import { JumpGuard } from "../market/jump-guard.js";
import { DAY_MS } from "../support/time.js";
import type { FeedEvent, FeedHealth, Tick } from "./feed.js";

const POLL_MS = 25;
const GRACE_MS = 500;
const LEAST_LAG_MS = 5000;

/** Where to pick the feed up again after a bar. */
export interface Cursor {
  readonly seq?: number;
  /** Pairs of an asset and a price that the jump guard is holding back. */
  readonly suspects?: readonly [number, number][];
  /** Actions that have been announced, and wait for their asset's next price. */
  readonly pending?: readonly PendingAction[];
}

export interface ClosedBar extends DenseBar {
  readonly kind: "closed";
  readonly cursor: Cursor;
  /** After this moment, by this machine's clock, its prices are too old to trade at. */
  readonly tradableUntil: number;
}

export type BarEvent =
  | ClosedBar
  /** The feed is live again from the period that opens at `until`. `partial` was cut short. */
  | { readonly kind: "resumed"; readonly until: number; readonly partial?: DenseBar }
  | Extract<FeedEvent, { kind: "subscribed" | "disconnected" | "ended" }>;

export interface BarOptions {
  readonly periodMs: number;
  readonly maxJump: number;
  readonly replays: boolean;
  readonly health: FeedHealth;
  /** Where the run stands, asked for once the symbols are known. */
  start(): { readonly time: number; readonly prices: Float64Array; readonly cursor: Cursor };
}

export function ticksToBars(options: BarOptions): OperatorFunction<FeedEvent, BarEvent> {
  return (events) =>
    new Observable<BarEvent>((subscriber) => {
      const emit = (event: BarEvent) => subscriber.next(event);
      let bars: BarStream | undefined;
      const poll = setInterval(() => bars?.poll(), POLL_MS);
      subscriber.add(() => clearInterval(poll));
      return events.subscribe({
        next(event) {
          bars?.take(event);
          if (
            event.kind !== "subscribed" &&
            event.kind !== "disconnected" &&
            event.kind !== "ended"
          )
            return;
          emit(event);
          if (event.kind === "subscribed" && !subscriber.closed)
            bars ??= new BarStream(options, emit);
        },
        error: (error) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
}

class BarStream {
  private readonly builder: BarBuilder;
  private readonly guard: JumpGuard;
  private readonly actions: ActionCalendar;
  private seq: number | undefined;
  /** Whether event time has been heard on this connection; until then no timer closes a bar. */
  private live = false;
  /** This machine's clock less the feed's: at the latest event, and the least on this connection. */
  private offset = 0;
  private leastOffset = Infinity;
  private latest = -Infinity;
  private quietPolls = 0;

  constructor(
    private readonly options: BarOptions,
    private readonly emit: (event: BarEvent) => void,
  ) {
    const { time, prices, cursor } = options.start();
    this.builder = new BarBuilder(
      prices.length,
      options.periodMs,
      Number.isNaN(time) ? -Infinity : time,
    );
    this.guard = new JumpGuard(options.maxJump, prices.slice(), new Map(cursor.suspects));
    this.actions = new ActionCalendar(cursor.pending);
    this.seq = cursor.seq;
  }

  take(event: FeedEvent): void {
    const { builder } = this;
    if (event.kind === "tick") this.tick(event);
    else if (event.kind === "quote") builder.quote(event.asset, event.bid, event.ask);
    else if (event.kind === "bar") this.bar(event);
    else if (event.kind === "action") {
      const { time, asset, split, dividend } = event;
      this.actions.add({ time, asset, split, dividend });
      this.seq = event.seq;
    } else if (event.kind === "heartbeat") {
      // One that is far ahead tells the server's own clock beside a replay of the past.
      if (event.time >= this.latest && event.time < builder.closesAt + DAY_MS)
        this.advance(event.time);
    } else if (event.kind === "ended" && !Number.isNaN(builder.closesAt)) this.close();
    else if (event.kind === "disconnected") {
      this.live = false;
      this.leastOffset = Infinity;
      if (!this.options.replays) builder.forgetQuotes();
    }
  }

  /** Closes the bar once its time is up in a quiet market. */
  poll(): void {
    // After a long step, the first poll comes before the ticks that queued up behind it.
    if (++this.quietPolls < 2 || !this.live) return;
    if (Date.now() - this.offset >= this.builder.closesAt + GRACE_MS) this.close();
  }

  private bar({ seq, time, prices }: Extract<FeedEvent, { kind: "bar" }>): void {
    this.seq = seq;
    if (time < this.builder.closedAt) {
      this.options.health.late++;
      return;
    }
    if (!Number.isNaN(time)) this.builder.closedAt = time;
    const actions = this.actions.due(time, prices);
    const cursor = { seq, pending: this.actions.pending };
    this.emit({ kind: "closed", time, prices, actions, cursor, tradableUntil: Infinity });
  }

  private tick({ asset, time, price, seq, bid, ask }: Tick): void {
    const { builder } = this;
    const { health } = this.options;
    if (builder.isLate(time)) health.late++;
    else {
      this.advance(time);
      if (!this.guard.accepts(asset, price)) health.heldBack++;
      else if (builder.add(asset, time, price) && bid !== undefined && ask !== undefined)
        builder.quote(asset, bid, ask);
    }
    this.seq = seq;
  }

  private advance(time: number): void {
    const { builder } = this;
    this.quietPolls = 0;
    this.latest = Math.max(this.latest, time);
    this.offset = Date.now() - this.latest;
    this.leastOffset = Math.min(this.leastOffset, this.offset);
    if (!this.live && !this.options.replays) {
      const partial = time >= builder.closesAt ? builder.close() : undefined;
      const until = closeOf(time, this.options.periodMs) - this.options.periodMs;
      builder.closedAt = Math.max(builder.closedAt, until);
      this.emit({ kind: "resumed", until, partial });
    }
    this.live = true;
    if (time >= builder.closesAt) this.close();
  }

  private close(): void {
    const { replays, periodMs } = this.options;
    const bar = this.builder.close();
    const suspects = [...this.guard.suspects];
    const lagMs = Math.min(60_000, Math.max(LEAST_LAG_MS, periodMs));
    const tradableUntil = replays
      ? Infinity
      : Math.max(bar.time, this.latest) + this.leastOffset + lagMs;
    const actions = this.actions.due(bar.time - 1, bar.prices);
    const cursor = { seq: this.seq, suspects, pending: this.actions.pending };
    this.emit({ kind: "closed", ...bar, actions, cursor, tradableUntil });
  }
}
