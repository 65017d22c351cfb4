import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";

/** A path inside this package, whether it runs from source or from its bundle. */
export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve("trimtab/package.json")), path);
}

export const packageUrl = (path: string) => pathToFileURL(packageFile(path)).href;
