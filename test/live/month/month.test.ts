// TRIMTAB_MONTHS=n runs n seeds, from TRIMTAB_SEED, and prints their totals.
import { setImmediate } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { scratch } from "../../support/files.js";
import { seedCount } from "../../support/long.js";
import { checkBars } from "./check-bars.js";
import { checkBooks } from "./check-books.js";
import { simulate } from "./simulate.js";

const { TRIMTAB_MONTHS, TRIMTAB_SEED = 1 } = process.env;
const seeds = Array.from(
  { length: TRIMTAB_MONTHS ?? seedCount(0, 3) },
  (_, i) => Number(TRIMTAB_SEED) + i,
);
// Each of these once showed a fault.
const PINNED = [
  // A bad stamp is the last word before a weekend.
  [966, 985],
  // The date is set back, and the run is then killed while the venue refuses requests.
  [100],
  // A ban runs out during a sleep that the elapsed time does not count.
  [158, 162, 242, 683],
  // The back-fill is given up before a stamp has shown that, and must be tried again.
  [369, 718],
  // A quote without a time waits out a sleep, just before a bar's end.
  [464],
  // The date is set back during a sleep, so that the backlog's end seems to be in the future.
  [818],
].flat();
if (!TRIMTAB_MONTHS) seeds.push(...seedCount([683], PINNED));

const totals = {};
const excepted = {};
const add = (counts, name, count = 1) => {
  counts[name] = (counts[name] ?? 0) + count;
};

test.each(seeds)("a troubled month journals the true bars: seed %i", async (seed) => {
  // A month never yields to the event loop, which the test runner needs now and then.
  await setImmediate();
  const month = await simulate(seed, scratch());
  const { faults, exceptions } = checkBars(month);
  add(totals, "seeds");
  add(totals, "bars", month.journal.steps.length);
  add(totals, "traded", month.journal.steps.filter(({ missed }) => !missed).length);
  for (const { kind } of month.troubles) add(totals, kind);
  for (const name of exceptions) add(excepted, name);

  const { feed, period, hours = "all" } = month.scenario;
  const all = [...month.faults, ...faults, ...checkBooks(month)];
  expect(all.slice(0, 10), `${feed}, ${period}, ${hours} hours`).toEqual([]);
});

afterAll(() => {
  const line = (counts) =>
    Object.entries(counts)
      .map(([name, count]) => `${count} ${name}`)
      .join(", ");
  if (TRIMTAB_MONTHS) process.stdout.write(`${line(totals)}; prices excepted: ${line(excepted)}\n`);
});
