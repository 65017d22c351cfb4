// Daily runs on files that their vendor keeps changing.
import { once } from "node:events";
import { cpSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { lastValueFrom } from "rxjs";
import { backtest, createMarket, defineStrategy } from "trimtab";
import { paper, readJournal } from "trimtab/live";
import { eg, hrp, market, olmar1, ucrp } from "trimtab/strategies";
import { expect, it, onTestFinished } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { fixture, scratch } from "../support/files.js";
import { seedCount } from "../support/long.js";
import { expectClose, randomWalk } from "../support/markets.js";
import { slowIt } from "../support/needs.js";

const DAY = 86_400_000;
const timeOf = (row) => Date.UTC(2024, 0, 1 + row);
const dateOf = (time) => new Date(time).toISOString().slice(0, 10);
const csv = (symbols, rows, first = timeOf(0)) =>
  [`date,${symbols}`, ...rows.map((row, r) => `${dateOf(first + r * DAY)},${row}`), ""].join("\n");
const trade = (options) => lastValueFrom(paper(options), { defaultValue: null });
const corrections = ({ alerts }) => alerts.filter(({ kind }) => kind === "corrected");
function cases() {
  const cwd = scratch();
  cpSync(fixture("cases/results"), cwd, { recursive: true });
  return cwd;
}

slowIt.each(Array.from({ length: seedCount(2, 12) }, (_, k) => k + 1))(
  "a vendor readjusts, corrects, truncates and delays, and each run equals a backtest: seed %i",
  async (seed) => {
    const random = seededRandom(seed);
    const pick = (count) => Math.floor(count * random());
    const truth = randomWalk(70, 5, seed).map((row, r) =>
      row.map((price, i) => ((i === 1 && r < 25) || (i > 0 && random() < 0.05) ? null : price)),
    );
    const index = randomWalk(70, 1, seed + 100);
    const folder = scratch();
    const [db, benchmark] = [join(folder, "desk"), join(folder, "index.csv")];
    const options = {
      cost: 0.002,
      delay: seed % 2,
      benchmark,
      ...(seed % 4 === 0 && { start: "2024-01-04" }),
    };
    const strategy = [olmar1(), eg(), market(), hrp({ window: 8 })];
    const scales = truth[0].map(() => 1);
    for (let rows = 8; rows <= 70; rows += 1 + pick(4)) {
      if (random() < 0.4) scales[pick(5)] *= 0.3 + 2 * random();
      const seen = truth
        .slice(0, rows)
        .map((row) => row.map((price, i) => price && price * scales[i]));
      const times = seen.map((_, r) => timeOf(r));
      const [asset, recent] = [pick(5), rows - 1 - pick(4)];
      const scale = (wrong, by) => {
        for (const row of wrong) row[asset] &&= row[asset] * by;
      };
      const mistakes = [
        () => scale([seen[recent]], 0.9 + 0.2 * random()),
        () => scale(seen.slice(0, recent), 2),
        () => seen[rows - 1].fill(null, 1 + pick(4)),
        () => seen.slice(recent).map((row) => row.fill(null, 4)),
        () => [seen, times].map((list) => list.splice(rows - 2, 1)),
        () => (times[rows - 1] += DAY / 2),
      ];
      mistakes[pick(8)]?.();
      writeFileSync(benchmark, csv(["INDEX"], index.slice(0, rows - pick(2))));
      // A symbol has no column until it has a price.
      const listed = [0, 1, 2, 3, 4].filter((i) => seen.some((row) => row[i]));
      const feed = createMarket({
        symbols: listed.map((i) => `A${i}`),
        prices: seen.map((row) => listed.map((i) => row[i])),
        times,
      });
      await trade({ ...options, feed, strategy, db });
      for (const one of strategy) {
        const { summary } = await backtest(feed, one, options);
        const journal = await readJournal(
          join(db, `${summary.label.replace(/[^\w.=+-]/g, "_")}.db`),
        );
        expect(journal.periods).toBe(summary.periods);
        expectClose(journal.growth, summary.growth, 1e-9, 0, `${one.name} on ${rows} rows`);
        expectClose(journal.marketGrowth, summary.marketGrowth, 1e-9);
      }
    }
    expect(corrections(await readJournal(join(db, "eg.db"))).length).toBeGreaterThan(3);
  },
);

it.each([
  ["corrected", 10_000],
  ["late-split", 10_000],
  ["cut", 10_230],
])("goes back over the case %s", async (name, wealth) => {
  const cwd = cases();
  const run = (day) =>
    cliJson(`paper --feed ${name}-${day}.csv -s ucrp --cost 0 --db p.db`, { cwd });
  await run(1);
  const before = await readJournal(join(cwd, "p.db"));
  expect((await run(2)).finalWealth).toBeCloseTo(wealth, 0);
  await run(2);
  const after = await readJournal(join(cwd, "p.db"));
  expect(corrections(after)).toHaveLength(1);
  expect(after.replaced.map(({ record }) => record)).toMatchObject([
    before.equity.at(-1),
    ...before.openOrders,
  ]);
  expect((await cli("export p.db replaced", { cwd })).stdout).toMatch(/^1,order,/m);
});

it("takes a readjustment that is rounded to cents for no correction, and one cent for one", async () => {
  const cwd = scratch();
  const truth = randomWalk(40, 2);
  const run = (rows, scale, slip = 0) => {
    const cents = (price, r) => (price * scale + (r === 33 ? slip : 0)).toFixed(2);
    const seen = truth.slice(0, rows).map((row, r) => row.map((price) => cents(price, r)));
    writeFileSync(join(cwd, "p.csv"), csv(["A", "B"], seen));
    return cliJson("paper --feed p.csv -s ucrp --db p.db", { cwd });
  };
  await run(30, 1);
  await run(32, 0.987);
  expect(corrections(await run(34, 0.33))).toEqual([]);
  expect(corrections(await run(36, 0.33, 0.01))).toHaveLength(1);
  expect((await run(20, 0.33)).alerts.at(-1).message).toMatch(/ends before the journal/);
});

it("sends the orders that follow a correction under new keys", async () => {
  const posted = [];
  const http = createServer(async (request, response) => {
    posted.push(...JSON.parse(await text(request)).events);
    response.end();
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => http.close().closeAllConnections());
  const cwd = cases();
  const flags = `-s ucrp --db p.db --follow --webhook http://127.0.0.1:${http.address().port}`;
  const followed = [];
  for (const day of [1, 2]) {
    const { stdout } = await cli(`paper --feed cut-${day}.csv ${flags}`, { cwd });
    followed.push(
      ...stdout
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    );
  }
  const keyed = followed.filter(({ key }) => key);
  expect(new Set(keyed.map(({ key }) => key)).size).toBe(keyed.length);
  expect(posted).toEqual(keyed.filter(({ type }) => type === "order" || type === "alert"));
  const since = posted.slice(posted.findIndex(({ kind }) => kind === "corrected") + 1);
  const { orders, openOrders } = await readJournal(join(cwd, "p.db"));
  expect(since).toMatchObject([...orders, ...openOrders].filter(({ period }) => period >= 3));
});

it("remembers how the file is read, and passes on the reader's warnings", async () => {
  const cwd = cases();
  const flags = "-s market --cost 0";
  await cliJson(`paper --feed actions-1.csv --actions actions.csv ${flags} --db p.db`, { cwd });
  const whole = await cliJson(`backtest actions-2.csv --actions actions.csv ${flags}`, { cwd });
  const daily = await cliJson(`paper --feed actions-2.csv ${flags} --db p.db`, { cwd });
  expect(daily.finalWealth).toBe(whole.finalWealth);
  await expectRefusal("paper --db p.db --input returns", /--input was "prices"/, { cwd });

  const { warnings } = await cliJson(`backtest actions-2.csv ${flags}`, { cwd });
  expect(warnings.join()).toMatch(/split/);
  const line = `paper --feed actions-2.csv ${flags} --db bare.db`;
  await cli(line, { cwd });
  expect((await cli(line, { cwd })).stderr).toContain(warnings[0]);
  expect(await cliJson("status bare.db", { cwd })).toMatchObject({
    warnings,
    alerts: warnings.map((message) => ({ message })),
  });
});

it("refuses a row after tomorrow, and checks a run by the age of its last row", async () => {
  const rows = randomWalk(5, 2);
  const endingIn = (days) => csv(["A", "B"], rows, Date.now() + (days - 4) * DAY);
  const cwd = scratch({ "old.csv": endingIn(-7), "new.csv": endingIn(1), "far.csv": endingIn(3) });
  await expectRefusal("paper --feed far.csv -s ucrp --db far.db", /after tomorrow/, { cwd });
  for (const [name, status] of Object.entries({ old: 1, new: 0 })) {
    await cliJson(`paper --feed ${name}.csv -s ucrp --db ${name}.db`, { cwd });
    expect((await cli(`status ${name}.db --check`, { cwd })).status).toBe(status);
  }
});

it.each([
  { impact: 1, start: "2024-01-06" },
  { benchmark: "B" },
  { benchmark: "B", tradeBenchmark: "yes" },
])("equals a backtest with %o, though the last volumes were partial", async (options) => {
  const [prices, volume] = [randomWalk(30, 3), randomWalk(30, 3, 7)];
  const upTo = (rows, share) =>
    createMarket({
      symbols: ["A", "B", "C"],
      prices: prices.slice(0, rows),
      times: prices.slice(0, rows).map((_, r) => timeOf(r)),
      columns: {
        volume: volume
          .slice(0, rows)
          .map((row, r) => row.map((v) => 1e3 * v * (r === rows - 1 ? share : 1))),
      },
    });
  const db = join(scratch(), "p.db");
  for (const feed of [upTo(12, 0.5), upTo(30, 1)])
    await trade({ ...options, feed, strategy: ucrp(), db });
  const { summary } = await backtest(upTo(30, 1), ucrp(), options);
  const { finalWealth, assets, settings } = summary;
  const journal = await readJournal(db);
  expect(journal).toMatchObject({ finalWealth, assets, settings });
  expect("columns" in journal.bars[0]).toBe("impact" in options);
});

it("does not resume a program's strategy with the built-in one of its name", async () => {
  const cwd = cases();
  const [feed, db] = [join(cwd, "cut-2.csv"), join(cwd, "p.db")];
  const strategy = defineStrategy({
    name: "momentum",
    start: () => ({ decide: () => [1, 0] }),
  })();
  await trade({ feed, strategy, db });
  await expect(trade({ db })).rejects.toThrow(/own strategy, "momentum"/);
  await expectRefusal("paper --db p.db", /own strategy, "momentum"/, { cwd });
  await trade({ db, strategy });
  await trade({ feed, strategy: eg(), db: `${db}2` });
  await trade({ db: `${db}2` });
});
