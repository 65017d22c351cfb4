import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { inRepo } from "../support/files.js";
import { installedIn } from "../support/installed.js";

it("without SQLite, a command that needs it says in two lines what to do", () => {
  const cwd = installedIn();
  const { status, stderr } = spawnSync(
    process.execPath,
    ["node_modules/trimtab/dist/trimtab.js", "paper", "--feed", "demo", "--db", "p.db"],
    { cwd, encoding: "utf8", env: { ...process.env, NODE_PATH: "" } },
  );
  expect(stderr).toMatch(/\nerror: SQLite cannot be loaded on Node .*\n.*"npm install .*\n$/);
  expect(status).toBe(1);
  expect(readdirSync(cwd)).toEqual(["node_modules"]);
});

// npm leaves this field out when it writes the lock, so put it back by hand. Without it `npm ci`
// runs node-gyp on the package, and drops it on a machine that has no compiler.
it("the lock says that the prebuilt SQLite needs no compiling", () => {
  const { packages } = JSON.parse(readFileSync(inRepo("package-lock.json"), "utf8"));
  expect(packages["node_modules/better-sqlite3-13"].gypfile).toBe(false);
});
