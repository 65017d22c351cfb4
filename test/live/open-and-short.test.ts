// Paper runs that fill at the next open or hold short positions, against their backtests.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { from, lastValueFrom, toArray } from "rxjs";
import { backtest, createMarket, defineStrategy, trade } from "trimtab";
import { ordersAfter, paper, readJournal } from "trimtab/live";
import { olmar1, ucrp } from "trimtab/strategies";
import { expect, it } from "vitest";
import { cli, cliJson, expectRefusal, launch } from "../support/cli.js";
import { exportText, served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { dayOf, randomWalk } from "../support/markets.js";
import { slowIt } from "../support/needs.js";

const ROWS = 14;
const symbols = ["A", "B"];
const times = Array.from({ length: ROWS }, (_, r) => Date.parse(dayOf(r)));
const prices = randomWalk(ROWS, 2);
const opens = prices.map((row, r) => row.map((price, i) => price * (1 + Math.sin(r + i) / 100)));
const volume = prices.map((_, r) => [1e4 + r, 2e4 - r]);
const market = createMarket({ symbols, times, prices, columns: { open: opens, volume } });
const named = ([A, B]) => ({ A, B });
const bars = times.map((time, r) => ({
  time,
  prices: named(prices[r]),
  columns: { open: named(opens[r]) },
}));
const priceFile = (rows, open = opens) =>
  `date,symbol,open,close\n${times
    .slice(0, rows)
    .flatMap((_, r) => symbols.map((s, i) => `${dayOf(r)},${s},${open[r][i]},${prices[r][i]}\n`))
    .join("")}`;

const swings = (_, { period }) =>
  [
    [1.4, -0.4],
    [-0.5, 0.3],
    [1.2, 0.6],
  ][period % 3];
const swinging = defineStrategy({
  name: "swinging",
  holdsCash: true,
  start: () => ({ keeps: [], decide: swings }),
});
const SWINGING = `import { defineStrategy } from "trimtab";
  export default defineStrategy({ name: "swinging", holdsCash: true,
    start: () => ({ keeps: [], decide: ${swings} }) });`;
const OPEN = { fill: "next-open", cost: 0.001 } as const;
const SHORT = { maxLeverage: 2, borrowRate: 0.05, marginRate: 0.08, cashRate: 0.02, cost: 0.001 };
const SHORT_FLAGS = "--max-leverage 2 --borrow-rate 5% --margin-rate 8% --cash-rate 2% --cost 0.1%";

const all = (events) => lastValueFrom(events.pipe(toArray()));
const linesOf = (steps) =>
  steps.flatMap(({ actions = [], opened }) => [...actions, ...opened.orders]);
const fresh = () => join(scratch(), "p.db");

it.each([
  ["the open", olmar1, OPEN],
  ["a late open", olmar1, { ...OPEN, delay: 1 }],
  ["shorts", swinging, SHORT],
  ["both", swinging, { ...OPEN, ...SHORT }],
])("%s: every restart gives the stream's lines, and announces each once", async (_, make, run) => {
  const given = bars.map((bar, r) => ({
    ...bar,
    missed: r === 8,
    ...(r === 4 && { actions: [{ symbol: "B", split: 1, dividend: 0.01 }] }),
  }));
  const expected = await all(from(given).pipe(trade(make(), run)));
  const lines = linesOf(expected);
  expect(lines.some(({ id }) => id.endsWith("-open"))).toBe("fill" in run);
  expect(lines.filter(({ time, side }) => time === times[8] && /buy|sell/.test(side))).toEqual([]);
  for (const stop of [1, 2, 4, 8, 9]) {
    const [heard, said] = [[], []];
    const options = {
      ...run,
      strategy: make(),
      db: fresh(),
      onCommit: (event) => event.type === "order" && heard.push(event),
      onNotice: (text) => said.push(text),
    };
    await all(paper({ ...options, feed: from(given.slice(0, stop)) }));
    await all(paper({ ...options, feed: from(given) }));
    const journal = await readJournal(options.db);
    expect([...journal.orders, ...journal.openOrders]).toEqual(lines);
    expect(journal.summary).toEqual(expected.at(-1).summary);
    expect(journal.weights.map(Object.values)).toEqual(expected.map((s) => s.opened.weights));
    expect(heard).toMatchObject(lines);
    expect(await ordersAfter(options.db, lines[2].id)).toEqual(heard.slice(3));
    expect(said.join()).not.toMatch(/decides otherwise/);
  }
});

it("keeps the recorded fills, and their figures, when the strategy decides otherwise", async () => {
  const changed = (from) =>
    defineStrategy({
      name: "changed",
      start: () => ({
        keeps: [],
        decide: (_, { period }) => (period < from ? [0.9, 0.1] : [0.2, 0.8]),
      }),
    })();
  const [db, said] = [fresh(), []];
  await all(paper({ ...OPEN, db, strategy: changed(99), feed: from(bars.slice(0, 7)) }));
  const onNotice = (text) => said.push(text);
  await all(paper({ ...OPEN, db, strategy: changed(3), feed: from(bars), onNotice }));
  expect(said.join()).toMatch(/from period 3 on, the strategy now decides otherwise/);
  const expected = await all(from(bars).pipe(trade(changed(7), OPEN)));
  const { orders, summary } = await readJournal(db);
  expect(orders).toEqual(linesOf(expected));
  expect(summary).toEqual(expected.at(-1).summary);
});

slowIt(
  "daily runs on a thread go back over a corrected open, and export the backtest's files",
  async () => {
    const cwd = scratch({
      "mine.js": SWINGING,
      "daily.csv": priceFile(9, opens.with(6, [opens[6][0] * 1.02, opens[6][1]])),
    });
    const flags = `-s ./mine.js --fill next-open ${SHORT_FLAGS}`;
    await cliJson(`paper --feed daily.csv ${flags} --db p.db`, { cwd });
    writeFileSync(join(cwd, "daily.csv"), priceFile(ROWS));
    const { stdout, stderr } = await cli("paper --db p.db --follow", { cwd });
    expect(stderr).toMatch(/differs .* the open of A/);
    expect(stderr).toMatch(/at [\d.]+ \(open\)/);
    expect(stdout).toMatch(/"id":"13-(buy|sell)-A-open"/);
    const { growth } = await cliJson(`backtest daily.csv ${flags} --out out`, { cwd });
    for (const table of ["orders", "equity", "weights"])
      expect(await exportText(cwd, table)).toBe(
        readFileSync(join(cwd, `out/${table}.csv`), "utf8"),
      );
    const status = await cliJson("status p.db", { cwd });
    expect(status.growth).toBe(growth);
    expect(status.positions.map(({ quantity }) => Math.sign(quantity))).toEqual([-1, 1]);
    writeFileSync(join(cwd, "bars.csv"), await exportText(cwd, "bars"));
    expect((await cliJson(`backtest bars.csv ${flags}`, { cwd })).growth).toBe(growth);
  },
);

it("takes a bar's first trade for its open", async () => {
  const ticks = times.flatMap((time, r) =>
    [opens, prices].flatMap((table, k) =>
      symbols.map((symbol, i) => ({ time: time - 2000 + 1000 * k, symbol, price: table[r][i] })),
    ),
  );
  const db = fresh();
  await all(paper({ ...OPEN, db, strategy: ucrp(), feed: from(ticks), period: "1d" }));
  const { orders } = await readJournal(db);
  expect(orders[0]).toMatchObject({ id: "1-buy-A-open", price: opens[1][0] });
  expect(orders).toEqual((await backtest(market, ucrp(), { ...OPEN, history: true })).orders);
});

it("the serve command sends a file's opens", async () => {
  const cwd = scratch({ "all.csv": priceFile(ROWS) });
  const [feed] = await launch("serve all.csv --port 0", { cwd }).seen(/ws:\/\/[\d.:]+/);
  const steps = await all(paper({ ...OPEN, db: fresh(), strategy: ucrp(), feed }));
  expect(linesOf(steps)).toEqual(
    (await backtest(market, ucrp(), { ...OPEN, history: true })).orders,
  );
});

it.each([
  ["--fill next-open", { fill: "next-open" }, /open/],
  ["--impact 1", { impact: 1 }, /--impact needs volumes/],
])("%s works on a server that sends its column, and on no other", async (flag, run, refusal) => {
  const cwd = scratch();
  const line = `-s olmar-1 ${flag} --db`;
  const { growth } = await cliJson(`paper --feed ${await served(market)} ${line} p.db`, { cwd });
  expect(growth).toBe((await backtest(market, olmar1(), run)).summary.growth);
  const bare = await served(createMarket({ symbols, times, prices }));
  await expectRefusal(`paper --feed ${bare} ${line} q.db`, refusal, { cwd });
});
