// A paper run: a feed's events become bars, and each bar a committed step.
import { fromEvent, lastValueFrom, Subject, takeUntil, tap } from "rxjs";
import { type BarEvent, type LiveEvent, oldestPrice, type Position } from "../feeds/bar-events.js";
import { chooseFeed, type FeedChoice } from "../feeds/choose.js";
import { connect } from "../feeds/connection.js";
import type { Environment } from "../feeds/environment.js";
import { type Feed, type FeedHealth, freshHealth } from "../feeds/feed.js";
import { clockGrid } from "../feeds/grid.js";
import { prepare } from "../feeds/prepare.js";
import { DEFAULT_MAX_SPREAD } from "../feeds/quote-book.js";
import { SessionGrid } from "../feeds/sessions.js";
import { SYSTEM } from "../feeds/system.js";
import { ticksToBars } from "../feeds/ticks-to-bars.js";
import { explain } from "../journal/database.js";
import type { Alert, Setup } from "../journal/records.js";
import { JournalClaim } from "../journal/writer.js";
import type { DenseBar } from "../market/bar.js";
import { InputError } from "../support/errors.js";
import { parseParam } from "../support/param.js";
import { PAPER_OPTIONS, type PaperOptions, setupOf } from "./options.js";
import { PaperAccount } from "./paper-account.js";
import { warmupBars } from "./warmup.js";

/** Runs until the feed ends or the signal aborts. Returns whether there is a journal to show. */
export async function paperTrade(options: PaperOptions): Promise<boolean> {
  const choice = chooseFeed(options);
  const setup = setupOf(options, choice);
  let claim: JournalClaim | undefined;
  try {
    claim = new JournalClaim(options.db, setup);
    return await new PaperRun(options, setup, choice, claim).run();
  } catch (error) {
    throw explain(options.db, error);
  } finally {
    claim?.close();
  }
}

class PaperRun {
  private account: PaperAccount | undefined;
  private readonly environment: Environment;
  private readonly health: FeedHealth;
  private readonly feed: Feed;
  private readonly position: Position | undefined;
  private warmup: readonly DenseBar[] = [];
  private readonly over = new Subject<void>();
  private connected = false;
  /** Warnings from before there was a journal to keep them in. */
  private readonly early: string[] = [];

  constructor(
    private readonly options: PaperOptions,
    private readonly setup: Setup,
    choice: FeedChoice,
    private readonly claim: JournalClaim,
  ) {
    const { environment = SYSTEM } = options;
    const journal = claim.resume();
    const account = journal && new PaperAccount(journal, options.strategy, setup.settings);
    this.environment = environment;
    this.account = account;
    this.health = { ...freshHealth(), ...account?.state.feed, connected: false };
    this.position = account?.position(environment.clock.now());
    this.feed = choice.create({
      environment,
      warn: this.warn,
      expected: journal?.symbols,
      after: this.position?.cursor.seq,
    });
    if (!account) return;
    if (options.hours && !journal.setup.hours)
      throw new InputError(
        `${claim.path} was begun at all hours, and carries on so. Leave out --hours, or choose another --db.`,
      );
    options.onNotice?.(`Resuming ${claim.path} after period ${account.state.summary.periods}.`);
    if (account.divergedAt !== undefined)
      options.onNotice?.(
        `warning: from period ${account.divergedAt} on, the strategy now decides otherwise than it did. The journal's orders stand.`,
      );
    options.onOpen?.(account, this.health);
  }

  async run(): Promise<boolean> {
    const { signal } = this.options;
    if (this.account?.engine.stopped !== "ruin")
      await this.trade().catch((error) => (error === signal.reason ? null : Promise.reject(error)));
    this.health.connected = false;
    this.account?.note({ feed: this.health });
    return this.account !== undefined;
  }

