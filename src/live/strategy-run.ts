// One strategy of a paper run: its journal and its webhook.
import type { Strategy } from "../engine/strategy/strategy.js";
import type { Cursor, Position } from "../feeds/bars/bar-events.js";
import type { FeedHealth } from "../feeds/feed.js";
import type { Alert, Setup } from "../journal/records.js";
import { type Journal, JournalClaim } from "../journal/writer.js";
import type { DenseBar } from "../market/bar.js";
import { Remapping } from "../market/remap.js";
import { InputError } from "../support/errors.js";
import { type Notice, sentenceOf } from "../support/notice.js";
import type { RunEvent } from "./events.js";
import type { PaperSetup } from "./options.js";
import { type News, PaperAccount, sourceOf } from "./paper-account.js";
import { remapCursor } from "./remap-cursor.js";
import { StrategyThread } from "./strategy-thread.js";
import { after, Turns } from "./turns.js";
import { Webhook } from "./webhook.js";

/** What a run needs of its desk. */
export interface RunOwner {
  readonly options: PaperSetup;
  now(): number;
  emit(event: RunEvent): void;
  /** Hears of a failure in work that was waited for, or between bars. */
  failLater(run: StrategyRun, error: unknown): void;
  /** Hears that such work is done, which may have ruined the run. */
  review(): void;
}

/** `structuredClone` would copy the whole of a file's prices with each row that is a view of them. */
function copyOf(value: unknown): unknown {
  if (value instanceof Float64Array) return value.slice();
  if (Array.isArray(value)) return value.map(copyOf);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, copyOf(part)]));
}

export class StrategyRun {
  account: PaperAccount | undefined;
  /** Where the journal stood in the feed when this process began. */
  position: Position | undefined;
  failure: string | undefined;
  readonly claim: JournalClaim;
  private journal: Journal | undefined;
  private remapping = Remapping.between([], []);
  private webhook: Webhook | undefined;
  private thread: StrategyThread | undefined;
  /** Bars and news reach the journal in their order, however long the strategy takes over one. */
  private readonly turns = new Turns(
    (error) => this.desk.failLater(this, error),
    () => this.desk.review(),
  );
  private endIsWaiting = false;
  private halted = false;

  constructor(
    path: string,
    readonly strategy: Strategy,
    readonly setup: Setup,
    /** What its lines of the log begin with. */
    private readonly prefix: string,
    private readonly desk: RunOwner,
  ) {
    this.claim = new JournalClaim(path, setup);
  }

  get active(): boolean {
    return this.failure === undefined && !this.account?.ruined;
  }

  /** Whether the last news of the feed was its end. */
  get ended(): boolean {
    return this.turns.busy ? this.endIsWaiting : this.account?.state.ended === true;
  }

  /** Opens the journal that is there, if any. */
  load(): void {
    const { claim, strategy, setup } = this;
    this.journal = claim.resume();
    // Format 2 does not say whether a strategy was built in, so its decisions must show that.
    if (!this.journal || !this.desk.options.recalledByName?.includes(strategy)) return;
    const trial = new PaperAccount(this.journal, strategy, setup.settings);
    trial.close();
    const { divergedAt } = trial;
    if (divergedAt !== undefined)
      throw new InputError(
        `In period ${divergedAt} the built-in ${strategy.name} decides otherwise than the strategy that wrote ${claim.path}. Pass the right one as "strategy" to resume.`,
      );
  }

  resume(): void {
    const { journal, claim } = this;
    const plan = this.desk.options.threadOf?.(this.strategy);
    // Also without a journal, so that the thread loads while the feed connects.
    this.thread =
      plan &&
      new StrategyThread(this.strategy.name, plan, (error) => {
        if (!this.halted) this.desk.failLater(this, error);
      });
    if (!journal) return;
    this.listen(journal);
    const account = this.rebuild(journal);
    this.account = account;
    this.position = account.position(this.now());
    this.say(`Resuming ${claim.path} after period ${account.state.summary.periods}.`);
    this.turns.add(() =>
      after(account.divergedAt, (period) => {
        if (period !== undefined)
          this.log(
            `from period ${period} on, the strategy now decides otherwise than it did. The journal's orders stand.`,
          );
      }),
    );
    this.opened(account);
  }

  create(name: string, symbols: readonly string[], warmup: readonly DenseBar[], feed: FeedHealth) {
    const { strategy, claim, setup } = this;
    this.account = PaperAccount.create(
      claim,
      sourceOf(name, symbols, setup),
      strategy,
      setup.settings,
      warmup,
      feed,
      this.thread,
    );
    this.journal = this.account.journal;
    this.position = this.account.position(this.now());
    this.listen(this.journal);
    this.opened(this.account);
  }

  /** Takes bars over these symbols from now on. Those that are new to it are listings. */
  follow(symbols: readonly string[]): void {
    const { account } = this;
    if (!account) return;
    const fresh = symbols.filter((symbol) => !account.journal.symbols.includes(symbol));
    if (fresh.length > 0) {
      account.addSymbols(fresh);
      this.position = account.position(this.now());
      this.say(`${this.prefix}New to this run: ${fresh.join(", ")}.`);
    }
    this.remapping = Remapping.between(symbols, account.journal.symbols);
  }

