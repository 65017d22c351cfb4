// The journal's format. A released migration never changes: a new format is one more entry.
import type { Database } from "better-sqlite3";
import { sealTables } from "./table.js";

/** "TRIM", in the file's header. */
export const APPLICATION_ID = 0x5452494d;

const addColumns = (table: string, ...columns: string[]) =>
  columns.map((column) => `ALTER TABLE ${table} ADD COLUMN ${column};`).join("");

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
  // `columns` has a blob for each of `column_names`, end to end. `extra` is a JSON object, for what
  // has no column. `symbol_order` is the order in which the run has the symbols, if not as stored.
  // Every table but `sizes` must end in `serial` and `checksum`, and be listed in table.ts.
  `ALTER TABLE run ADD COLUMN symbol_order TEXT;
   ALTER TABLE orders ADD COLUMN extra TEXT;
   ${["steps", "warmup"].map((table) => addColumns(table, "column_names TEXT", "columns BLOB", "extra TEXT")).join("")}
   CREATE TABLE corrections (
     id INTEGER PRIMARY KEY,
     steps_kept INTEGER NOT NULL,
     last_order_period INTEGER NOT NULL,
     last_order_number INTEGER NOT NULL
   ) STRICT;
   CREATE TABLE replaced (
     id INTEGER PRIMARY KEY,
     correction INTEGER NOT NULL,
     kind TEXT NOT NULL,
     record TEXT NOT NULL
   ) STRICT;
   ${"run state warmup steps orders alerts delivered corrections replaced"
     .split(" ")
     .map((table) => addColumns(table, "serial INTEGER", "checksum INTEGER"))
     .join("")}
   CREATE TABLE sizes (
     name TEXT PRIMARY KEY,
     size INTEGER NOT NULL,
     checksum INTEGER NOT NULL
   ) STRICT, WITHOUT ROWID;
   UPDATE run SET setup = json_replace(setup, '$.settings.tradeBenchmark', 'no')
   WHERE setup ->> 'feed' = 'file';`,
];

export const FIRST_CHECKED_FORMAT = 3;

export const formatOf = (db: Database) => db.pragma("user_version", { simple: true }) as number;

/** Brings a journal to the latest format, wholly or not at all. */
export function migrate(db: Database, migrations = MIGRATIONS): void {
  if (formatOf(db) >= migrations.length) return;
  db.transaction(() => {
    for (let format = formatOf(db) + 1; format <= migrations.length; format++) {
      db.exec(migrations[format - 1]);
      if (format === FIRST_CHECKED_FORMAT) sealTables(db);
    }
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${migrations.length}`);
  }).immediate();
}
