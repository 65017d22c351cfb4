// Loads SQLite. better-sqlite3 13 ships its binaries but crashes Node 20, and 12 needs an install
// script. Both are optional dependencies, so that an install succeeds with whichever suits it.
import { createRequire } from "node:module";
import type Database from "better-sqlite3";
import { messageOf, OperationError } from "../support/errors.js";

const HAS_PREBUILT = Number.parseInt(process.versions.node, 10) >= 22;
const DRIVERS = HAS_PREBUILT ? ["better-sqlite3-13", "better-sqlite3"] : ["better-sqlite3"];
const REMEDY = HAS_PREBUILT
  ? 'Install again on this machine with "npm install --include=optional".'
  : 'Use Node 22 or later and install again, or run "npm install better-sqlite3@12" with install scripts allowed and then "npm rebuild better-sqlite3".';

let loaded: typeof Database | undefined;

export function sqlite(): typeof Database {
  const causes: string[] = [];
  for (const name of DRIVERS) {
    if (loaded) break;
    try {
      const driver: typeof Database = createRequire(import.meta.url)(name);
      // The binary is not looked for until a database is opened.
      new driver(":memory:").close();
      loaded = driver;
    } catch (error) {
      causes.push(messageOf(error).split(/\n|\. Tried:/)[0]);
    }
  }
  if (loaded) return loaded;
  throw new OperationError(
    `SQLite cannot be loaded on Node ${process.versions.node} (${causes[0]}).\n${REMEDY}`,
  );
}

export const openDatabase = (path: string, options?: Database.Options): Database.Database =>
  new (sqlite())(path, options);
