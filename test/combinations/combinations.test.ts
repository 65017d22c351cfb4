// Faults live where features meet. TRIMTAB_DRAWS=100000 makes the long run; TRIMTAB_SEED is the first.

import { join } from "node:path";
import { lastValueFrom, take } from "rxjs";
import { createMarket, replay } from "trimtab";
import { paper, readJournal } from "trimtab/live";
import { expect, it } from "vitest";
import { RUN_OPTIONS } from "../../src/engine/run-options.js";
import { withJournal } from "../../src/journal/reader.js";
import { paperInProcess, served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { draws } from "../support/long.js";
import { slowIt } from "../support/needs.js";
import { CHECKS, run } from "./checks.js";
import { draw, OPTIONS, TRADING_OPTIONS, withTrading } from "./draw.js";
import { TRADING_CHECKS } from "./trading-checks.js";

const DRAWS = Number(process.env.TRIMTAB_DRAWS ?? draws(1250));
const FIRST = Number(process.env.TRIMTAB_SEED ?? 1);

const label = ({ seed, strategy, options }) =>
  `seed ${seed}, ${strategy.name} ${JSON.stringify(options)}`;

it("draws every run option", () => {
  expect(Object.keys({ ...OPTIONS, ...TRADING_OPTIONS }).sort()).toEqual(
    Object.keys(RUN_OPTIONS).sort(),
  );
});

it.each([
  ["plain", draw, CHECKS],
  ["trading", (seed) => withTrading(draw(seed)), TRADING_CHECKS],
])(
  `holds every invariant on ${DRAWS} %s combinations`,
  {
    timeout: 120_000 + 200 * DRAWS,
  },
  async (_, draw, checks) => {
    const faults = [];
    const applied = new Set();
    for (let seed = FIRST; seed < FIRST + DRAWS && faults.length < 20; seed++) {
      const drawn = draw(seed);
      let name = "the run itself";
      try {
        const result = await run(drawn);
        for (name of Object.keys(checks)) if (await checks[name](drawn, result)) applied.add(name);
      } catch (error) {
        faults.push(`${label(drawn)}: ${name}: ${error.message.slice(0, 300)}`);
      }
    }
    expect(faults).toEqual([]);
    if (DRAWS >= 100) expect([...applied].sort()).toEqual(Object.keys(checks).sort());
  },
);

slowIt("trades such draws from an Observable as a backtest does, across a restart", async () => {
  const folder = scratch();
  for (let seed = FIRST; seed < FIRST + Math.max(40, DRAWS / 50); seed++) {
    const drawn = draw(seed);
    const { strategy, options, table, roll } = drawn;
    if (strategy.hindsight) continue;
    const db = join(folder, `${seed}.db`);
    const steps = paper({ ...options, feed: replay(createMarket(table)), strategy, db });
    for (const count of [roll.whole(1, 9), Infinity])
      await lastValueFrom(steps.pipe(take(count)), { defaultValue: null });
    expect((await readJournal(db)).orders, label(drawn)).toEqual((await run(drawn)).orders);
  }
});

slowIt("trades such draws over a real socket as a backtest does", async () => {
  const folder = scratch();
  for (let seed = FIRST; seed < FIRST + 40; seed++) {
    const drawn = draw(seed);
    const { strategy, options, table, roll } = drawn;
    if (strategy.hindsight) continue;
    const url = await served(createMarket(table));
    const db = join(folder, `${seed}.db`);
    for (const stopAfter of [roll.whole(0, 5), Infinity])
      await paperInProcess({ url, db, strategy, options, stopAfter });
    const { orders, summary } = await run(drawn);
    await withJournal(db, (journal) => {
      expect([...journal.orders(1, summary.periods)], label(drawn)).toEqual(orders);
    });
  }
});
