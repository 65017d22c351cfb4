import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { backtest, loadMarket } from "trimtab";
import { aolnpm, olmar1 } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { openDatabase } from "../../src/journal/sqlite.js";
import { gainsOf } from "../../src/research/returns.js";
import { deflatedSharpe, luckySharpe } from "../../src/research/sweep/deflated-sharpe.js";
import { openPage, withChromium } from "../support/browser.js";
import { cli, cliJson, expectRefusal, start, until, words } from "../support/cli.js";
import { parseCsv, readCsv, scratch } from "../support/files.js";
import { expectClose, marketFrom, randomWalk, wideCsv } from "../support/markets.js";
import { slowIt } from "../support/needs.js";
import { expectSingleBacktests, scriptedStrategy } from "../support/sweeps.js";

describe("a sweep", () => {
  it("gives each run bit for bit as a single backtest, on one thread or two", async () => {
    const line = "sweep demo -s aolnpm --grid step=0.0001:0.0007:0.0002 --grid cost=0,5bp,0.1%";
    const threaded = await cliJson(`${line} --delay 1 --threads 2`);
    expect(threaded.grid).toEqual({
      step: [0.0001, 0.0003, 0.0005, 0.0007],
      cost: [0, 0.0005, 0.001],
    });
    expect(threaded.runs).toHaveLength(12);
    await expectSingleBacktests(threaded.runs, aolnpm);
    const growths = threaded.runs.map((run) => run.growth);
    expect(growths).toEqual(growths.toSorted((a, b) => b - a));
    expect(threaded).toMatchObject({ best: threaded.runs[0], trials: 12 });
    expect(await cliJson(`${line} --delay 1 --threads 1`)).toEqual(threaded);
  });

  it("covers several markets, in CSV too, and writes the best run of each", async () => {
    const cwd = scratch({ "a.csv": wideCsv(randomWalk(60, 3)) });
    const line = "sweep demo a.csv -s olmar-1 --grid window=3,4,5 --rank sharpe";
    const { runs, markets } = await cliJson(`${line} --out out`, { cwd });
    const rows = parseCsv((await cli(`${line} --csv`, { cwd })).stdout);
    expect(rows.map((row) => row.sharpe)).toEqual(runs.map((run) => run.sharpe));
    expect(readCsv(cwd, "out/summary.csv")).toEqual(rows);
    expect(markets[1].best.sharpe).toBe(Math.max(...runs.slice(3).map((run) => run.sharpe)));
    expect(readCsv(cwd, "out/a.csv/equity.csv").at(-1).wealth).toBe(markets[1].best.finalWealth);
  });

  it("runs a setting once where another makes a parameter idle", async () => {
    const { runs } = await cliJson("sweep demo --grid forecast=sma,ema --grid window=3,4,4");
    expect(runs.map(({ params }) => params.forecast).sort()).toEqual(["ema", "sma", "sma"]);
  });

  it("keeps the other runs when one fails", async () => {
    const cwd = scratch({
      "mine.js": scriptedStrategy('if (tilt === 2) throw new Error("too far");'),
    });
    const { status, stdout, stderr } = await cli(
      "sweep demo -s ./mine.js --grid tilt=1,2,3 --json",
      { cwd },
    );
    expect(stderr).toMatch(/tilt=2 failed on demo: too far/);
    expect([status, JSON.parse(stdout).runs.length]).toEqual([1, 2]);
  });

  it.each([
    ["--grid step=0:1:1e-12", /1,000,000,000,001 runs.*at most 1,000,000/],
    ["--grid step=0:1:0.001 --grid delay=1:1000:1", /1,001,000 runs/],
    ["--grid stpe=1", /"stpe".*Did you mean "step"/],
    ["--grid step=0.5,2", /--grid step must be a number.*got "2"/],
    ["--grid step=1:0:1", /no range/],
    ["--grid step=0.1 -p step=0.2", /set twice/],
    ["--grid cost=0 --cost 1bp", /set twice/],
    ["--grid window=3,4", /window has no effect without forecast/],
    ["--grid step=0.1 --train 5", /no effect without --walk-forward/],
    ["--grid step=0.1 --walk-forward --train 756", /leaves none to trade/],
    ["--grid cost=0,1bp --walk-forward", /varies none/],
    ["--grid step=0.1 --redis localhost", /must be a URL/],
    ["--threads 2", /--grid/],
  ])("refuses %s", (flags, message) => expectRefusal(`sweep demo ${flags}`, message));
});

