import { mkdirSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import type Database from "better-sqlite3";
import type { Step } from "../engine/step.js";
import { type DenseBar, sparseBar } from "../market/bar.js";
import { fileError } from "../support/errors.js";
import { lock, noteOpen, openToRead } from "./database.js";
import { Flusher } from "./flusher.js";
import { follows, isJournal, JournalReader, requireKnownFormat } from "./reader.js";
import type { Alert, Delivered, Replaced, Setup, State, StepRecord } from "./records.js";
import { isClosing, orderFrom, orderRow, RowCodec } from "./rows.js";
import { APPLICATION_ID, migrate } from "./schema.js";
import { requireSameSetup } from "./setup.js";
import { openDatabase } from "./sqlite.js";
import { Table } from "./table.js";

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
      const reader = new JournalReader(db, this.path);
      requireSameSetup(this.path, reader, this.setup);
      reader.verify();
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
    const codec = new RowCodec(symbols);
    new Table(db, "run").set([1, JSON.stringify(setup), JSON.stringify(symbols), null]);
    new Table(db, "state").set([1, JSON.stringify(state)]);
    new Table(db, "warmup").append(warmup.map((bar, k) => codec.warmupRow(k + 1, bar)));
  })();
}

export class Journal extends JournalReader {
  private readonly flusher = new Flusher(this.db);
  private readonly transaction = this.db.transaction((work: () => unknown) => work());

  /** Every change goes through here, and is made wholly or not at all. */
  atomically<Result>(work: () => Result): Result {
    if (this.db.inTransaction) return work();
    this.flusher.beforeCommit();
    try {
      return this.transaction.immediate(work) as Result;
    } catch (error) {
      for (const table of Object.values(this.tables)) table.forget();
      throw error;
    }
  }

  /** One transaction for a bar, its orders and fills, the equity, and the feed's position. */
  append(record: StepRecord, { actions = [], opened }: Step, state: State): void {
    const { steps, orders } = this.tables;
    this.atomically(() => {
      steps.append([this.codec.stepRow(record)]);
      // Interest, splits, dividends and fills at the open follow the orders of the period that they close.
      const [last] = actions.length > 0 ? orders.last(1) : [];
      const first = last?.[0] === record.closed.period ? last[1] + 1 : 0;
      orders.append([
        ...actions.map((line, k) => orderRow(line, first + k, true)),
        ...opened.orders.map((order, k) => orderRow(order, k, false)),
      ]);
      this.saveState(state);
    });
  }

  appendWarmup(bar: DenseBar): void {
    const { warmup } = this.tables;
    this.atomically(() => warmup.append([this.codec.warmupRow(warmup.size + 1, bar)]));
  }

  saveState(state: State): void {
    this.atomically(() => this.tables.state.set([1, JSON.stringify(state)]));
  }

  addAlert({ time, kind, message }: Omit<Alert, "id">): Alert {
    const { alerts } = this.tables;
    return this.atomically(() => {
      const id = alerts.size + 1;
      alerts.append([[id, time, kind, message]]);
      return { id, time, kind, message };
    });
  }

  /** Changes what shapes no past order. Symbols are only ever added, but in any place. */
  amend(changes: Partial<Setup>, symbols = this.symbols): void {
    const setup = { ...this.setup, ...changes };
    if (JSON.stringify([setup, symbols]) === JSON.stringify([this.setup, this.symbols])) return;
    const stored = [...new Set([...this.codec.stored, ...symbols])];
    const [storedText, order] = [JSON.stringify(stored), JSON.stringify(symbols)];
    this.atomically(() =>
      this.tables.run.set([
        1,
        JSON.stringify(setup),
        storedText,
        order === storedText ? null : order,
      ]),
    );
    [this.setup, this.symbols, this.codec] = [setup, symbols, new RowCodec(stored, symbols)];
  }

  /**
   * Keeps the first so many bars, warm-up included, and moves the others and their orders to
   * `replaced`. The caller saves the state that goes with them, in the same transaction.
   */
  goBack(bars: number): void {
    const { warmup, steps, orders, corrections, replaced } = this.tables;
    const { codec, symbols } = this;
    const correction = corrections.size + 1;
    const [primed, kept] = [Math.min(bars, warmup.size), Math.max(0, bars - warmup.size)];
    const taken: Omit<Replaced, "correction">[] = [];
    for (const row of warmup.rows([primed]))
      taken.push({ kind: "warmup", record: sparseBar(symbols, codec.warmup(row)) });
    for (const row of steps.rows([kept - 1])) {
      const { bar, closed } = codec.step(row);
      taken.push({ kind: "bar", record: { ...sparseBar(symbols, bar), ...closed } });
    }
    // The last bar that is kept placed the orders of period `kept`, but not the lines that closed it.
    const undone = [...orders.rows([kept, -1])]
      .filter((row) => row[0] > kept || isClosing(row))
      .map(orderFrom);
    for (const record of undone) taken.push({ kind: "order", record });
    const first = replaced.size + 1;
    replaced.append(
      taken.map(({ kind, record }, k) => [first + k, correction, kind, JSON.stringify(record)]),
    );
    warmup.truncate(primed);
    steps.truncate(kept);
    orders.truncate(orders.size - undone.length);
    const last = this.latest();
    corrections.append([[correction, kept, last.period, last.number]]);
    this.corrections = undefined;
    const sent = this.hasWebhook() && this.delivered();
    if (sent && follows(sent.period, sent.number, last))
      this.markDelivered({ ...last, alert: sent.alert });
  }

  feedLost(): boolean {
    for (const [, , kind] of this.tables.alerts.newestFirst())
      if (kind.startsWith("feed-")) return kind === "feed-lost";
    return false;
  }

  latest(): Delivered {
    const [period = 0, number = 0] = this.tables.orders.last(1)[0] ?? [];
    return { period, number, alert: this.tables.alerts.size };
  }

  hasWebhook(): boolean {
    return this.tables.delivered.size > 0;
  }

  /** A webhook that is new hears only of what follows. */
  delivered(): Delivered {
    if (!this.hasWebhook()) this.markDelivered(this.latest());
    const [[, period, number, alert]] = this.tables.delivered.last(1);
    return { period, number, alert };
  }

  markDelivered({ period, number, alert }: Delivered): void {
    this.atomically(() => this.tables.delivered.set([1, period, number, alert]));
  }

  close(): void {
    this.flusher.stop();
    this.db.close();
  }
}
