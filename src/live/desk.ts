// The strategies of one paper run. One that fails does not stop the others.

import { existsSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import {
  delay,
  firstValueFrom,
  fromEvent,
  type Observable,
  of,
  ReplaySubject,
  race,
  Subject,
} from "rxjs";
import { openRun } from "../engine/open-run.js";
import { labelOf, requireOnline } from "../engine/strategy/strategy.js";
import { wantedColumns } from "../engine/wanted-columns.js";
import { SYSTEM } from "../feeds/connection/system.js";
import type { FeedHealth } from "../feeds/feed.js";
import { explain } from "../journal/database.js";
import { isFolder, journalsIn } from "../journal/folder.js";
import type { DenseBar } from "../market/bar.js";
import { InputError, messageOf } from "../support/errors.js";
import type { RunEvent } from "./events.js";
import { type FeedKind, type PaperSetup, setupOf } from "./options.js";
import { sourceOf } from "./paper-account.js";
import { StrategyRun } from "./strategy-run.js";

// How long a webhook is waited for at the end, and after Ctrl-C.
const DRAIN_MS = 20_000;
const HURRIED_MS = 2000;
// How long a strategy on a thread has to finish its bars after Ctrl-C.
const LAST_BARS_MS = 700;

export class Desk {
  readonly runs: StrategyRun[] = [];
  readonly events = new Subject<RunEvent>();
  /** Emits when the last strategy drops out between bars. */
  readonly emptied = new ReplaySubject<void>(1);
  readonly inFolder: boolean;
  /** The failure of a lone strategy on a thread, which is the command's. */
  private fatal: { readonly error: unknown } | undefined;
  /** Warnings from before there was a journal to keep them in. */
  private readonly early: string[] = [];

  constructor(readonly options: PaperSetup) {
    this.inFolder = [options.strategy].flat().length > 1 || isFolder(options.db);
  }

  /** Opens every journal, or fails before anything is traded. */
  open(feed: FeedKind): void {
    const { options, inFolder } = this;
    const { db } = options;
    const strategies = [options.strategy].flat().map(requireOnline);
    if (strategies.length === 0) throw new InputError("Give at least one strategy.");
    if (inFolder && existsSync(db) && !statSync(db).isDirectory())
      throw new InputError(`Several strategies need a folder for their journals; ${db} is a file.`);
    if (inFolder && !existsSync(db) && db.endsWith(".db"))
      throw new InputError(
        `Several strategies need a folder for their journals; ${db} names a file.`,
      );
    const paths = strategies.map((strategy) =>
      inFolder ? join(db, `${labelOf(strategy).replace(/[^\p{L}\p{N}.=+-]/gu, "_")}.db`) : db,
    );
    const twice = paths.find((path, k) => paths.indexOf(path) < k);
    if (twice) throw new InputError(`Two strategies would share ${twice}. Give each its own name.`);
    for (const [k, strategy] of strategies.entries()) {
      const setup = setupOf(options, strategy, feed);
      const prefix = inFolder ? `${labelOf(strategy)}: ` : "";
      try {
        const run = new StrategyRun(paths[k], strategy, setup, prefix, this);
        this.runs.push(run);
        run.load();
      } catch (error) {
        throw explain(paths[k], error);
      }
    }
    const idle = inFolder ? journalsIn(db).filter((path) => !paths.includes(path)) : [];
    if (idle.length > 0)
      this.log(
        `warning: ${idle.map((path) => basename(path)).join(", ")} in ${db} will stand still. Leave out -s to resume all.`,
      );
    this.each((run) => run.resume());
  }

  get active(): StrategyRun[] {
    return this.runs.filter((run) => run.active);
  }

  each(work: (run: StrategyRun) => void, runs = this.active): void {
    for (const run of runs) {
      try {
        work(run);
      } catch (thrown) {
        const error = explain(run.claim.path, thrown);
        run.fail(messageOf(error), this.inFolder);
        if (!this.inFolder) throw error;
      }
    }
  }

  failLater(run: StrategyRun, thrown: unknown): void {
    if (run.failure !== undefined) return;
    const error = explain(run.claim.path, thrown);
    run.fail(messageOf(error), this.inFolder);
    if (!this.inFolder) this.fatal = { error };
    this.review();
  }

  review(): void {
    if (!this.runs.some((run) => run.active)) this.emptied.next();
  }

  /** The columns that any of the strategies reads. */
  get columns(): string[] {
    return [
      ...new Set(this.runs.flatMap((run) => wantedColumns([run.strategy], run.setup.settings))),
    ];
  }

  /** Creates the journals that are missing, and tells every run the feed's symbols. */
  start(
    name: string,
    symbols: readonly string[],
    warmup: () => readonly DenseBar[],
    feed: FeedHealth,
    runs = this.active,
  ) {
    // Before any journal is begun, so that a mistake in the options is not one strategy's failure.
    const { setup } = this.runs[0];
    openRun(
      sourceOf(name, symbols, setup),
      { ...this.runs[0].strategy, requires: [], columns: [] },
      setup.settings,
    );
    const fresh = runs.filter((run) => !run.account);
    const { members } = this.options;
    // A program's own stream may yet bring a member.
    if (setup.feed !== "stream") members?.requireAnyOf(symbols, name);
    const bars = fresh.length > 0 ? warmup().map((bar) => members?.mark(bar, symbols) ?? bar) : [];
    this.each((run) => {
      run.create(name, symbols, bars, { ...feed, missedPeriods: 0 });
      for (const text of this.early) run.record("warning", text);
    }, fresh);
    this.early.length = 0;
    this.each(
      (run) => run.follow(symbols),
      runs.filter((run) => run.active),
    );
  }

  /** The machine's date. */
  readonly now = (): number => (this.options.environment ?? SYSTEM).clock.now();

  emit(event: RunEvent): void {
    this.events.next(event);
  }

  log(text: string): void {
    this.events.next({ type: "log", text });
  }

  /** A warning about the feed, which concerns all. */
  readonly warn = (text: string): void => {
    if (this.active.some((run) => !run.account)) this.early.push(text);
    this.each((run) => run.record("warning", text));
    this.log(`warning: ${text}`);
  };

  /** Waits for the strategies on threads, and fails each run whose mistakes show only at the end. */
  async end(): Promise<void> {
    // A stream that was only stopped may yet bring the symbols that the options name.
    if (!this.options.signal.aborted || this.runs[0]?.setup.feed !== "stream")
      this.each((run) => run.finish());
    await this.caughtUp();
    if (this.fatal) throw this.fatal.error;
  }

  caughtUp(): Promise<unknown> {
    const { signal } = this.options;
    const stopped: Observable<unknown> = signal.aborted ? of(0) : fromEvent(signal, "abort");
    const done = Promise.all(this.runs.map((run) => run.caughtUp()));
    return firstValueFrom(race(done, stopped.pipe(delay(LAST_BARS_MS))));
  }

  async close(): Promise<void> {
    this.events.next({ type: "closing" });
    const patienceMs = this.options.signal.aborted ? HURRIED_MS : DRAIN_MS;
    await Promise.all(this.runs.map((run) => run.close(patienceMs)));
  }
}
