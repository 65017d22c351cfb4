import type Database from "better-sqlite3";
import { type Allocation, allocate, type Order } from "../engine/step.js";
import type { DenseBar } from "../market/bar.js";
import { InputError } from "../support/errors.js";
import { explain, identify, openToRead } from "./database.js";
import type { Alert, Delivered, Replaced, Setup, State, StepRecord } from "./records.js";
import {
  type AlertRow,
  alertFrom,
  type OrderRow,
  orderFrom,
  RowCodec,
  type StepRow,
  type WarmupRow,
} from "./rows.js";
import { APPLICATION_ID, FIRST_CHECKED_FORMAT, formatOf, MIGRATIONS } from "./schema.js";
import { type Cell, damaged, Table, type TableName } from "./table.js";

function tablesOf(db: Database.Database, checked: boolean, path: string) {
  const table = <Row extends (Cell | undefined)[]>(name: TableName) =>
    new Table<Row>(db, name, checked, path);
  return {
    run: table<[id: 1, setup: string, symbols: string, order?: string | null]>("run"),
    state: table<[id: 1, state: string]>("state"),
    warmup: table<WarmupRow>("warmup"),
    steps: table<StepRow>("steps"),
    orders: table<OrderRow>("orders"),
    alerts: table<AlertRow>("alerts"),
    delivered: table<[id: 1, period: number, number: number, alert: number]>("delivered"),
    corrections: table<CorrectionRow>("corrections"),
    replaced: table<[id: number, correction: number, kind: string, record: string]>("replaced"),
  };
}

export const follows = (period: number, number: number, other: Omit<Delivered, "alert">) =>
  (period - other.period || number - other.number) > 0;

type CorrectionRow = [id: number, steps: number, period: number, number: number];

/** Reads a journal of any format through one connection. Only a writer migrates it. */
export class JournalReader {
  setup: Setup;
  symbols: readonly string[];
  protected codec: RowCodec;
  protected readonly tables: ReturnType<typeof tablesOf>;
  protected corrections: CorrectionRow[] | undefined;
  private readonly format: number;

