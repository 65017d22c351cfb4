// Opening SQLite files with care: what is not ours is never changed.
import {
  closeSync,
  copyFileSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type Database from "better-sqlite3";
import { codeOf, fileError, InputError, messageOf, OperationError } from "../support/errors.js";
import { SQLITE_MAGIC } from "../support/sqlite-header.node.js";
import { APPLICATION_ID } from "./schema.js";
import { openDatabase, sqlite } from "./sqlite.js";
import { damaged } from "./table.js";

// Closing any descriptor of a file drops all of the process's locks on it, SQLite's too. So a
// journal that this process has open is identified from memory, and not by reading its header.
const openHere = new Map<string, { id: number; count: number }>();

/** Notes that a database is open in this process, until the returned function is called. */
export function noteOpen(path: string, id: number): () => void {
  const key = realpathSync(path);
  const entry = openHere.get(key) ?? { id, count: 0 };
  openHere.set(key, entry);
  entry.count++;
  return () => --entry.count === 0 && openHere.delete(key);
}

/** A file's application id, read from its header without opening it as a database. */
export function identify(path: string): number | "absent" | "other" {
  const header = Buffer.alloc(100);
  let length = 0;
  try {
    if (!existsSync(path)) return "absent";
    const known = openHere.get(realpathSync(path));
    if (known) return known.id;
    const descriptor = openSync(path, "r");
    length = readSync(descriptor, header);
    closeSync(descriptor);
  } catch (error) {
    throw fileError("read", path, error);
  }
  if (length === 0) return "absent";
  // A journal with one wrong byte here would otherwise drop out of its folder unnoticed.
  const marks = Buffer.concat([header.subarray(0, 16), header.subarray(68, 72)]);
  const ours = Buffer.alloc(20, SQLITE_MAGIC, "latin1");
  ours.writeInt32BE(APPLICATION_ID, 16);
  if (marks.filter((byte, k) => byte !== ours[k]).length === 1)
    throw damaged(path, "its header is wrong");
  return length === 100 && header.toString("latin1", 0, 16) === SQLITE_MAGIC
    ? header.readInt32BE(68)
    : "other";
}

/**
 * A connection that writes nothing. Beside a write-ahead log it must be read-only, or closing it
 * would fold the log into the file; otherwise it must not be, or it would leave an empty log behind.
 */
export function openToRead(path: string): Database.Database {
  const file = realpathSync(path);
  const db = openDatabase(path, { fileMustExist: true, readonly: existsSync(`${file}-wal`) });
  try {
    db.pragma("query_only = ON");
    db.pragma("user_version");
    return db;
  } catch (error) {
    db.close();
    if (/^SQLITE_(CANTOPEN|READONLY)/.test(codeOf(error) ?? "")) return openCopy(file);
    throw error;
  }
}

/** SQLite makes files beside a database in order to read it, which a read-only folder forbids. */
function openCopy(file: string): Database.Database {
  const inMemory = (bytes: Buffer) => {
    // These two bytes of the header say that there is no write-ahead log.
    bytes.fill(1, 18, 20);
    return new (sqlite())(bytes, { readonly: true });
  };
  if (!existsSync(`${file}-wal`)) return inMemory(readFileSync(file));
  const folder = mkdtempSync(join(tmpdir(), "trimtab-"));
  try {
    const copy = join(folder, "copy.db");
    for (const suffix of ["", "-wal"]) copyFileSync(file + suffix, copy + suffix);
    const db = openDatabase(copy);
    try {
      return inMemory(db.serialize());
    } finally {
      db.close();
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Says what SQLite's errors mean for the user. Any other error passes through. */
export function explain(path: string, error: unknown): unknown {
  const code = codeOf(error) ?? "";
  // Our statements are fixed, so one that SQLite rejects has met a damaged list of tables.
  if (/^SQLITE_(CORRUPT|NOTADB|ERROR|TOOBIG)/.test(code)) return damaged(path, messageOf(error));
  if (/^SQLITE_(CANTOPEN|READONLY|PERM)/.test(code))
    return new InputError(`Cannot open ${path}: ${messageOf(error)}.`);
  if (/^SQLITE_(BUSY|CONSTRAINT_PRIMARYKEY)/.test(code))
    return new InputError(
      `${path} is in use by another run. Stop that one first, or choose another --db.`,
    );
  if (!/^SQLITE_(FULL|IOERR)/.test(code)) return error;
  return new OperationError(
    `Cannot write to ${path}: the disk is full or failing (${messageOf(error)}). All that was committed is safe. Free some space and run the same command again.`,
  );
}

const lockPath = (path: string) => `${existsSync(path) ? realpathSync(path) : path}-lock`;

// Long enough for a process that is exiting to let go.
const LOCK_WAIT_MS = 1500;

function identityOf(file: string): string | undefined {
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.birthtimeNs}`;
}

/** Takes the writer's lock and returns its release. The system drops it when the process dies. */
export function lock(path: string): () => void {
  const file = lockPath(path);
  for (;;) {
    const before = identityOf(file);
    const db = openDatabase(file, { timeout: LOCK_WAIT_MS });
    // The last holder deletes the file as it leaves, and a lock on a deleted file keeps nobody out.
    const isCurrent = () => before !== undefined && identityOf(file) === before;
    try {
      db.pragma("journal_mode = MEMORY");
      db.exec("BEGIN EXCLUSIVE");
      if (isCurrent()) {
        return () => {
          rmSync(file, { force: true });
          db.close();
        };
      }
    } catch (error) {
      if (codeOf(error) === "SQLITE_BUSY" || isCurrent()) {
        db.close();
        throw error;
      }
    }
    db.close();
  }
}

export function isLocked(path: string): boolean {
  const Driver = sqlite();
  let db: Database.Database | undefined;
  try {
    db = new Driver(lockPath(path), { readonly: true, fileMustExist: true, timeout: 0 });
    db.pragma("user_version");
    return false;
  } catch (error) {
    return codeOf(error) === "SQLITE_BUSY";
  } finally {
    db?.close();
  }
}
