// A desk on a live feed: its events become bars, and each bar a committed step for every run.

import {
  catchError,
  defer,
  EMPTY,
  filter,
  finalize,
  fromEvent,
  ignoreElements,
  mergeMap,
  type Observable,
  Subject,
  takeUntil,
  tap,
  throwError,
} from "rxjs";
import {
  type BarEvent,
  type LiveEvent,
  oldestPrice,
  type Position,
} from "../feeds/bars/bar-events.js";
import { clockGrid, type Grid } from "../feeds/bars/grid.js";
import { prepare } from "../feeds/bars/prepare.js";
import { DEFAULT_MAX_SPREAD } from "../feeds/bars/quote-book.js";
import { SessionGrid } from "../feeds/bars/sessions.js";
import { ticksToBars } from "../feeds/bars/ticks-to-bars.js";
import type { FeedChoice } from "../feeds/choose.js";
import type { Environment } from "../feeds/connection/environment.js";
import { connect } from "../feeds/connection/reconnect.js";
import { SYSTEM } from "../feeds/connection/system.js";
import { type Feed, type FeedEvent, type FeedHealth, freshHealth } from "../feeds/feed.js";
import type { Setup } from "../journal/records.js";
import type { DenseBar } from "../market/bar.js";
import { Remapping } from "../market/remap.js";
import { InputError } from "../support/errors.js";
import { parseParam } from "../support/param.js";
import type { Desk } from "./desk.js";
import { PAPER_OPTIONS, type PaperSetup, requireOnFeed } from "./options.js";
import { Pacer } from "./pulse.js";
import { remapPosition } from "./remap-cursor.js";
import type { StrategyRun } from "./strategy-run.js";
import { warmupBars } from "./warmup.js";

/** How far a run has come. A replay starts a new one at its first bar, and a venue in the present. */
function progressOf({ position, account }: StrategyRun, replays: boolean): number {
  if (!replays) return position?.shownTime || Infinity;
  if (!position || !account?.started) return -Infinity;
  return Number.isNaN(position.time) ? (position.cursor.seq ?? -Infinity) : position.time;
}

export class StreamRun {
  private readonly options: PaperSetup;
  private readonly environment: Environment;
  private readonly health: FeedHealth;
  private readonly feed: Feed;
  private readonly setup: Setup;
  private readonly grid: Grid;
  /** The feed is picked up where this run left it. */
  private readonly leader: StrategyRun;
  /** Runs that are further on, each with the time or number of the last bar that it has. */
  private readonly ahead = new Map<StrategyRun, number>();
  private readonly known: readonly string[] | undefined;
  private readonly over = new Subject<void>();
  private pacer: Pacer | undefined;
  private cancelReview = () => {};
  private warmup: readonly DenseBar[] = [];
  private connected = false;
  private hasBars = false;

  constructor(
    private readonly desk: Desk,
    choice: FeedChoice,
  ) {
    const { options, active, warn } = desk;
    const { environment = SYSTEM } = options;
    const replays = choice.kind === "url";
    const progress = (run: StrategyRun) => progressOf(run, replays);
    const leader = active.reduce((a, b) =>
      progress(b) < progress(a) || (progress(b) === progress(a) && !a.account) ? b : a,
    );
    for (const run of active)
      if (progress(run) > progress(leader) && progress(run) < Infinity)
        this.ahead.set(run, progress(run));
    const journals = [leader, ...active].flatMap(({ account }) => account?.journal ?? []);
    const given = leader.setup;
    const hours = journals.length > 0 ? journals[0].setup.hours : given.hours;
    if (!hours && given.hours && (options.hours || desk.inFolder))
      throw new InputError(
        `${leader.claim.path} was begun at all hours, and carries on so. Leave out --hours, or choose another --db.`,
      );
    const symbols = new Set([...journals.flatMap((one) => one.symbols), ...(given.symbols ?? [])]);
    const periodMs = parseParam(PAPER_OPTIONS.period, given.period, "period") as number;
    this.known = symbols.size > 0 ? [...symbols] : undefined;
    this.grid = hours ? new SessionGrid(periodMs, hours) : clockGrid(periodMs);
    [this.options, this.environment, this.leader, this.setup] = [
      options,
      environment,
      leader,
      given,
    ];
    this.health = { ...freshHealth(), ...leader.account?.state.feed, connected: false };
    const after = leader.position?.cursor.seq;
    this.feed = choice.create({
      environment,
      warn,
      expected: this.known,
      after,
      afterTime: leader.position?.time,
    });
  }

  run(): Observable<never> {
    const { desk, health } = this;
    const { signal } = this.options;
    desk.each((run) => run.note({ feed: health, failure: undefined }));
    desk.events.next({ type: "health", health });
    return defer(() => this.prepared()).pipe(
      mergeMap((events) => (signal.aborted ? EMPTY : events)),
      catchError((error) => (error === signal.reason ? EMPTY : throwError(() => error))),
      tap({ complete: () => this.leave() }),
      finalize(() => this.cancelReview()),
      ignoreElements(),
    );
  }

  private leave(): void {
    this.health.connected = false;
    const open = this.desk.runs.filter((run) => run.failure === undefined);
    this.desk.each((run) => run.note({ feed: this.health }), open);
  }