describe("--db", () => {
  const line = "sweep demo -s ./mine.js --grid tilt=1:8:1 --threads 1";

  slowIt("carries on after a kill, and forgets nothing but runs of a changed file", async () => {
    const cwd = scratch({
      "mine.js": scriptedStrategy("if (tilt === 5) stall(process.env.HANG);"),
    });
    const first = start(words(`${line} --db s.db`), { cwd, env: { HANG: "60000" } });
    await until(() => existsSync(join(cwd, "waiting")));
    first.child.kill("SIGKILL");
    await first.done;
    const resumed = await cliJson(`${line} --db s.db`, { cwd });
    expect(resumed).toEqual({ ...(await cliJson(line, { cwd })), reused: 4 });
    expect((await cliJson(`${line} --db s.db`, { cwd })).reused).toBe(8);
    expect((await cliJson(`${line} --db s.db --to 2023-01-01`, { cwd })).reused).toBe(0);
    writeFileSync(join(cwd, "mine.js"), scriptedStrategy(""));
    expect((await cliJson(`${line} --db s.db`, { cwd })).reused).toBe(0);
  });

  it("leaves another kind of file alone", async () => {
    const cwd = scratch();
    openDatabase(join(cwd, "other.db")).exec("CREATE TABLE t (x)").close();
    const before = readFileSync(join(cwd, "other.db"));
    await expectRefusal("sweep demo --grid step=0.1 --db other.db", /left alone/, { cwd });
    expect(readFileSync(join(cwd, "other.db")).equals(before)).toBe(true);
  });
});

describe("the deflated Sharpe ratio", () => {
  it("gives the worked example of its paper", () => {
    // 100 trials whose annual ratios have a variance of ½; the best has 2.5 over 1,250 days, with a
    // skew of −3 and a kurtosis of 10, as a series has that loses on 105 days and is otherwise flat.
    const spread = Math.sqrt((0.5 / 250) * (99 / 100));
    const hurdle = luckySharpe(Array.from({ length: 100 }, (_, k) => (k % 2 ? spread : -spread)));
    expectClose(hurdle, 0.1132, 0, 1e-4);
    const gains = Array.from({ length: 1250 }, (_, t) => (t < 105 ? -1 : 0));
    expectClose(deflatedSharpe(2.5 / Math.sqrt(250), hurdle, gains), 0.9004, 0, 1e-3);
  });

  slowIt("is significant on driftless walks no more often than chance allows", async () => {
    const significant = { plain: 0, deflated: 0 };
    for (let seed = 1; seed <= 100; seed++) {
      const market = marketFrom(randomWalk(121, 4, seed));
      const trials = [];
      for (let k = 0; k < 200; k++) {
        const strategy = olmar1({
          window: 2 + (k % 40),
          epsilon: [1.001, 1.01, 1.05, 2, 10][Math.floor(k / 40)],
        });
        trials.push({ ...(await backtest(market, strategy, { cost: 0 })).summary, strategy });
      }
      const { strategy, sharpe } = trials.reduce((a, b) => (b.sharpe > a.sharpe ? b : a));
      const gains = gainsOf(market, strategy, { cost: 0 }).own;
      const hurdle = luckySharpe(trials.map((trial) => trial.sharpe));
      significant.plain += deflatedSharpe(sharpe, 0, gains) > 0.95;
      significant.deflated += deflatedSharpe(sharpe, hurdle, gains) > 0.95;
    }
    expect(significant.deflated).toBeLessThanOrEqual(5);
    expect(significant.plain).toBeGreaterThan(10);
  });
});

