// Each folder holds a journal as a release wrote it, and what that release read from it.
// They are never made anew: a new format gets a new folder.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { loadMarket } from "trimtab";
import { describe, expect, it } from "vitest";
import { MIGRATIONS } from "../../src/journal/schema.js";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { scriptedFeed, served } from "../support/feeds.js";
import { fixture, parseCsv, scratch } from "../support/files.js";
import { expectClose, rebuild } from "../support/markets.js";
import { newYork, paperOn, venueOf } from "../support/venues.js";

// What began each journal, after its feed.
const FLAGS = "-s olmar-1 -p window=3 --fee 1 --warmup 5 --warmup-file warmup.csv";

describe.each(MIGRATIONS.map((_, k) => k + 1))("a journal of format %i", (format) => {
  function copy() {
    const cwd = scratch();
    cpSync(fixture(`journal-${format}`), cwd, { recursive: true });
    return { cwd, read: (name) => readFileSync(join(cwd, name), "utf8") };
  }

  it("opens whole", async () => {
    const { cwd, read } = copy();
    for (const table of ["orders", "equity", "weights", "bars"])
      expect((await cli(`export paper.db ${table}`, { cwd })).stdout).toBe(read(`${table}.csv`));
    expect(await cliJson("status paper.db", { cwd })).toMatchObject(
      JSON.parse(read("summary.json")),
    );
  });

  it("resumes as if it had never stopped", async () => {
    const { cwd } = copy();
    const url = await served(await loadMarket(join(cwd, "prices.csv")));
    const run = async (db) => {
      const { data, feed, ...summary } = await cliJson(`paper --feed ${url} ${FLAGS} --db ${db}`, {
        cwd,
      });
      return summary;
    };
    const resumed = await run("paper.db");
    expect(resumed).toMatchObject({ periods: 14, warnings: [] });
    expect(resumed).toEqual(await run("new.db"));
  });
});

it("a format-1 journal keeps its past, where today's rules would differ", async () => {
  const cwd = scratch();
  cpSync(fixture("journal-1-gaps"), cwd, { recursive: true });
  const read = (name) => readFileSync(join(cwd, name), "utf8");
  // The release counted an empty row, and sold B after ten hourly bars.
  const lines = read("prices.csv").trim().split("\n").slice(1);
  const bars = lines.map((line, seq) => {
    const [time, A, B] = line.split(",");
    return { type: "bar", seq, time: Date.parse(time), prices: { A: +A || null, B: +B || null } };
  });
  const { url } = await scriptedFeed(["A", "B"], ({ request }) => [
    ...bars.slice(request.after + 1),
    { type: "end" },
  ]);
  const summary = await cliJson(`paper --feed ${url} -s ucrp --delay 1 --fee 1 --db paper.db`, {
    cwd,
  });
  expect(summary.periods).toBe(lines.length - 1);
  const exported = async (table) => (await cli(`export paper.db ${table}`, { cwd })).stdout;
  for (const table of ["orders", "equity"])
    expect(await exported(table)).toContain(read(`${table}.csv`));
  const last = (symbol) => bars.at(-1).prices[symbol];
  expectClose(
    rebuild(parseCsv(await exported("orders")), 10_000, last).wealth,
    summary.finalWealth,
    1e-12,
  );
  const returns = parseCsv(await exported("equity")).map((row) => row.marketReturn);
  expectClose(
    returns.reduce((a, b) => a * b),
    summary.marketGrowth,
    1e-12,
  );
});

// Each was begun at --period 1d, and has the UTC days that end on 3 and 4 March 2026.
it.each([
  ["alpaca", ["AAA", "BBB"]],
  ["binance", ["AAAUSDT", "BBBUSDT"]],
  ["coinbase", ["AAA-USD", "BBB-USD"]],
])("a format-1 journal of %s opens whole, and carries on with UTC days", async (feed, symbols) => {
  const cwd = scratch();
  cpSync(fixture(`journal-1-venues/${feed}.db`), join(cwd, "p.db"));
  const orders = readFileSync(fixture(`journal-1-venues/${feed}.csv`), "utf8");
  expect((await cli("export p.db orders --open", { cwd })).stdout).toBe(orders);
  const venue = await venueOf(feed, symbols);
  const run = await paperOn(venue, "--period 1d", { cwd });
  venue.trade(newYork(4, "18:00:00"), [104, 54], ["T"]);
  venue.trade(newYork(4, "19:00:01"), [105, 55], ["T"]);
  expect((await run.bars(3)).slice(1)).toEqual([
    [Date.UTC(2026, 2, 4), 101, 51, false],
    [Date.UTC(2026, 2, 5), 104, 54, false],
  ]);
  expect(run.output.stderr).not.toMatch(/warning/);
  expect((await cli("export p.db orders", { cwd })).stdout).toBe(orders);
});

it("refuses a setting that a journal's release did not have", async () => {
  const cwd = scratch({ "p.db": readFileSync(fixture("journal-1/paper.db")) });
  await expectRefusal("paper --db p.db --cash-rate 4%", /cashRate was null and is now 0.04/, {
    cwd,
  });
});

it("a format-2 run on a file, whose settings say that it trades its benchmark, still does not", async () => {
  const cwd = scratch();
  cpSync(fixture("journal-2-file"), cwd, { recursive: true });
  const flags = "-s ucrp --benchmark XYZ";
  const { finalWealth } = await cliJson(`backtest prices.csv ${flags}`, { cwd });
  for (const line of [`paper --feed prices.csv ${flags} --db paper.db`, "paper --db paper.db"])
    expect(await cliJson(line, { cwd })).toMatchObject({ finalWealth, assets: 2 });
});