  constructor(
    protected readonly db: Database.Database,
    readonly path = db.name,
  ) {
    this.format = formatOf(db);
    const checked = this.format >= FIRST_CHECKED_FORMAT;
    if (!checked && db.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'sizes'").get())
      throw damaged(path, "its format's number is wrong");
    this.tables = tablesOf(db, checked, path);
    const [[, setupText, stored, order]] = this.tables.run.last(1);
    const setup: Setup = JSON.parse(setupText);
    // Format 2 wrote "yes" for every file with a benchmark, and traded as if it were "no".
    this.setup =
      !checked && setup.feed === "file"
        ? { ...setup, settings: { ...setup.settings, tradeBenchmark: "no" } }
        : setup;
    this.symbols = JSON.parse(order ?? stored);
    this.codec = new RowCodec(JSON.parse(stored), this.symbols);
  }

  state(): State {
    const state: State = JSON.parse(this.tables.state.last(1)[0][1]);
    return this.setup.feed === "file" ? { ...state, onFile: true } : state;
  }

  get warmupSize(): number {
    return this.tables.warmup.size;
  }

  *warmup(): Generator<DenseBar> {
    for (const row of this.tables.warmup.rows()) yield this.codec.warmup(row);
  }

  *steps(): Generator<StepRecord> {
    for (const row of this.tables.steps.rows()) yield this.codec.step(row);
  }

  /** Refuses the journal if anything that resuming reads is damaged. */
  verify(): void {
    const { state, warmup, steps } = this.tables;
    for (const table of [state, warmup, steps]) for (const _ of table.rows());
  }

  /** The steps again, each with the weights that it opened with. */
  *allocations(): Generator<StepRecord & { readonly opened: Omit<Allocation, "orders"> }> {
    const marks = new Float64Array(this.symbols.length);
    for (const record of this.steps()) {
      const { bar, closed, decidedRow, decidedTime, next } = record;
      for (let i = 0; i < marks.length; i++) if (bar.prices[i] > 0) marks[i] = bar.prices[i];
      yield {
        ...record,
        opened: {
          period: closed.period + 1,
          decidedRow,
          decidedTime,
          ...allocate(next.quantities, marks, next.cash),
        },
      };
    }
  }

  /** The orders of periods `first` to `last`. */
  *orders(first: number, last: number): Generator<Order> {
    for (const row of this.tables.orders.rows([first, -1])) {
      if (row[0] > last) return;
      yield orderFrom(row);
    }
  }

  /** Those after the one with this id, oldest first; or with a negative count, the last so many. */
  alerts(after: number): Alert[] {
    if (this.format < 2) return [];
    const { alerts } = this.tables;
    return (after < 0 ? alerts.last(-after).reverse() : [...alerts.rows([after])]).map(alertFrom);
  }

  /** At most `limit` orders after this one, each with its number within its period. −1 is no limit. */
  ordersAfter({ period, number }: Omit<Delivered, "alert">, limit: number) {
    const found: { order: Order; number: number }[] = [];
    for (const row of this.tables.orders.rows([period, number]))
      if (found.push({ order: orderFrom(row), number: row[1] }) === limit) break;
    return found;
  }

  /** The correction after which a period's bar, or its order of this number, was written; or 0. */
  correctionOf(period: number, number?: number): number {
    this.corrections ??=
      this.format < FIRST_CHECKED_FORMAT ? [] : [...this.tables.corrections.rows()];
    const found = this.corrections.findLast(([, steps, lastPeriod, lastNumber]) =>
      number === undefined
        ? period >= steps
        : follows(period, number, { period: lastPeriod, number: lastNumber }),
    );
    return found?.[0] ?? 0;
  }

  /** Newest first. */
  recentOrders(count: number): Order[] {
    return this.tables.orders.last(count).map(orderFrom);
  }

  /** The bars and orders that corrections took back, oldest correction first. */
  *replaced(): Generator<Replaced> {
    if (this.format < FIRST_CHECKED_FORMAT) return;
    for (const [, correction, kind, record] of this.tables.replaced.rows())
      yield { correction, kind, record: JSON.parse(record) } as Replaced;
  }
}

/** Returns whether there is a journal at `path`, and refuses any other file. */
export function isJournal(path: string): boolean {
  const id = identify(path);
  if (id === "absent" || id === APPLICATION_ID) return id !== "absent";
  throw new InputError(`${path} is not a Trimtab journal, and was left alone. Check the path.`);
}

export function requireKnownFormat(db: Database.Database, path: string): void {
  if (formatOf(db) <= MIGRATIONS.length) return;
  throw new InputError(
    `${path} has journal format ${formatOf(db)}, newer than this release's ${MIGRATIONS.length}. Upgrade Trimtab to open it.`,
  );
}

/** Reads one consistent snapshot of a journal, also while it is being written. */
export async function withJournal<Result>(
  path: string,
  read: (journal: JournalReader) => Result | Promise<Result>,
): Promise<Result> {
  if (!isJournal(path))
    throw new InputError(`There is no journal at ${path}. "trimtab paper --db" makes one.`);
  let db: Database.Database | undefined;
  try {
    db = openToRead(path);
    requireKnownFormat(db, path);
    db.exec("BEGIN");
    return await read(new JournalReader(db, path));
  } catch (error) {
    throw explain(path, error);
  } finally {
    db?.close();
  }
}

export function withJournals<Result>(
  [path, ...rest]: readonly string[],
  read: (journals: JournalReader[]) => Result,
): Promise<Result> {
  return withJournal(path, (first) =>
    rest.length > 0 ? withJournals(rest, (others) => read([first, ...others])) : read([first]),
  );
}
