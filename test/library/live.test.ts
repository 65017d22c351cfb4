import { join } from "node:path";
import { concatMap, lastValueFrom, take, toArray } from "rxjs";
import { backtest } from "trimtab";
import { paper, readJournal } from "trimtab/live";
import { olmar1 } from "trimtab/strategies";
import { expect, it } from "vitest";
import { until } from "../support/cli.js";
import { served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { marketFrom, randomWalk } from "../support/markets.js";

it("emits committed steps, stops on unsubscribe, and resumes to the backtest's orders", async () => {
  const market = marketFrom(randomWalk(30, 3));
  const db = join(scratch(), "p.db");
  const options = { feed: await served(market), strategy: olmar1(), db, cost: 0.001 };
  const committed = await lastValueFrom(
    paper(options).pipe(
      take(5),
      concatMap(async (step) => (await readJournal(db)).summary.periods >= step.closed.period),
      toArray(),
    ),
  );
  expect(committed).toEqual(Array(5).fill(true));
  await until(async () => !(await readJournal(db)).running);
  await lastValueFrom(paper(options), { defaultValue: null });
  const expected = await backtest(market, olmar1(), { cost: 0.001, history: true });
  const journal = await readJournal(db);
  expect(journal.orders).toEqual(expected.orders);
  expect(journal.summary.finalWealth).toBe(expected.summary.finalWealth);
  expect(journal.bars).toHaveLength(30);
});

it("names a mistaken option", () => {
  expect(() => paper({ db: "p.db", costs: 1 })).toThrow(/no option "costs".*cost/);
  expect(() => paper({})).toThrow(/path of a journal/);
});