  private async trade(): Promise<void> {
    const { options, feed, health, environment, account, setup, warn } = this;
    const { signal } = options;
    const { hours } = account?.journal.setup ?? setup;
    const periodMs = parseParam(PAPER_OPTIONS.period, setup.period, "period") as number;
    const grid = hours ? new SessionGrid(periodMs, hours) : clockGrid(periodMs);
    const context = {
      feed,
      grid,
      environment,
      warn,
      signal,
      health,
      established: account?.started ?? false,
    };
    const { warmup, ...prepared } = await prepare({
      ...context,
      symbols: account?.journal.symbols ?? setup.symbols ?? [],
      since: oldestPrice(this.position),
      calendar: this.position?.cursor.calendar,
      warmup: account || options.warmupMarket ? undefined : (setup.warmup ?? undefined),
    });
    this.warmup = warmup;
    const probes = new Subject<void>();
    const silenceMs =
      parseParam(PAPER_OPTIONS.staleAfter, options.staleAfter, "staleAfter") ?? undefined;
    const run = connect(feed, {
      ...context,
      probes,
      timing: { silenceMs, ...options.timing },
    }).pipe(
      takeUntil(fromEvent(signal, "abort")),
      ticksToBars({
        ...context,
        ...prepared,
        maxJump: setup.maxJump,
        maxSpread: setup.maxSpread ?? DEFAULT_MAX_SPREAD,
        pulseMs: options.timing?.pulseMs,
        start: (symbols) => this.position ?? this.open(symbols),
        probe: () => probes.next(),
      }),
      tap((event) => this.handle(event)),
      takeUntil(this.over),
    );
    await lastValueFrom(run, { defaultValue: null });
  }

  private open(symbols: readonly string[]): Position {
    const { options, feed, setup, health } = this;
    const count = setup.warmup ?? undefined;
    const warmup = options.warmupMarket
      ? warmupBars(options.warmupMarket, symbols, count)
      : this.warmup;
    if (warmup.length < (count ?? 0))
      this.warn(`Only ${warmup.length} of ${count} warm-up bars were to be had.`);
    else if (warmup.length > 0) options.onNotice?.(`Warmed up on ${warmup.length} bars.`);
    const source = { name: feed.label, symbols };
    const account = PaperAccount.create(
      this.claim,
      source,
      options.strategy,
      setup.settings,
      warmup,
      health,
    );
    this.account = account;
    this.warmup = [];
    for (const text of this.early.splice(0)) this.record("warning", text);
    options.onOpen?.(account, health);
    return account.position(this.environment.clock.now());
  }

  private readonly warn = (text: string): void => {
    if (this.account) this.record("warning", text);
    else this.early.push(text);
    this.options.onNotice?.(`warning: ${text}`);
  };

  private record(kind: Alert["kind"], message: string): void {
    this.account?.journal.addAlert({ time: this.environment.clock.now(), kind, message });
  }

  private handle(event: LiveEvent): void {
    const { account, options, health, feed } = this;
    if (event.kind === "bar") {
      if (account) this.take(account, event);
      return;
    }
    if (event.kind === "subscribed" && !this.connected) {
      const { length } = event.symbols;
      options.onNotice?.(
        `Connected to ${feed.label}: ${length} ${length === 1 ? "symbol" : "symbols"}.`,
      );
    } else if (event.kind === "disconnected") {
      // A feed that has ended need not be there any more.
      if (account?.state.ended) this.over.next();
      else
        options.onNotice?.(
          `No connection to ${feed.label} (${event.reason}). Trying again in ${(event.retryMs / 1000).toFixed(1)} s.`,
        );
    }
    if (event.kind === "subscribed" || event.kind === "disconnected")
      this.connected = event.kind === "subscribed";
    account?.note({
      feed: health,
      ...(event.kind === "memo" && { cursor: event.cursor }),
      ...((event.kind === "ended" || event.kind === "subscribed") && {
        ended: event.kind === "ended",
      }),
    });
  }

  private take(account: PaperAccount, { bar, missed, cursor }: BarEvent): void {
    const before = account.engine.stopped;
    const step = account.take(bar, missed, cursor, this.health);
    if (step) this.options.onStep?.(step, missed);
    for (const text of account.raised.splice(0)) this.warn(text);
    if (account.engine.stopped !== before) this.warn(`${account.state.summary.warnings.at(-1)}`);
    if (account.engine.stopped === "ruin") this.over.next();
  }
}
