// The journal's format. A released migration never changes: a new format is one more entry.
import type { Database } from "better-sqlite3";

/** "TRIM", in the file's header. */
export const APPLICATION_ID = 0x5452494d;

// Blobs hold a little-endian double for each symbol, with NaN for none; one that is short is from
// before a symbol was added. JSON is stored as text.
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE run (
     id INTEGER PRIMARY KEY CHECK (id = 1),
     setup TEXT NOT NULL,
     symbols TEXT NOT NULL
   ) STRICT;
   CREATE TABLE state (
     id INTEGER PRIMARY KEY CHECK (id = 1),
     state TEXT NOT NULL
   ) STRICT;
   CREATE TABLE warmup (
     number INTEGER PRIMARY KEY,
     time REAL,
     prices BLOB NOT NULL
   ) STRICT;
   CREATE TABLE steps (
     period INTEGER PRIMARY KEY,
     time REAL,
     missed INTEGER NOT NULL,
     prices BLOB NOT NULL,
     bids BLOB,
     asks BLOB,
     wealth REAL NOT NULL,
     cash REAL NOT NULL,
     deposit REAL NOT NULL,
     costs REAL NOT NULL,
     turnover REAL NOT NULL,
     period_return REAL NOT NULL,
     market_return REAL NOT NULL,
     decided_row INTEGER,
     decided_time REAL,
     next_quantities BLOB NOT NULL,
     next_cash REAL NOT NULL,
     next_deposit REAL NOT NULL,
     next_fees REAL NOT NULL,
     next_spread REAL NOT NULL,
     next_premiums REAL NOT NULL,
     next_interest REAL NOT NULL,
     next_traded REAL NOT NULL,
     next_orders INTEGER NOT NULL
   ) STRICT;
   CREATE TABLE orders (
     period INTEGER NOT NULL,
     number INTEGER NOT NULL,
     time REAL,
     symbol TEXT NOT NULL,
     side TEXT NOT NULL,
     quantity REAL NOT NULL,
     price REAL NOT NULL,
     fee REAL NOT NULL,
     PRIMARY KEY (period, number)
   ) STRICT, WITHOUT ROWID;`,
  `ALTER TABLE steps ADD COLUMN actions TEXT;
   ALTER TABLE warmup ADD COLUMN actions TEXT;
   CREATE TABLE alerts (
     id INTEGER PRIMARY KEY,
     time REAL NOT NULL,
     kind TEXT NOT NULL,
     message TEXT NOT NULL
   ) STRICT;
   CREATE TABLE delivered (
     id INTEGER PRIMARY KEY CHECK (id = 1),
     period INTEGER NOT NULL,
     number INTEGER NOT NULL,
     alert INTEGER NOT NULL
   ) STRICT;`,
];

export const formatOf = (db: Database) => db.pragma("user_version", { simple: true }) as number;

/** Brings a journal to the latest format, wholly or not at all. */
export function migrate(db: Database, migrations = MIGRATIONS): void {
  if (formatOf(db) >= migrations.length) return;
  db.transaction(() => {
    for (const sql of migrations.slice(formatOf(db))) db.exec(sql);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${migrations.length}`);
  }).immediate();
}
