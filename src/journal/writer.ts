import { mkdirSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import type Database from "better-sqlite3";
import type { Order, Step } from "../engine/step.js";
import type { DenseBar } from "../market/bar.js";
import { fileError } from "../support/errors.js";
import { lock, noteOpen, openToRead } from "./database.js";
import { Flusher } from "./flusher.js";
import { isJournal, JournalReader, requireKnownFormat } from "./reader.js";
import {
  type Alert,
  actionsToText,
  type Delivered,
  type Setup,
  type State,
  type StepRecord,
  toBlob,
} from "./records.js";
import { APPLICATION_ID, migrate } from "./schema.js";
import { requireSameSetup } from "./setup.js";
import { openDatabase } from "./sqlite.js";

/** The sole right to write the journal at a path, whether or not it exists yet. */
export class JournalClaim {
  private readonly release: () => void;
  private journal: Journal | undefined;
  private forget: (() => void) | undefined;

  constructor(
    readonly path: string,
    private readonly setup: Setup,
  ) {
    // Before the lock, so that nothing is put beside a file that is not ours.
    isJournal(path);
    try {
      mkdirSync(dirname(path), { recursive: true });
    } catch (error) {
      throw fileError("write", path, error);
    }
    this.release = lock(path);
  }

  /** The journal that is there, if it was written with the same setup. */
  resume(): Journal | undefined {
    if (!isJournal(this.path)) return undefined;
    const db = openToRead(this.path);
    try {
      requireKnownFormat(db, this.path);
      requireSameSetup(this.path, new JournalReader(db), this.setup);
    } finally {
      db.close();
    }
    const journal = this.open();
    const { launch, symbols } = this.setup;
    const { id = launch?.id, warmupFile = false } = journal.setup.launch ?? {};
    journal.amend({ symbols, launch: launch && { ...launch, id: `${id}`, warmupFile } });
    return journal;
  }

  /** Built under another name, so that a crash leaves a whole journal or none. */
  create(symbols: readonly string[], warmup: readonly DenseBar[], state: State): Journal {
    const draft = `${this.path}-new`;
    // A log left by a deleted journal would be applied to the new one.
    for (const suffix of ["-new", "-new-journal", "-wal", "-shm"])
      rmSync(this.path + suffix, { force: true });
    const db = openDatabase(draft);
    try {
      startJournal(db, this.setup, symbols, warmup, state);
    } finally {
      db.close();
    }
    renameSync(draft, this.path);
    return this.open();
  }

  close(): void {
    this.journal?.close();
    this.forget?.();
    this.release();
  }

  private open(): Journal {
    const db = openDatabase(this.path);
    this.forget = noteOpen(this.path, APPLICATION_ID);
    db.pragma("journal_mode = WAL");
    // The flusher decides when to wait for the disk.
    db.pragma("synchronous = NORMAL");
    db.pragma("wal_autocheckpoint = 0");
    // A run only appends, so a large page cache would be memory spent on nothing.
    db.pragma("cache_size = -2000");
    migrate(db);
    this.journal = new Journal(db);
    return this.journal;
  }
}

/** Makes an empty database a journal. */
export function startJournal(
  db: Database.Database,
  setup: Setup,
  symbols: readonly string[],
  warmup: readonly DenseBar[],
  state: State,
): void {
  db.transaction(() => {
    migrate(db);
    db.prepare("INSERT INTO run VALUES (1, ?, ?)").run(
      JSON.stringify(setup),
      JSON.stringify(symbols),
    );
    db.prepare("INSERT INTO state VALUES (1, ?)").run(JSON.stringify(state));
    for (const bar of warmup) addWarmup(db, bar);
  })();
}

function addWarmup(db: Database.Database, bar: DenseBar): void {
  const { time, prices } = bar;
  db.prepare("INSERT INTO warmup (time, prices, actions) VALUES (?, ?, ?)").run(
    Number.isNaN(time) ? null : time,
    toBlob(prices),
    actionsToText(bar),
  );
}

export class Journal extends JournalReader {
  private readonly flusher = new Flusher(this.db);
  private readonly putStep = this.db.prepare(`INSERT INTO steps VALUES (${Array(25).fill("?")})`);
  private readonly putOrder = this.db.prepare("INSERT INTO orders VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
  private readonly countOrders = this.db
    .prepare("SELECT count(*) FROM orders WHERE period = ?")
    .pluck();
  private readonly putState = this.db.prepare("UPDATE state SET state = ?");

  /** One transaction for a bar, its orders and fills, the equity, and the feed's position. */
  readonly append: (record: StepRecord, step: Step, state: State) => void = this.db.transaction(
    (record: StepRecord, step: Step, state: State) => {
      const { bar, closed, next } = record;
      const { tally } = next;
      this.putStep.run(
        [closed.period, closed.time, Number(record.missed), toBlob(bar.prices)],
        bar.quotes ? [toBlob(bar.quotes.bids), toBlob(bar.quotes.asks)] : [null, null],
        [
          closed.wealth,
          closed.cash,
          closed.deposit,
          closed.costs,
          closed.turnover,
          closed.periodReturn,
          closed.marketReturn,
        ],
        [record.decidedRow, record.decidedTime, toBlob(next.quantities), next.cash],
        [
          tally.deposit,
          tally.fees,
          tally.spread,
          tally.premiums,
          tally.interest,
          tally.traded,
          tally.orders,
        ],
        actionsToText(bar),
      );
      // Splits and dividends follow the orders of the period that they close.
      if (step.actions) this.addOrders(step.actions, this.countOrders.get(closed.period) as number);
      this.addOrders(step.opened.orders, 0);
      this.saveState(state);
    },
  );

  private addOrders(orders: readonly Order[], first: number): void {
    for (const [k, { period, time, symbol, side, quantity, price, fee }] of orders.entries())
      this.putOrder.run(period, first + k, time, symbol, side, quantity, price, fee);
  }

  addAlert({ time, kind, message }: Omit<Alert, "id">): Alert {
    const { lastInsertRowid } = this.db
      .prepare("INSERT INTO alerts VALUES (NULL, ?, ?, ?)")
      .run(time, kind, message);
    return { id: Number(lastInsertRowid), time, kind, message };
  }

  /** Changes parts of the setup that affect no past order. Symbols are only ever added. */
  amend(changes: Partial<Setup>, symbols = this.symbols): void {
    const setup = { ...this.setup, ...changes };
    const texts = [JSON.stringify(setup), JSON.stringify(symbols)];
    this.db
      .prepare("UPDATE run SET setup = ?, symbols = ? WHERE (setup, symbols) != (?, ?)")
      .run(texts, texts);
    [this.setup, this.symbols] = [setup, symbols];
  }

  atomically<Result>(work: () => Result): Result {
    return this.db.transaction(work)();
  }

  feedLost(): boolean {
    const last = "SELECT kind FROM alerts WHERE kind LIKE 'feed-%' ORDER BY id DESC LIMIT 1";
    return this.db.prepare(last).pluck().get() === "feed-lost";
  }

  latest(): Delivered {
    const order = this.db
      .prepare<[], Delivered>("SELECT period, number FROM orders ORDER BY 1 DESC, 2 DESC LIMIT 1")
      .get();
    return { period: 0, number: 0, ...order, alert: this.alerts(-1)[0]?.id ?? 0 };
  }

  hasWebhook(): boolean {
    return this.db.prepare("SELECT 1 FROM delivered").get() !== undefined;
  }

  /** How far the webhook has come. A new one is sent only what is committed from now on. */
  delivered(): Delivered {
    if (!this.hasWebhook()) this.markDelivered(this.latest());
    return this.db.prepare("SELECT period, number, alert FROM delivered").get() as Delivered;
  }

  markDelivered({ period, number, alert }: Delivered): void {
    this.db.prepare("REPLACE INTO delivered VALUES (1, ?, ?, ?)").run(period, number, alert);
  }

  appendWarmup(bar: DenseBar): void {
    addWarmup(this.db, bar);
  }

  saveState(state: State): void {
    this.flusher.beforeCommit();
    this.putState.run(JSON.stringify(state));
  }

  close(): void {
    this.flusher.stop();
    this.db.close();
  }
}
