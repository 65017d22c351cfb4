import { readFileSync } from "node:fs";
import { join } from "node:path";
import { backtest, createMarket } from "trimtab";
import { readJournal } from "trimtab/live";
import { eg, olmar1, pamr, ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { SessionGrid } from "../../src/feeds/bars/sessions.js";
import { conditionOf } from "../../src/journal/condition.js";
import { Pacer } from "../../src/live/pulse.js";
import { cli, cliJson, expectRefusal, start, until, words } from "../support/cli.js";
import { scriptedFeed, served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { marketFrom, randomWalk, symbolsFor } from "../support/markets.js";
import { slow, slowIt } from "../support/needs.js";
import { runPaper } from "../support/run.js";
import { newYork } from "../support/venues.js";

const DAY = 86_400_000;
const days = (rows) => Array.from({ length: rows }, (_, r) => Date.UTC(2024, 0, 1) + r * DAY);
const ordersOf = async (market, strategy, options = {}) =>
  (await backtest(market, strategy, { ...options, history: true })).orders;

slow("a desk that is killed", () => {
  it.each([false, true])(
    "three strategies give the orders that they give alone, across kills (ticks: %s)",
    async (ticks) => {
      const market = marketFrom(randomWalk(500, 4), ticks ? days(500) : undefined);
      const url = await served(market, { ticks, rate: 300 });
      const cwd = scratch();
      const rest = `--feed ${url} --db desk --period 1d --cost 0.2% -p olmar-1.window=3 --follow`;
      // The third joins late, and has to catch up alone.
      const lines = [`-s eg -s olmar-1 ${rest}`, `-s eg,olmar-1,pamr ${rest}`];
      for (const line of [...lines, ...Array(3).fill("--db desk --follow")]) {
        const run = start(words(`paper ${line}`), { cwd });
        await until(() => run.output.stdout.length > 40_000 || run.child.exitCode !== null);
        run.child.kill("SIGKILL");
        await run.done;
      }
      expect(await cliJson("paper --db desk", { cwd })).toHaveLength(3);
      for (const strategy of [eg(), olmar1({ window: 3 }), pamr()]) {
        const { orders } = await readJournal(join(cwd, `desk/${strategy.name}.db`));
        expect(orders).toEqual(await ordersOf(market, strategy, { cost: 0.002 }));
      }
      const growths = (await cliJson("compare desk", { cwd })).map(({ growth }) => growth);
      const statuses = await cliJson("status desk", { cwd });
      expect(growths).toEqual(statuses.map(({ growth }) => growth).sort((a, b) => b - a));
      await cli("report desk/eg.db desk/pamr.db", { cwd });
      expect(readFileSync(join(cwd, "report.html"), "utf8")).toMatch(/2 strategies on/);
    },
  );
});

slowIt("one strategy that fails does not stop the others", async () => {
  const market = marketFrom(randomWalk(30, 2));
  const cwd = scratch({
    "bad.js": `import { defineStrategy } from "trimtab";
      export default defineStrategy({ name: "bad", start: () => ({ keeps: [], decide(_, { period }) {
        if (period === 5) throw new Error("oops");
        return [0.5, 0.5];
      } }) });`,
  });
  const first = await cli(`paper --feed ${await served(market)} -s ./bad.js,eg --db d`, { cwd });
  expect([first.status, first.stderr]).toEqual([1, expect.stringMatching(/error: bad: .*oops/)]);
  const [bad, good] = await cliJson("status d", { cwd });
  expect([bad.periods, good.periods]).toEqual([3, 29]);
  expect(bad.condition.reason).toMatch(/The strategy failed: .*oops/);
  expect((await cli("paper --db d", { cwd })).status).toBe(1);
  await expectRefusal("paper --feed demo -s eg,ucrp --db d/eg.db", /need a folder/, { cwd });
  await expectRefusal("paper --db none.db", /no journal at none.db to resume/, { cwd });
});

it.each([false, true])(
  "takes symbols in any order, and a new one as a listing (ticks: %s)",
  async (ticks) => {
    const times = days(40);
    const prices = randomWalk(40, 3).map(([a, b, c], r) => [r < 15 ? a : a / 2, b, c]);
    const actions = [{ time: times[15] - DAY / 2, symbol: "A0", split: 2, dividend: 0 }];
    const table = { symbols: symbolsFor(3), times, actions };
    const feed = await served(createMarket({ ...table, prices }), { ticks });
    const db = join(scratch(), "p.db");
    const run = (symbols, last) => {
      const stop = new AbortController();
      const onStep = ({ closed }) => closed.period === last && stop.abort();
      return runPaper({
        feed,
        db,
        symbols,
        strategy: eg(),
        period: "1d",
        signal: stop.signal,
        onStep,
      });
    };
    await run(["A0", "A1"], 10);
    await run(["A1", "A0"], 19);
    await expect(run(["A0", "A2"])).rejects.toThrow(/symbols was/);
    await run(["A2", "A1", "A0"]);
    const listed = prices.map(([a, b, c], r) => [a, b, r < 20 ? null : c]);
    const { orders, symbols } = await readJournal(db);
    expect(symbols).toEqual(["A0", "A1", "A2"]);
    expect(orders).toEqual(await ordersOf(createMarket({ ...table, prices: listed }), eg()));
  },
);

it("--follow prints what the journal holds, a line each", async () => {
  const market = marketFrom(randomWalk(6, 2));
  const line = `paper --feed ${await served(market)} -s ucrp --db p.db --follow`;
  const { stdout } = await cli(line, { cwd: scratch() });
  const lines = stdout.trim().split("\n").map(JSON.parse);
  const of = (type) => lines.filter((one) => one.type === type);
  expect(of("bar").map(({ period }) => period)).toEqual([0, 1, 2, 3, 4, 5]);
  expect(of("order").filter(({ period }) => period <= 5)).toMatchObject(
    await ordersOf(market, ucrp()),
  );
  expect(new Set(lines.map(({ id }) => id)).size).toBe(lines.length);
});

it("status --check passes only while the run is alive and connected", async () => {
  const feed = {};
  const { url } = await scriptedFeed(["A"], (client) => {
    feed.client = client;
    return [{ type: "bar", seq: 0, prices: { A: 1 } }];
  });
  const cwd = scratch();
  const run = start(words(`paper --feed ${url}?key=SECRET --db p.db`), { cwd });
  await run.seen(/^period/m);
  expect((await cli("status p.db --check", { cwd })).status).toBe(0);
  run.child.kill("SIGKILL");
  await run.done;
  expect(await cli("status p.db --check", { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/p.db is stopped/),
  });
  await expectRefusal("paper --db p.db", /Give --feed again/, { cwd });
  expect(readFileSync(join(cwd, "p.db"), "latin1")).not.toMatch(/SECRET/);
});

it("a night is no fault, and a silent session is", () => {
  const pacer = new Pacer(new SessionGrid(60_000, "regular"), 0, newYork(4, "15:58:30"));
  const stateAt = (day, clock, connected = true) =>
    conditionOf(
      { pulse: pacer.pulse, feed: { connected }, summary: {} },
      true,
      newYork(day, clock),
    );
  pacer.noteBar(newYork(4, "15:59"), newYork(4, "15:59"), true);
  expect(stateAt(4, "15:59:30")).toMatchObject({ state: "live", nextBarAt: newYork(4, "16:00") });
  expect(stateAt(4, "15:59:30", false)).toMatchObject({ state: "disconnected", well: false });
  expect(pacer.review(newYork(4, "16:01"))).toBe(true);
  expect(stateAt(5, "03:00")).toMatchObject({ state: "market closed", well: true });
  expect(stateAt(5, "09:40")).toMatchObject({ state: "stale", well: false });
});
