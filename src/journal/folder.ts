// A folder of journals, as several strategies on one feed leave it.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../support/errors.js";
import { identify } from "./database.js";
import { APPLICATION_ID } from "./schema.js";

export const isFolder = (path: string) =>
  /[\\/]$/.test(path) || (statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false);

/** The journals at a path: itself, or those in it. */
export function journalsIn(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  const files = stats?.isDirectory()
    ? readdirSync(path)
        .filter((name) => !/-(new|lock|wal|shm|journal)$/.test(name))
        .sort()
        .map((name) => join(path, name))
    : [path];
  return files.filter(
    (file) =>
      statSync(file, { throwIfNoEntry: false })?.isFile() && identify(file) === APPLICATION_ID,
  );
}

/** Folders stand for their journals. Any other path is left for its reader to explain. */
export function expandFolders(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    if (!isFolder(path)) return path;
    const found = journalsIn(path);
    if (found.length > 0) return found;
    throw new InputError(`There is no journal in ${path}. "trimtab paper --db" makes them.`);
  });
}
