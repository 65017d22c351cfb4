import { createHash } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { loadMarket } from "trimtab";
import { describe, expect, onTestFinished } from "vitest";
import { withJournal } from "../../src/journal/reader.js";
import { MIGRATIONS, migrate } from "../../src/journal/schema.js";
import { openDatabase } from "../../src/journal/sqlite.js";
import { seededRandom } from "../../src/math/random.js";
import { CLI, cli, cliJson, expectRefusal, start } from "../support/cli.js";
import { exported, exportText, served } from "../support/feeds.js";
import { readCsv, scratch } from "../support/files.js";
import { LONG } from "../support/long.js";
import { marketFrom, randomWalk } from "../support/markets.js";
import { slow, slowIt, withDatasets } from "../support/needs.js";

const KILLS = LONG ? 50 : 20;

const hashOf = (path) => createHash("sha256").update(readFileSync(path)).digest("hex");

async function expectSameAsBacktest(cwd, line) {
  await cliJson(`backtest ${line} --out expected`, { cwd });
  for (const table of ["orders", "equity", "weights"]) {
    expect(
      (await exportText(cwd, table)) === readFileSync(join(cwd, `expected/${table}.csv`), "utf8"),
      table,
    ).toBe(true);
  }
}

/** Passes a connection through, and says how many bytes of the feed have gone by. */
async function proxy(port, onBytes) {
  const server = createServer((client) => {
    const upstream = connect(port, "127.0.0.1");
    client
      .on("error", () => {})
      .on("close", () => upstream.destroy())
      .pipe(upstream);
    upstream.on("error", () => {}).on("end", () => client.end());
    upstream.on("data", (bytes) => onBytes(bytes, client));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return `ws://127.0.0.1:${server.address().port}`;
}

slow(
  "paper against serve",
  () => {
    slowIt(
      "loses and doubles no order through kills and cut connections",
      {
        timeout: 240_000,
      },
      async () => {
        const cwd = scratch();
        const [, port] = await start("serve msci --port 0 --rate 1000".split(" ")).seen(
          /127\.0\.0\.1:(\d+)/,
        );
        const random = seededRandom(4);
        let plan = {};
        let cuts = 0;
        const url = await proxy(port, (bytes, client) => {
          if (plan.cutAt < bytes.length) {
            // In the middle of a frame, as often as not.
            client.end(bytes.subarray(0, plan.cutAt));
            plan.cutAt = Infinity;
            cuts++;
            return;
          }
          if (plan.killAt < 0 || !client.writable) return;
          client.write(bytes);
          plan.cutAt -= bytes.length;
          plan.killAt -= bytes.length;
          if (plan.killAt < 0) plan.kill();
        });
        const command = `paper --feed ${url} --db p.db`;
        const reached = new Set();
        for (let kill = 0; kill < KILLS; kill++) {
          const run = start(command.split(" "), { cwd });
          // The first kills land while the journal is being made.
          const early = kill < 3;
          const killAt = Math.floor(early ? 400 * random() : 4_000 + 12_000 * random());
          const cutAt = random() < 0.4 ? Math.floor(random() * killAt) : Infinity;
          const passed = new Promise((resolve) => {
            plan = { killAt, cutAt, kill: resolve };
          });
          await Promise.race([passed, run.done]);
          // On a slow machine, bytes alone would time many kills before the run had committed anything.
          if (!early) await run.seen(/^period \d/m);
          await sleep(8 * random());
          run.child.kill("SIGKILL");
          expect((await run.done).signal, run.output.stderr).toBe("SIGKILL");
          if (readdirSync(cwd).includes("p.db"))
            reached.add(
              await withJournal(join(cwd, "p.db"), (journal) => journal.state().summary.periods),
            );
        }
        plan = { killAt: Infinity, cutAt: 30_000 };
        expect((await cliJson(command, { cwd })).periods).toBe(1043);
        expect(reached.size).toBeGreaterThan(KILLS / 2);
        expect(cuts).toBeGreaterThan(KILLS / 5);
        await expectSameAsBacktest(cwd, "msci");
      },
    );
  },
  withDatasets,
);

describe("the journal", () => {
  async function finishedRun(flags = "") {
    const cwd = scratch();
    const command = `paper --feed ${await served(await loadMarket("demo"))} --db p.db${flags}`;
    return { cwd, command, summary: await cliJson(command, { cwd }) };
  }

  slowIt("ticks, stopped in the middle, give the orders of a backtest", async () => {
    const cwd = scratch();
    const url = await served(await loadMarket("demo"), { ticks: true, rate: 500 });
    const command = `paper --feed ${url} --db p.db --period 1d -s olmar-1`;
    const first = start(command.split(" "), { cwd });
    await first.seen(/period \d\d+ /);
    first.child.kill("SIGKILL");
    await first.done;
    await cliJson(command, { cwd });
    await expectSameAsBacktest(cwd, "demo -s olmar-1");
  });

  slowIt("a full disk stops the run cleanly, and it resumes", async () => {
    const cwd = scratch();
    const line = `paper --feed ${await served(await loadMarket("demo"))} --db p.db`;
    const full = await cli(line, {
      cwd,
      command: ["bash", "-c", 'ulimit -f 600; exec "$@"', "-", process.execPath, CLI],
    });
    expect(full).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/disk is full/),
    });
    expect(full.stderr).not.toMatch(/^\s+at /m);
    const announced = [...full.stderr.matchAll(/^period (\d+)/gm)].map((match) => Number(match[1]));
    const { periods } = await cliJson("status p.db", { cwd });
    expect(periods).toBeGreaterThan(0);
    expect(Math.max(...announced)).toBeLessThanOrEqual(periods + 1);
    await cliJson(line, { cwd });
    await expectSameAsBacktest(cwd, "demo");
  });

  slowIt(
    "is read while it is written, refuses a second writer, and Ctrl-C prints the summary",
    async () => {
      const cwd = scratch();
      const command = `paper --feed ${await served(await loadMarket("demo"), { rate: 20 })} --db p.db --json`;
      const run = start(command.split(" "), { cwd });
      await run.seen(/period [3-9]/);
      await expectRefusal(command, /p\.db is in use by another run/, { cwd });
      expect(await cliJson("status p.db", { cwd })).toMatchObject({
        running: true,
        feed: { connected: true },
      });
      expect((await exported(cwd, "orders")).length).toBeGreaterThan(7);
      expect((await cli("report p.db", { cwd })).status).toBe(0);
      run.child.kill("SIGINT");
      const { status, stdout } = await run.done;
      expect(status).toBe(0);
      const { periods, finalWealth } = JSON.parse(stdout);
      expect(await cliJson("status p.db", { cwd })).toMatchObject({
        running: false,
        periods,
        finalWealth,
      });
      expect(readdirSync(cwd).sort()).toEqual(["p.db", "report.html"]);
    },
  );

  slowIt("refuses changed settings and a newer format, and leaves the file untouched", async () => {
    const { cwd, command } = await finishedRun();
    const path = join(cwd, "p.db");
    const before = hashOf(path);
    await expectRefusal(`${command} --cost 0.002`, /buyCost was 0\.001 and is now 0\.002/, { cwd });
    await expectRefusal(`${command} -p step=0.01`, /-p step was 0\.0006/, { cwd });
    await expectRefusal(`${command} -s eg`, /strategy was "aolnpm"/, { cwd });
    expect(hashOf(path)).toBe(before);
    openDatabase(path).exec("PRAGMA user_version = 99").close();
    const newer = hashOf(path);
    for (const line of [command, "status p.db"])
      await expectRefusal(line, /format 99, newer/, { cwd });
    expect([hashOf(path), readdirSync(cwd)]).toEqual([newer, ["p.db"]]);
  });

  slowIt.each([
    ["text", (path) => writeFileSync(path, "Date,AAA\n".repeat(50))],
    ["someone else's database", (path) => openDatabase(path).exec("CREATE TABLE mine (a)").close()],
  ])("refuses %s and leaves it untouched", async (_, make) => {
    const cwd = scratch();
    make(join(cwd, "p.db"));
    const before = hashOf(join(cwd, "p.db"));
    const paper = `paper --feed ${await served(await loadMarket("demo"))} --db p.db`;
    for (const line of [paper, "status p.db", "export p.db bars"])
      await expectRefusal(line, /not a Trimtab journal/, { cwd });
    expect([hashOf(join(cwd, "p.db")), readdirSync(cwd)]).toEqual([before, ["p.db"]]);
  });

  slowIt("migrates wholly or not at all", async () => {
    const { cwd } = await finishedRun();
    const db = openDatabase(join(cwd, "p.db"));
    const next = [...MIGRATIONS, "ALTER TABLE orders ADD COLUMN venue TEXT"];
    const shape = () => [
      db.pragma("user_version", { simple: true }),
      db.pragma("table_info(orders)").length,
      db.prepare("SELECT count(*) FROM orders").pluck().get(),
    ];
    const [format, columns, orders] = shape();
    expect(() => migrate(db, [...next, "NOT SQL"])).toThrow();
    expect(shape()).toEqual([format, columns, orders]);
    migrate(db, next);
    expect(shape()).toEqual([format + 1, columns + 1, orders]);
    db.close();
  });

  slowIt("--max-drawdown stops trading and stays stopped after a restart", async () => {
    const cwd = scratch();
    const prices = [[10], [10], [7], [12], [15], [20]].map(([price]) => [price, price + 1]);
    const command = (url) => `paper --feed ${url} --db p.db -s ucrp --max-drawdown 20%`;
    await cliJson(command(await served(marketFrom(prices.slice(0, 4)))), { cwd });
    expect(await cliJson(command(await served(marketFrom(prices))), { cwd })).toMatchObject({
      periods: 5,
      stopped: "drawdown",
    });
    expect((await exported(cwd, "orders", "--open")).map((order) => order.period)).toEqual([1, 1]);
  });

  slowIt("--max-weight caps every target", async () => {
    const { cwd } = await finishedRun(" --max-weight 0.3 --out run");
    const rows = readCsv(cwd, "run/weights.csv").map(
      ({ period, decided, heldUntil, CASH, ...weights }) => Object.values(weights),
    );
    expect(Math.max(...rows.flat())).toBeCloseTo(0.3, 10);
  });

  slowIt("keeps its own orders when the strategy's code has changed", async () => {
    const source = (weights) => `import { defineStrategy } from "trimtab";
      export default defineStrategy({ name: "mine", start: () => ({ decide: () => ${weights} }) });`;
    const cwd = scratch({ "mine.js": source("[1, 0]") });
    const prices = randomWalk(9, 2);
    const paper = async (rows) =>
      cli(
        `paper --feed ${await served(marketFrom(prices.slice(0, rows)))} --db p.db -s mine.js --cost 0 --json`,
        // A process loads a module only once.
        { cwd, ownProcess: true },
      );
    await paper(5);
    writeFileSync(join(cwd, "mine.js"), source("[0, 1]"));
    const { stdout, stderr } = await paper(9);
    expect(stderr).toMatch(/from period 1 on, the strategy now decides otherwise/);
    expect(JSON.parse(stdout).growth).toBeCloseTo(
      (prices[5][0] / prices[0][0]) * (prices[8][1] / prices[5][1]),
      12,
    );
  });
});