  private async prepared(): Promise<Observable<LiveEvent>> {
    const { options, feed, health, environment, setup, grid, desk, leader } = this;
    const { signal } = options;
    const established = desk.active.some(({ account }) => account?.started);
    const context = { feed, grid, environment, warn: desk.warn, signal, health, established };
    const fetches = desk.active.some(({ account }) => !account) && !options.warmupMarket;
    const { warmup, ...prepared } = await prepare({
      ...context,
      symbols: this.known ?? [],
      since: oldestPrice(leader.position),
      calendar: leader.position?.cursor.calendar,
      warmup: fetches ? (setup.warmup ?? undefined) : undefined,
    });
    this.warmup = warmup;
    const probes = new Subject<void>();
    const silenceMs =
      parseParam(PAPER_OPTIONS.staleAfter, options.staleAfter, "staleAfter") ?? undefined;
    const timing = { silenceMs, ...options.timing };
    const events = connect(feed, { ...context, probes, timing }).pipe(
      takeUntil(fromEvent(signal, "abort")),
      filter((event) => event.kind !== "action" || !this.isRepeated(event)),
      ticksToBars({
        ...context,
        ...prepared,
        maxJump: setup.maxJump,
        maxSpread: setup.maxSpread ?? DEFAULT_MAX_SPREAD,
        columns: desk.columns.length > 0,
        pulseMs: options.timing?.pulseMs,
        start: (symbols) => this.open(symbols),
        probe: () => probes.next(),
      }),
      tap((event) => this.handle(event)),
      takeUntil(this.over),
      takeUntil(desk.emptied),
    );
    return events;
  }

  /** New symbols renumber a replay's messages, so resuming can bring old actions again. */
  private isRepeated({ time }: Extract<FeedEvent, { kind: "action" }>): boolean {
    const { position } = this.leader;
    return position?.cursor.renumbered === true && time <= position.time;
  }

  private open(symbols: readonly string[]): Position {
    const { desk, feed, leader, environment, grid } = this;
    const fresh = desk.active.filter(({ account }) => !account);
    desk.start(feed.label, symbols, () => this.warmupOn(symbols), this.health);
    // A venue's bars up to the end of a newcomer's warm-up may still come, for the others.
    for (const run of feed.replays ? [] : fresh)
      if (run !== leader) this.ahead.set(run, run.position?.shownTime || -Infinity);
    const { account, position } = leader.account ? leader : (desk.active[0] ?? leader);
    if (!account || !position) throw new Error("No strategy could be started.");
    this.pacer = new Pacer(grid, feed.delayMs ?? 0, environment.clock.now(), account.state);
    this.awaitClose();
    return remapPosition(position, Remapping.between(account.journal.symbols, symbols));
  }

  private warmupOn(symbols: readonly string[]): readonly DenseBar[] {
    const { warmupMarket } = this.options;
    const count = this.setup.warmup ?? undefined;
    const bars = warmupMarket
      ? warmupBars(warmupMarket, symbols, count, this.desk.columns)
      : this.warmup;
    this.warmup = [];
    if (bars.length < (count ?? 0))
      this.desk.warn(`Only ${bars.length} of ${count} warm-up bars were to be had.`);
    else if (bars.length > 0) this.desk.log(`Warmed up on ${bars.length} bars.`);
    return bars;
  }

  /** Notices that the market has closed, so that the wait overnight is not reported as stale. */
  private awaitClose(): void {
    const { pacer, grid, environment } = this;
    if (!pacer || !(grid instanceof SessionGrid)) return;
    const { clock } = environment;
    this.cancelReview = clock.after(Math.min(600_000, Math.max(5000, grid.periodMs)), () => {
      this.awaitClose();
      // A failed write is ignored here, since the next bar's commit reports it.
      if (pacer.review(clock.now()))
        for (const run of this.desk.active) run.tryNote({ pulse: pacer.pulse });
    });
  }

  private handle(event: LiveEvent): void {
    const { desk, health } = this;
    if (event.kind === "bar") this.take(event);
    else if (event.kind === "memo")
      desk.each((run) => !this.ahead.has(run) && run.note({ feed: health, cursor: event.cursor }));
    else if (event.kind === "ended") desk.each((run) => run.note({ feed: health, ended: true }));
    else this.noteConnection(event);
    if (!desk.runs.some((run) => run.active)) this.over.next();
  }

  private noteConnection(event: Extract<LiveEvent, { kind: "subscribed" | "disconnected" }>): void {
    const { desk, health, feed } = this;
    const connected = event.kind === "subscribed";
    // If the feed had ended already, there is no point in reconnecting.
    if (!connected && desk.active.every((run) => run.ended)) {
      this.over.next();
      return;
    }
    const text = connected
      ? `Connected to ${feed.label}: ${event.symbols.length} symbol${event.symbols.length === 1 ? "" : "s"}.`
      : `No connection to ${feed.label} (${event.reason}).`;
    if (!connected) desk.log(`${text} Trying again in ${(event.retryMs / 1000).toFixed(1)} s.`);
    else if (!this.connected) desk.log(text);
    this.connected = connected;
    desk.each((run) => {
      run.note({ feed: health, ...(connected && { ended: false, pulse: this.pacer?.pulse }) });
      run.recordFeed(connected, text);
    });
  }

  private take({ bar, missed, cursor }: BarEvent): void {
    const { ahead, pacer } = this;
    const place = Number.isNaN(bar.time) ? (cursor.seq ?? Infinity) : bar.time;
    pacer?.noteBar(bar.time, this.environment.clock.now(), !this.feed.replays);
    const news = { feed: this.health, pulse: pacer?.pulse };
    this.desk.each((run) => {
      if (place <= (ahead.get(run) ?? -Infinity)) return;
      ahead.delete(run);
      // A server's columns show only in its bars. A bar of quotes alone has no volume.
      if (!this.hasBars && this.feed.replays && !run.account?.started) {
        const names = Object.keys(bar.columns ?? {});
        requireOnFeed(run.strategy, this.feed.label, bar.quotes ? [...names, "volume"] : names);
      }
      run.take(bar, missed, cursor, news);
    });
    this.hasBars = true;
  }
}
