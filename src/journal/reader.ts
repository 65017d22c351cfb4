import type Database from "better-sqlite3";
import { type Allocation, allocate, type Order, orderOf } from "../engine/step.js";
import type { DenseBar } from "../market/bar.js";
import { InputError } from "../support/errors.js";
import { explain, identify, openToRead } from "./database.js";
import {
  type Alert,
  actionsFromText,
  type Delivered,
  fromBlob,
  type Setup,
  type State,
  type StepRecord,
} from "./records.js";
import { APPLICATION_ID, formatOf, MIGRATIONS } from "./schema.js";

type Time = number | null;
// The columns of `steps`, in their order.
type StepRow = [
  period: number,
  time: Time,
  missed: number,
  prices: Buffer,
  bids: Buffer | null,
  asks: Buffer | null,
  wealth: number,
  cash: number,
  deposit: number,
  costs: number,
  turnover: number,
  periodReturn: number,
  marketReturn: number,
  decidedRow: Time,
  decidedTime: Time,
  quantities: Buffer,
  ...account: [number, number, number, number, number, number, number, number, (string | null)?],
];

/** Reads a journal of any format through one connection. Only a writer migrates it. */
export class JournalReader {
  setup: Setup;
  symbols: readonly string[];

  constructor(protected readonly db: Database.Database) {
    const run = db.prepare("SELECT setup, symbols FROM run").get() as Record<string, string>;
    this.setup = JSON.parse(run.setup);
    this.symbols = JSON.parse(run.symbols);
  }

  state(): State {
    return JSON.parse(this.db.prepare("SELECT state FROM state").pluck().get() as string);
  }

  *warmup(): Generator<DenseBar> {
    const rows = this.db.prepare<[], [number, Time, Buffer, (string | null)?]>(
      "SELECT * FROM warmup ORDER BY number",
    );
    for (const [, time, prices, actions] of rows.raw().iterate())
      yield {
        time: time ?? Number.NaN,
        prices: fromBlob(prices, this.symbols.length),
        actions: actionsFromText(actions),
      };
  }

  *steps(): Generator<StepRecord> {
    const width = this.symbols.length;
    for (const row of this.db
      .prepare<[], StepRow>("SELECT * FROM steps ORDER BY period")
      .raw()
      .iterate()) {
      const [
        period,
        time,
        missed,
        prices,
        bids,
        asks,
        wealth,
        cash,
        deposit,
        costs,
        turnover,
        periodReturn,
        marketReturn,
        decidedRow,
        decidedTime,
        quantities,
        ...account
      ] = row;
      const [nextCash, nextDeposit, fees, spread, premiums, interest, traded, orders, actions] =
        account;
      const quotes =
        bids && asks ? { bids: fromBlob(bids, width), asks: fromBlob(asks, width) } : undefined;
      yield {
        bar: {
          time: time ?? Number.NaN,
          prices: fromBlob(prices, this.symbols.length),
          quotes,
          actions: actionsFromText(actions),
        },
        missed: missed === 1,
        closed: {
          period,
          time,
          wealth,
          cash,
          deposit,
          costs,
          turnover,
          periodReturn,
          marketReturn,
        },
        decidedRow,
        decidedTime,
        next: {
          quantities: fromBlob(quantities, width, 0),
          cash: nextCash,
          tally: { deposit: nextDeposit, fees, spread, premiums, interest, traded, orders },
        },
      };
    }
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
    const rows = this.db.prepare<[number, number], Order>(
      "SELECT * FROM orders WHERE period BETWEEN ? AND ? ORDER BY period, number",
    );
    for (const row of rows.iterate(first, last)) yield orderOf(row);
  }

  /** Those after the one with this id, oldest first; or with a negative count, the last so many. */
  alerts(after: number): Alert[] {
    if (formatOf(this.db) < 2) return [];
    const from = after < 0 ? "(SELECT max(id) FROM alerts) + ?" : "?";
    return this.db
      .prepare<[number], Alert>(`SELECT * FROM alerts WHERE id > ${from} ORDER BY id`)
      .all(after);
  }

  /** At most `limit` orders after this one, each with its number within its period. −1 is no limit. */
  ordersAfter({ period, number }: Omit<Delivered, "alert">, limit: number) {
    return this.db
      .prepare<number[], Order & { number: number }>(
        "SELECT * FROM orders WHERE (period, number) > (?, ?) ORDER BY period, number LIMIT ?",
      )
      .all(period, number, limit)
      .map((row) => ({ order: orderOf(row), number: row.number }));
  }

  /** Newest first. */
  recentOrders(count: number): Order[] {
    return this.db
      .prepare<[number], Order>("SELECT * FROM orders ORDER BY period DESC, number DESC LIMIT ?")
      .all(count)
      .map(orderOf);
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
    return await read(new JournalReader(db));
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