describe("walk-forward", () => {
  const flags = "-s olmar-1 --grid window=2:9:1 --walk-forward --train 40 --test 15";
  const walk = async (prices, line = flags) => {
    const cwd = scratch({ "p.csv": wideCsv(prices), "pick.js": PICK });
    return (await cliJson(`sweep p.csv ${line}`, { cwd })).walkForward[0];
  };
  const PICK = `import { defineStrategy, param } from "trimtab";
    export default defineStrategy({
      name: "pick",
      params: { asset: param.integer({ description: "", default: 0 }) },
      start: (_, { asset }) => ({ decide: () => [1 - asset, asset] }),
    });`;

  it("chooses what did best on the trailing window", async () => {
    const prices = randomWalk(131, 4);
    const { folds, outOfSample, inSample } = await walk(prices);
    expect(folds.map((fold) => fold.test[0])).toEqual([40, 55, 70, 85, 100, 115]);
    for (const { train, params } of folds) {
      const market = marketFrom(prices.slice(train[0], train[1] + 1));
      const growths = [];
      for (let window = 2; window <= 9; window++)
        growths.push((await backtest(market, olmar1({ window }))).summary.growth);
      expect(params.window).toBe(2 + growths.indexOf(Math.max(...growths)));
    }
    expect([outOfSample.periods, inSample.periods]).toEqual([90, 90]);
  });

  it("changes no choice before a date when prices after it change", async () => {
    const prices = randomWalk(201, 4);
    const other = randomWalk(201, 4, 2);
    const before = await walk(prices);
    const after = await walk(prices.map((row, r) => (r <= 100 ? row : other[r])));
    const choices = ({ folds }, ...span) => folds.slice(...span).map(({ params }) => params);
    expect(after.folds.slice(0, 4)).toEqual(before.folds.slice(0, 4));
    expect(choices(after, 4, 5)).toEqual(choices(before, 4, 5));
    expect(choices(after, 5)).not.toEqual(choices(before, 5));
  });

  it("pays for each switch, and for nothing where the choice stays", async () => {
    const first = [1, 2, 4, 8, 16, 16, 16, 16, 16];
    const second = [1, 1, 1, 1, 1, 3, 9, 27, 81];
    const { switches, outOfSample } = await walk(
      first.map((price, r) => [price, second[r]]),
      "-s ./pick.js --grid asset=0,1 --walk-forward --train 2 --test 2 --cost 1%",
    );
    expect([switches, outOfSample.orders]).toEqual([1, 3]);
    expectClose(outOfSample.growth, (4 / 1.01) * (0.99 / 1.01) * 9, 1e-12);
  });

  it("warms a choice up on its training rows", async () => {
    const line = "sweep demo -s aolnpm --grid step=0.001 --walk-forward --train 100 --cost 0";
    const [{ outOfSample }] = (await cliJson(line)).walkForward;
    const whole = await backtest(await loadMarket("demo"), aolnpm({ step: 0.001 }), {
      cost: 0,
      history: true,
    });
    expectClose(
      outOfSample.growth,
      whole.summary.finalWealth / whole.steps[100].closed.wealth,
      1e-10,
    );
  });
});

withChromium("a sweep's report", () => {
  it("has a heat map whose cells are the runs", async () => {
    const path = join(scratch(), "report.html");
    const line = "sweep demo -s olmar-1 --grid window=3,4,5 --grid epsilon=2,10 --walk-forward";
    const { runs } = await cliJson([...words(line), "--report", path]);
    const { page, errors } = await openPage(pathToFileURL(path).href);
    const cells = page.locator("section:has(h3:text('Heat map')) td.number");
    const inGridOrder = runs.toSorted(
      (a, b) => a.params.window - b.params.window || a.params.epsilon - b.params.epsilon,
    );
    expect(await cells.allTextContents()).toEqual(
      inGridOrder.map((run) => run.growth.toPrecision(4)),
    );
    const shades = await cells.evaluateAll((all) => all.map((cell) => cell.style.background));
    expect(new Set(shades).size).toBeGreaterThan(3);
    expect(errors).toEqual([]);
  });
});
