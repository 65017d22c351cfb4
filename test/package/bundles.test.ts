// The built package, bundled as a user would bundle it, gives what it gives in Node.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build as rolldown } from "rolldown";
import { preview, build as vite } from "vite";
import { describe, expect, it, onTestFinished } from "vitest";
import { openPage, withChromium } from "../support/browser.js";
import { inRepo } from "../support/files.js";
import { installedIn } from "../support/installed.js";
import { READABLE, REFUSED } from "../support/price-files.js";
import * as inNode from "./bundled-program.js";

const FILES = [...READABLE, ...REFUSED].map(([name, bytes, options]) => [
  name,
  [...bytes],
  options,
]);
const readJson = (path) => JSON.parse(readFileSync(inRepo(path), "utf8"));
const PROBLEM = readJson("replays/problems/single-synthetic-5.json");

const project = (files) =>
  installedIn({ ...files, "program.mjs": readFileSync(inRepo("test/package/bundled-program.js")) });

describe.runIf(process.env.TRIMTAB_TEST_ALL)("a bundle", () => {
  withChromium("for a browser", () => {
    it("gives Node's results, and says what to do in place of a file", async () => {
      const root = project({
        "index.html": `<link rel="icon" href="data:,"><script type="module">
          import * as program from "./program.mjs"; window.program = program;</script>`,
      });
      const config = { root, configFile: false, logLevel: "error" };
      await vite(config);
      const server = await preview({ ...config, preview: { host: "127.0.0.1", port: 0 } });
      onTestFinished(() => server.close());
      const { page, errors } = await openPage(server.resolvedUrls.local[0]);
      const call = (name, given) =>
        page.evaluate(
          ([name, json]) => window.program[name](JSON.parse(json)),
          [name, JSON.stringify(given ?? null)],
        );

      const expected = await inNode.everyStrategy();
      expect(expected.hrp.periods).toBeGreaterThan(253);
      expect(expected.hrp.finalWealth).not.toBe(expected.minVariance.finalWealth);
      expect(await call("everyStrategy")).toEqual(expected);
      expect(await call("stream")).toEqual({ ...(await inNode.stream()), isUsersObservable: true });
      expect(await call("solve", PROBLEM)).toEqual(await inNode.solve(PROBLEM));
      expect(await call("parse", FILES)).toEqual(await inNode.parse(FILES));
      for (const source of ["prices.csv", "-", "djia"])
        expect(await call("load", source)).toMatch(/^InputError: .*no files.*parseMarket/);
      expect(errors).toEqual([]);
    });
  });

  it.each([
    ["esm", "main.mjs"],
    ["cjs", "main.cjs"],
  ])("for a server runs without node_modules, as %s", async (format, entryFileNames) => {
    const root = project({
      "prices.csv": READABLE[0][1],
      "main.mjs": `import { readFileSync } from "node:fs";
        import { everyStrategy, load, parse, stream } from "./program.mjs";
        const files = JSON.parse(readFileSync(0, "utf8"));
        Promise.all([everyStrategy(), stream(), parse(files), load("prices.csv")])
          .then((results) => console.log(JSON.stringify(results)));`,
    });
    await rolldown({
      input: join(root, "main.mjs"),
      platform: "node",
      output: {
        dir: join(root, "out"),
        format,
        entryFileNames,
        chunkFileNames: `[hash]-${entryFileNames}`,
      },
    });
    rmSync(join(root, "node_modules"), { recursive: true });
    const printed = execFileSync(process.execPath, [join("out", entryFileNames)], {
      cwd: root,
      input: JSON.stringify(FILES),
    });
    expect(JSON.parse(printed)).toEqual([
      await inNode.everyStrategy(),
      { ...(await inNode.stream()), isUsersObservable: true },
      await inNode.parse(FILES),
      ["AAA", "BBB"],
    ]);
  });
});
