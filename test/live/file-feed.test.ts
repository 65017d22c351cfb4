import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { lastValueFrom } from "rxjs";
import { backtest } from "trimtab";
import { paper, readJournal } from "trimtab/live";
import { aolnpm, eg, market, olmar1 } from "trimtab/strategies";
import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { cliJson, expectRefusal } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { seedCount } from "../support/long.js";
import { expectClose, marketFrom, randomWalk, wideCsv } from "../support/markets.js";
import { slowIt } from "../support/needs.js";

slowIt.each([1, 2, 3, 4, 5, 6].slice(0, seedCount(2, 6)))(
  "runs on re-adjusted files grow as a backtest of the last: seed %i",
  async (seed) => {
    const random = seededRandom(seed);
    const times = Array.from({ length: 90 }, (_, r) => Date.UTC(2024, 0, 1 + r));
    const prices = randomWalk(90, 4, seed).map((row, r) =>
      row.map((price, i) => ((i === 3 && r < 30) || (i > 0 && random() < 0.1) ? null : price)),
    );
    const options = { cost: 0.002, delay: seed % 2, every: seed % 3 === 0 ? "week" : 1 };
    const strategy = [aolnpm(), olmar1(), eg(), market()];
    const db = scratch();
    for (let rows = 5; ; rows = Math.min(90, rows + 1 + Math.floor(9 * random()))) {
      const scales = prices[0].map(() => (rows < 90 && random() < 0.5 ? 0.2 + 3 * random() : 1));
      const seen = prices
        .slice(0, rows)
        .map((row) => row.map((price, i) => price && price * scales[i]));
      await lastValueFrom(
        paper({ ...options, feed: marketFrom(seen, times.slice(0, rows)), strategy, db }),
      );
      if (rows === 90) break;
    }
    for (const one of strategy) {
      const { summary } = await backtest(marketFrom(prices, times), one, options);
      const journal = await readJournal(join(db, `${one.name}.db`));
      expect(journal.periods).toBe(89);
      expectClose(journal.growth, summary.growth, 1e-9, 0, one.name);
      expectClose(journal.marketGrowth, summary.marketGrowth, 1e-9);
    }
  },
);

it("a second run on one file changes nothing, and --db alone takes the new rows", async () => {
  const prices = randomWalk(40, 3);
  const cwd = scratch({ "p.csv": wideCsv(prices.slice(0, 20)) });
  const line = "paper --feed p.csv -s olmar-1 -p window=3 --cost 1% --db p.db";
  const first = await cliJson(line, { cwd });
  const bytes = readFileSync(join(cwd, "p.db"));
  expect(await cliJson(line, { cwd })).toEqual(first);
  expect(readFileSync(join(cwd, "p.db")).equals(bytes)).toBe(true);

  const [header, ...rows] = wideCsv(prices).split("\n");
  writeFileSync(join(cwd, "p.csv"), [header, ...rows.slice(25)].join("\n"));
  await expectRefusal("paper --db p.db", /no price for A0 on 2020-01-20.*reaches back/, { cwd });
  writeFileSync(join(cwd, "p.csv"), wideCsv(prices));
  const { finalWealth } = await cliJson("backtest p.csv -s olmar-1 -p window=3 --cost 1%", { cwd });
  expect(await cliJson("paper --db p.db", { cwd })).toMatchObject({ finalWealth, periods: 39 });
  await expectRefusal("paper --db p.db --cost 2%", /buyCost was 0.01/, { cwd });
  await expectRefusal("paper --db p.db --max-jump 1", /no effect when --feed is a file/, { cwd });
});
