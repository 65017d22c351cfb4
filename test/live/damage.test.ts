import { chmodSync, copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readJournal } from "trimtab/live";
import { expect, it, onTestFinished } from "vitest";
import { openDatabase } from "../../src/journal/sqlite.js";
import { seededRandom } from "../../src/math/random.js";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { seedCount } from "../support/long.js";
import { randomWalk, wideCsv } from "../support/markets.js";
import { slowIt } from "../support/needs.js";

/** With warm-up, a correction and its alert, so that nearly every table has rows. */
async function journal() {
  const prices = randomWalk(60, 3);
  const cwd = scratch({
    "a.csv": wideCsv([...prices.slice(0, 39), prices[0]]),
    "b.csv": wideCsv(prices),
  });
  for (const file of ["a.csv", "b.csv"])
    await cliJson(`paper --feed ${file} -s ucrp --warmup 5 --db p.db`, { cwd });
  return { cwd, path: join(cwd, "p.db") };
}

slowIt("no flipped bit changes an answer in silence", async () => {
  const { cwd, path } = await journal();
  const bytes = readFileSync(path);
  const truth = JSON.stringify(await readJournal(path));
  const random = seededRandom(1);
  const flips = seedCount(200, 1000);
  let refused = 0;
  for (let k = 0; k < flips; k++) {
    // Every other flip is near the start of a page, where SQLite keeps its counts and pointers.
    const anywhere = Math.floor(random() * bytes.length);
    const at = k % 2 ? anywhere : anywhere - (anywhere % 4096) + Math.floor(120 * random() ** 2);
    const copy = Buffer.from(bytes);
    copy[at] ^= 1 << Math.floor(8 * random());
    writeFileSync(join(cwd, "flipped.db"), copy);
    const answer = await readJournal(join(cwd, "flipped.db")).catch((error) => error);
    if (answer instanceof Error) {
      expect(answer.message, `byte ${at}`).toMatch(/is damaged|newer than|Cannot open/);
      refused++;
    } else expect(JSON.stringify(answer) === truth, `byte ${at}`).toBe(true);
  }
  expect(refused).toBeGreaterThan(flips / 10);
});

it.each([
  ["UPDATE steps SET wealth = 1 WHERE period = 7", "export p.db equity", /bar of period 7 /],
  ["UPDATE steps SET wealth = 1 WHERE period = 7", "paper --db p.db", /bar of period 7 /],
  ["DELETE FROM steps WHERE period = 54", "export p.db bars", /period 54 is missing/],
  ["UPDATE orders SET fee = 1 WHERE period = 9", "export p.db orders", /order of period 9 /],
  ["UPDATE state SET state = replace(state, '54', '55')", "status p.db", /"state"/],
  ["PRAGMA user_version = 2", "status p.db", /format's number/],
])("after %s, %s refuses", async (sql, line, message) => {
  const { cwd, path } = await journal();
  openDatabase(path).exec(sql).close();
  const before = readFileSync(path);
  const { status, stderr } = await cli(line, { cwd });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(readFileSync(path).equals(before)).toBe(true);
});

it("a journal with a damaged header does not drop out of its folder", async () => {
  const { cwd, path } = await journal();
  writeFileSync(join(cwd, "q.db"), readFileSync(path).fill(0, 70, 71));
  await expectRefusal("status .", /q.db is damaged/, { cwd });
});

it.skipIf(process.platform === "win32").each([[""], ["-wal"]])(
  "reads p.db%s in a read-only folder",
  async (log) => {
    const { path } = await journal();
    const expected = await readJournal(path);
    const folder = scratch();
    const writer = openDatabase(path).exec("VACUUM");
    for (const suffix of new Set(["", log]))
      copyFileSync(path + suffix, join(folder, `p.db${suffix}`));
    writer.close();
    chmodSync(folder, 0o555);
    onTestFinished(() => chmodSync(folder, 0o755));
    // Root may write anywhere, so it reads as another user.
    const root = process.geteuid() === 0;
    if (root) process.seteuid(65534);
    const read = await readJournal(join(folder, "p.db")).finally(() => root && process.seteuid(0));
    expect(read).toEqual(expected);
  },
);