  /** Turns to these symbols, and with a correction keeps only the first so many rows of its file. */
  revise(symbols: readonly string[], correction?: { rows: number; message: string }): void {
    const { journal } = this;
    if (!journal) return;
    const fresh = symbols.filter((symbol) => !journal.symbols.includes(symbol));
    const [account, alert] = journal.atomically(() => {
      journal.amend({}, symbols);
      const fromElsewhere = journal.setup.launch?.warmupFile ? journal.warmupSize : 0;
      if (correction) journal.goBack(fromElsewhere + correction.rows);
      const rebuilt = this.rebuild(journal);
      if (!correction) return [rebuilt];
      rebuilt.restate();
      const { message } = correction;
      return [rebuilt, journal.addAlert({ time: this.now(), kind: "corrected", message })];
    });
    this.account = account;
    if (correction) this.turns.add(() => account.restateFully());
    this.opened(account);
    if (fresh.length > 0) this.say(`${this.prefix}New to this run: ${fresh.join(", ")}.`);
    if (!alert) return;
    this.log(alert.message);
    this.announce(alert);
  }

  /** Passes on what the reader said of the file. */
  noteReading(notices: readonly Notice[]): void {
    if (this.account) this.account.readingNotices = notices;
    for (const notice of notices) this.warnOnce(sentenceOf(notice));
  }

  /** Until the run starts, bars only prime the strategy while the journal has fewer than `warmup`. */
  take(given: DenseBar, late: boolean, cursor: Cursor, more: News, warmup = 0): void {
    const { account, strategy, remapping } = this;
    if (!account) return;
    const bar = this.kept(remapping.bar(given));
    const news = this.kept({ ...more, cursor: remapCursor(cursor, remapping) });
    this.endIsWaiting = false;
    this.turns.add(() => {
      if (account.ruined) return;
      const missed = late || (!account.started && account.journal.warmupSize < warmup);
      const { members } = this.desk.options;
      const { symbols } = account.journal;
      const marked = members?.mark(bar, symbols) ?? bar;
      if (!account.started && !missed)
        for (const { text } of members?.notices(symbols, bar.time) ?? []) this.warnOnce(text);
      return after(account.take(marked, missed, news), (step) => {
        if (step) {
          this.webhook?.wake();
          this.emit({ type: "step", db: this.claim.path, strategy, account, step, bar, missed });
        }
        for (const { text } of account.raised.splice(0)) this.warn(text);
        if (account.stopAlert) {
          this.log(account.stopAlert.message);
          this.announce(account.stopAlert);
        }
        account.stopAlert = undefined;
        account.requireValid();
      });
    });
  }

  note({ cursor, ...more }: News): void {
    const { account, remapping } = this;
    const news = this.kept({ ...more, ...(cursor && { cursor: remapCursor(cursor, remapping) }) });
    this.endIsWaiting = news.ended ?? this.endIsWaiting;
    this.turns.add(() => account?.note(news));
  }

  /** Fails the run if it has mistakes that show only when the bars have run out. */
  finish(): void {
    this.turns.add(() => this.account?.finish());
  }

  /** Resolves when all that the run was given is committed, or it has failed. */
  caughtUp(): Promise<void> {
    return this.turns.done();
  }

  tryNote(news: News): void {
    try {
      this.note(news);
    } catch {}
  }

  warn(text: string): void {
    this.record("warning", text);
    this.log(text);
  }

  /** For what every run on a file would say again: it is shown each time, and journalled once. */
  warnOnce(text: string): void {
    if (this.journal?.alerts(0).some(({ message }) => message === text)) this.log(text);
    else this.warn(text);
  }

  record(kind: Alert["kind"], message: string): void {
    const alert = this.journal?.addAlert({ time: this.now(), kind, message });
    if (alert) this.announce(alert);
  }

  /** Says that the feed is lost or back, unless that was the last thing said. */
  recordFeed(connected: boolean, message: string): void {
    if (this.journal?.feedLost() === connected)
      this.record(connected ? "feed-back" : "feed-lost", message);
  }

  /** Stops this strategy at its last commit. The desk's other strategies carry on. */
  fail(message: string, aloud: boolean): void {
    this.halt();
    this.failure = `${this.prefix}${message}`;
    if (aloud) this.say(`error: ${this.failure}`);
    try {
      this.record("stopped", `The strategy failed, and trades no more: ${message}`);
      if (this.account) this.account.note({ failure: message });
      else this.journal?.saveState({ ...this.journal.state(), failure: message });
    } catch {
      // It may be the journal that failed.
    }
  }

  async close(patienceMs: number): Promise<void> {
    if (this.turns.busy)
      this.log("stopped while the strategy was busy. The run resumes from its last committed bar.");
    this.halt();
    await Promise.all([this.thread?.close(), this.webhook?.close(patienceMs)]);
    this.claim.close();
  }

  private halt(): void {
    this.halted = true;
    this.turns.drop();
    this.account?.close();
    void this.thread?.close();
  }

  private rebuild(journal: Journal): PaperAccount {
    this.account?.close();
    return new PaperAccount(journal, this.strategy, this.setup.settings, this.thread);
  }

  /** A copy of what has to wait, since a feed reuses its arrays and counters. */
  private kept<Value>(value: Value): Value {
    return this.thread ? (copyOf(value) as Value) : value;
  }

  private now(): number {
    return this.desk.now();
  }

  private emit(event: RunEvent): void {
    this.desk.emit(event);
  }

  private listen(journal: Journal): void {
    const { webhook } = this.desk.options;
    if (webhook !== undefined)
      this.webhook = new Webhook(webhook, journal, (text) => this.warn(text));
    else if (journal.hasWebhook())
      this.log("This run had a --webhook. Its orders are kept until it is given again.");
  }

  private announce(alert: Alert): void {
    if (this.journal) this.emit({ type: "alert", journal: this.journal, alert });
    if (alert.kind !== "warning") this.webhook?.wake();
  }

  private opened(account: PaperAccount): void {
    this.emit({ type: "opened", db: this.claim.path, strategy: this.strategy, account });
  }

  private say(text: string): void {
    this.emit({ type: "log", text });
  }

  private log(text: string): void {
    this.say(`warning: ${this.prefix}${text}`);
  }
}
