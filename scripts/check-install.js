// Installs the package in an empty folder and uses it there: `npm run check-install [-- git]`.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const CHECKOUT = new URL("..", import.meta.url);
const NEEDED =
  /^(dist\/.*\.(c?js|css|d\.ts|txt|py)|replays\/.*\.json|package\.json|README\.md|LICENSE)$/;
const PROGRAM = `import { lastValueFrom } from "rxjs";
import { backtest, loadMarket, replay, type Summary, trade } from "trimtab";
import { readJournal } from "trimtab/live";
import "trimtab/feeds";
import "trimtab/research";
import { aolnpm } from "trimtab/strategies";
import mine from "./mine.js";

const market = await loadMarket("demo");
const summary: Summary = (await backtest(market, mine({ top: 2 }), { cost: 0.0005 })).summary;
const last = await lastValueFrom(replay(market).pipe(trade(aolnpm({ step: 0.001 }))));
console.log(JSON.stringify([summary.finalWealth, last.summary.periods, (await readJournal("paper.db")).bars.length - 1]));

// @ts-expect-error: parameters are typed
() => aolnpm({ step: "fast" });
`;

const folder = mkdtempSync(join(tmpdir(), "trimtab-install-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
// Under `npm run`, these variables would point npm back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local_prefix)/.test(name)),
);
const run = (program, args, cwd = folder) =>
  execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
const command = join(folder, "node_modules/.bin/trimtab");
const trimtab = (line) => JSON.parse(run(command, [...line.split(" "), "--json"]));
const node = (...args) => run(process.execPath, args);
const STRICT = ["--strict", "--module", "nodenext", "--target", "es2022"];
const compile = (...files) =>
  execFileSync(join(folder, "node_modules/.bin/tsc"), [...STRICT, ...files], {
    cwd: folder,
    stdio: "inherit",
  });

function tarball() {
  const flags = ["--json", "--foreground-scripts=false", "--pack-destination", folder];
  const [{ filename, files }] = JSON.parse(run("npm", ["pack", ...flags], fileURLToPath(CHECKOUT)));
  assert.deepEqual(
    files.filter(({ path }) => !NEEDED.test(path)),
    [],
  );
  return `./${filename}`;
}

writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
const source = process.argv[2] === "git" ? `git+${CHECKOUT}` : tarball();
run("npm", [
  "install",
  ...(source.startsWith("git") ? ["--allow-git=root"] : ["--ignore-scripts"]),
  "--no-audit",
  "--no-fund",
  "--prefer-offline",
  source,
  "typescript@5",
  "@types/node@20",
]);

// From Node 22 on, SQLite must work as it was installed. Node 20 needs it compiled, which takes a
// minute, so the checkout's binary is used if it is of this version.
if (Number.parseInt(process.versions.node, 10) < 22) {
  const [built, fresh] = [fileURLToPath(CHECKOUT), folder].map((root) =>
    join(root, "node_modules/better-sqlite3"),
  );
  const versionIn = (path) => JSON.parse(readFileSync(join(path, "package.json"), "utf8")).version;
  if (versionIn(built) === versionIn(fresh))
    cpSync(join(built, "build"), join(fresh, "build"), { recursive: true });
  else run("npm", ["rebuild", "better-sqlite3"]);
}

assert.ok(trimtab("compare demo --report").length >= 23);
assert.match(readFileSync(join(folder, "report.html"), "utf8"), /Strategies on demo/);

const expected = trimtab("backtest demo");
const { runs } = trimtab("sweep demo --grid step=0.0003,0.0006,0.0009 --threads 2");
assert.deepEqual(
  runs.find(({ params }) => params.step === 0.0006),
  expected,
);

const server = spawn(command, ["serve", "demo", "--port", "0"], { cwd: folder });
try {
  const [url] = /ws:\S+/.exec((await once(server.stdout, "data"))[0]);
  assert.equal(trimtab(`paper --feed ${url} --db paper.db`).finalWealth, expected.finalWealth);
  const examples = ["live-orders", "own-ticks", "study"].map((name) => `${name}.ts`);
  for (const name of examples)
    copyFileSync(new URL(`examples/${name}`, CHECKOUT), join(folder, name));
  compile(...examples);
  const paying = trimtab("backtest demo --cost 0.1%").finalWealth;
  assert.ok(node("live-orders.js", url).endsWith(`wealth ${paying}\n`));
  assert.match(node("own-ticks.js").trim().split("\n").at(-1), /^19 /);
  const { growth } = trimtab("backtest demo -s olmar-1 -p window=3 --cost 0.1%");
  assert.ok(node("study.js").includes(`window 3 ${growth}\n`));
} finally {
  server.kill();
}

assert.equal(trimtab("reproduce rebalancing-single").length, 1);

copyFileSync(new URL("examples/momentum.ts", CHECKOUT), join(folder, "mine.ts"));
const own = trimtab("backtest demo -s ./mine.ts -p top=2 --cost 5bp");
writeFileSync(join(folder, "program.ts"), PROGRAM);
// The package's types must not need Node's.
compile("program.ts", "--typeRoots", "none", "--lib", "es2022,dom");
assert.deepEqual(JSON.parse(node("program.js")), [own.finalWealth, own.periods, own.periods]);

trimtab("new fresh");
node("--test", "fresh.test.mjs");
trimtab("compare demo -s ./fresh.ts,eg --figures figures");
assert.match(readFileSync(join(folder, "figures/wealth.svg"), "utf8"), />fresh</);
run(join(folder, "node_modules/.bin/tsc"), []);

console.log(`Installed from ${source}, and it works.`);
