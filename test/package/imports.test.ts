import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { circles, wrongImports } from "../../scripts/check-imports.js";
import { inRepo } from "../support/files.js";

it.each([
  ["src/math/a.ts", 'import { b } from "../engine/b.js";', /math comes before engine/],
  ["src/engine/a.ts", 'import type { B } from "../index.js";', /engine comes before index/],
  ["src/output/a.ts", 'await import("../cli/b.js");', /output comes before cli/],
  ["src/solvers/a.ts", 'export * from "../market/b.js";', /nothing of markets/],
  ["src/research/a.ts", 'import "../../strategies/index.js";', /only cli/],
  ["strategies/x/a.ts", 'import { b } from "../../src/math/b.js";', /only the public API/],
])("the import check catches %s with %s", (path, text, fault) => {
  expect(wrongImports(path, text)).toEqual([expect.stringMatching(fault)]);
});

it("the import check finds a circle of types", () => {
  const files = [
    ["src/cli/a.ts", 'import type { B } from "./b.js";'],
    ["src/cli/b.ts", 'await import("./a.js");'],
  ];
  expect(circles(files)).toEqual(["a circle: src/cli/a.ts → src/cli/b.ts → src/cli/a.ts"]);
});

it("the public API changes only on purpose", async () => {
  const names = async (entry) => Object.keys(await entry).sort();
  expect({
    trimtab: await names(import("trimtab")),
    "trimtab/feeds": await names(import("trimtab/feeds")),
    "trimtab/live": await names(import("trimtab/live")),
    "trimtab/research": await names(import("trimtab/research")),
  }).toMatchSnapshot();
});

/** The packages that a process has opened by the time it exits, as Node's loaders report them. */
function packagesLoaded(...args) {
  const trace = execFileSync("sh", ["-c", '"$@" 2>&1', "sh", process.execPath, ...args], {
    cwd: inRepo(""),
    env: { ...process.env, NODE_DEBUG: "module,esm" },
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  return [...new Set(Array.from(trace.matchAll(/node_modules\/([\w.-]+)\//g), ([, name]) => name))];
}

it("the library and a backtest load only the packages that they use", () => {
  expect(packagesLoaded("dist/index.js")).toEqual([]);
  expect(packagesLoaded("dist/feeds.js")).not.toContain("better-sqlite3");
  expect(packagesLoaded("dist/research.js")).toEqual([]);
  expect(packagesLoaded("dist/trimtab.js", "backtest", "demo").sort()).toEqual(["commander"]);
});
