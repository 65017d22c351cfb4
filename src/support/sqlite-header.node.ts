// Telling a database from a price file without loading SQLite.
import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";

export const SQLITE_MAGIC = "SQLite format 3\0";

/** Whether this is a database, or a folder with journals and no prices. */
export function holdsDatabases(path: string): boolean {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) {
      const names = readdirSync(path);
      return (
        names.some((name) => name.endsWith(".db")) &&
        !names.some((name) => /\.(csv|tsv|xlsx|parquet|gz|zip)$/i.test(name))
      );
    }
    if (!stats.isFile()) return false;
    const [descriptor, header] = [openSync(path, "r"), Buffer.alloc(SQLITE_MAGIC.length)];
    readSync(descriptor, header);
    closeSync(descriptor);
    return header.toString("latin1") === SQLITE_MAGIC;
  } catch {
    return false;
  }
}
