import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { inRepo, scratch } from "./files.js";

/** A project with these files, the built package and its dependencies, but for the optional ones. */
export function installedIn(files = {}) {
  const root = scratch(files);
  for (const path of ["package.json", "dist"])
    cpSync(inRepo(path), join(root, "node_modules/trimtab", path), { recursive: true });
  const { dependencies } = JSON.parse(readFileSync(inRepo("package.json"), "utf8"));
  for (const name of Object.keys(dependencies)) {
    mkdirSync(join(root, "node_modules", name, ".."), { recursive: true });
    symlinkSync(inRepo(`node_modules/${name}`), join(root, "node_modules", name));
  }
  return root;
}
