import { join } from "node:path";
import { backtest } from "trimtab";
import { readJournal } from "trimtab/live";
import { eg, ucrp } from "trimtab/strategies";
import { expect, vi } from "vitest";
import { cli, cliJson, expectRefusal, launch, start, until, words } from "../support/cli.js";
import { served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { marketFrom, randomWalk } from "../support/markets.js";
import { slow, slowIt } from "../support/needs.js";

const market = marketFrom(randomWalk(30, 2));
const ordersOf = async (strategy) => (await backtest(market, strategy, { history: true })).orders;
const journalled = async (cwd, name) =>
  (await readJournal(join(cwd, `d/${name}.db`))).orders.filter(({ period }) => period < 30);

/** Holds equal weights, and does `harm` in that period while the variable HARM is set. */
const faulty = (name, harm, period = 5) => `import { defineStrategy } from "trimtab";
  export default defineStrategy({ name: "${name}", start: () => ({ keeps: [], decide(held, { period }) {
    if (process.env.HARM && period === ${period}) { ${harm} }
    return held.map(() => 1 / held.length);
  } }) });`;

slowIt("each fault befalls its own strategy, which then resumes", async () => {
  const faults = {
    hangs: ["for (;;);", /error: hangs: hangs gave no answer within 1s/],
    rejects: ['Promise.reject(new Error("lost"));', /rejects left an unhandled rejection: lost/],
    exits: ["process.exit(0);", /exits called process.exit\(0\)/],
    hoards: [
      "globalThis.kept = Array.from({ length: 40 }, () => new ArrayBuffer(2 ** 27));",
      /hoards ran out of memory/,
    ],
  };
  const names = Object.keys(faults);
  const cwd = scratch(
    Object.fromEntries(names.map((name) => [`${name}.js`, faulty(name, faults[name][0])])),
  );
  const files = names.map((name) => `./${name}.js`);
  const line = `paper --feed ${await served(market)} -s ${files},eg --db d --decide-timeout 1`;
  const { status, stderr } = await launch(line, { cwd, env: { HARM: "1" } }).done;
  vi.unstubAllEnvs();
  expect(status).toBe(1);
  for (const name of names) expect(stderr).toMatch(faults[name][1]);
  expect(await journalled(cwd, "eg")).toEqual(await ordersOf(eg()));
  expect((await cli("paper --db d", { cwd })).status).toBe(0);
  for (const name of names) expect(await journalled(cwd, name)).toEqual(await ordersOf(ucrp()));
});

slowIt(
  "the others trade on while one hangs in its replay, and an interruption ends the run",
  async () => {
    const cwd = scratch({ "mine.js": faulty("mine", "for (;;);") });
    const feed = await served(market);
    expect((await cli(`paper --feed ${feed} -s ./mine.js,ucrp --db d`, { cwd })).status).toBe(0);
    const run = launch(`paper --feed ${feed} -s ./mine.js,eg --db d --follow`, {
      cwd,
      env: { HARM: "1" },
    });
    await run.seen(/"strategy":"eg","period":29/);
    run.interrupt();
    expect((await run.done).stderr).toMatch(/mine: stopped while the strategy was busy/);
    expect(await journalled(cwd, "eg")).toEqual(await ordersOf(eg()));
    expect(await journalled(cwd, "mine")).toEqual(await ordersOf(ucrp()));
  },
);

slowIt("an ensemble with a member of the user's gives its backtest's result", async () => {
  const cwd = scratch({ "mine.js": faulty("mine", "process.exit(3);") });
  const line = "-s ensemble -p of=eg+mine.js --cost 0.1%";
  const { growth } = await cliJson(`paper --feed demo ${line} --db p.db`, { cwd });
  expect(growth).toBe((await cliJson(`backtest demo ${line}`, { cwd })).growth);
  const harmed = launch(`paper --feed demo ${line} --db q.db`, { cwd, env: { HARM: "1" } });
  expect((await harmed.done).stderr).toMatch(/ensemble called process.exit\(3\)/);
});

slowIt("a feed that lacks a declared column is refused", async () => {
  const cwd = scratch({
    "mine.js": `import { defineStrategy } from "trimtab";
      export default defineStrategy({ name: "mine", columns: ["mood"], history: 1, decide: () => "hold" });`,
  });
  for (const [k, feed] of ["demo", await served(market)].entries())
    await expectRefusal(`paper --feed ${feed} -s ./mine.js --db ${k}.db`, /column "mood"/, { cwd });
});

slow("in a process of its own", () => {
  slowIt.each(["SIGINT", "SIGTERM"])("%s ends a run whose strategy hangs", async (signal) => {
    const cwd = scratch({ "mine.js": faulty("mine", "for (;;);") });
    const line = `paper --feed ${await served(market)} -s ./mine.js --db p.db --follow`;
    const run = start(words(line), { cwd, env: { HARM: "1" } });
    await until(() => run.output.stdout.includes('"period":3'));
    run.child.kill(signal);
    expect(await run.done).toMatchObject({ status: 0, stderr: expect.stringMatching(/was busy/) });
  });

  slowIt("a strategy that fills its heap fails alone", async () => {
    const leak = "for (const kept = []; ; ) kept.push(new Array(1e5).fill(0.5));";
    const cwd = scratch({ "mine.js": faulty("mine", leak) });
    const line = `paper --feed ${await served(market)} -s ./mine.js,eg --db d`;
    const env = { HARM: "1", NODE_OPTIONS: "--max-old-space-size=200" };
    const { status, stderr } = await cli(line, { cwd, env });
    expect([status, stderr]).toEqual([1, expect.stringMatching(/mine ran out of memory/)]);
    expect(await journalled(cwd, "eg")).toEqual(await ordersOf(eg()));
  });
});
