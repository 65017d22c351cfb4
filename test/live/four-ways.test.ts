// One rule, written in each way that a user can: hold half of each asset whose price rose on more volume.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { backtest, createMarket, defineStrategy } from "trimtab";
import { readJournal } from "trimtab/live";
import { expect } from "vitest";
import { cli, cliJson, start, until, words } from "../support/cli.js";
import { served } from "../support/feeds.js";
import { scratch } from "../support/files.js";
import { randomWalk } from "../support/markets.js";
import { slowIt } from "../support/needs.js";

const ROWS = 120;
const symbols = ["A", "B"];
const times = Array.from({ length: ROWS }, (_, r) => Date.UTC(2024, 0, 1 + r));
const prices = randomWalk(ROWS, 2);
const volumes = times.map((_, r) => [100 + ((r * 37) % 11), 100 + ((r * 53) % 7)]);
const weights = times.map((_, r) =>
  [0, 1].map((i) =>
    r > 0 && prices[r][i] > prices[r - 1][i] && volumes[r][i] > volumes[r - 1][i] ? 0.5 : 0,
  ),
);
const dayOf = (r) => new Date(times[r]).toISOString().slice(0, 10);
const priceFile = (rows, shares = volumes) =>
  `date,symbol,close,volume\n${times
    .slice(0, rows)
    .flatMap((_, r) => symbols.map((s, i) => `${dayOf(r)},${s},${prices[r][i]},${shares[r][i]}\n`))
    .join("")}`;

const FILES = {
  "long.js": `import { defineStrategy } from "trimtab";
    export default defineStrategy({ name: "long", holdsCash: true, columns: ["volume"],
      start({ columns }) {
        let [before, target] = [[...columns.volume], [0, 0]];
        return { keeps: [], decide: () => target, observe(relatives, _, __, { volume }) {
          target = [0, 1].map((i) => (relatives[i] > 1 && volume[i] > before[i] ? 0.5 : 0));
          before = [...volume];
        } };
      } });`,
  "short.js": `import { defineStrategy } from "trimtab";
    const rose = ([before, now]) => now > before;
    export default defineStrategy({ name: "short", holdsCash: true, columns: ["volume"], history: 2,
      decide: ({ symbols, history }) =>
        symbols.map((s) => (rose(history(s)) && rose(history(s, "volume")) ? 0.5 : 0)) });`,
  "weights.csv": `date,A,B\n${weights.map((row, r) => `${dayOf(r)},${row}\n`).join("")}`,
  "model.py": `COLUMNS = ["volume"]
seen = []
def observe(bar):
    seen.append((bar["prices"], bar["columns"]["volume"]))
def decide(bar):
    before, now = seen[-2:][0], seen[-1]
    return {s: 0.5 * all(b[s] < n[s] for b, n in zip(before, now)) for s in bar["symbols"]}
`,
};
const WAYS = ["./long.js", "./short.js", "weights.csv", "./model.py"];

const market = createMarket({ symbols, times, prices, columns: { volume: volumes } });
const reference = defineStrategy({
  name: "reference",
  holdsCash: true,
  start: () => ({ keeps: [], decide: (_, { period }) => weights[period - 1] }),
});
const expected = await backtest(market, reference(), { cost: 0.001, history: true });
const ordersIn = async (cwd, db) =>
  (await readJournal(join(cwd, db))).orders.filter(({ period }) => period < ROWS);

slowIt.each(WAYS)("%s gives the rule's orders in a backtest and in daily runs", async (way) => {
  const cwd = scratch({ ...FILES, "all.csv": priceFile(ROWS), "daily.csv": priceFile(50) });
  const { growth } = await cliJson(`backtest all.csv -s ${way} --cost 0.1%`, { cwd });
  expect(growth).toBe(expected.summary.growth);
  await cliJson(`paper --feed daily.csv -s ${way} --cost 0.1% --db p.db`, { cwd });
  writeFileSync(join(cwd, "daily.csv"), priceFile(ROWS));
  await cliJson("paper --db p.db", { cwd });
  expect(expected.orders.length).toBeGreaterThan(30);
  expect(await ordersIn(cwd, "p.db")).toEqual(expected.orders);
});

slowIt("a changed value in a column is a correction", async () => {
  const wrong = volumes.with(ROWS - 5, [1e6, 1e6]);
  const cwd = scratch({ ...FILES, "daily.csv": priceFile(ROWS, wrong) });
  await cliJson("paper --feed daily.csv -s ./short.js --cost 0.1% --db p.db", { cwd });
  writeFileSync(join(cwd, "daily.csv"), priceFile(ROWS));
  expect((await cli("paper --db p.db", { cwd })).stderr).toMatch(/differs .* the volume of A/);
  expect(await ordersIn(cwd, "p.db")).toEqual(expected.orders);
});

slowIt("a resumed run sees the rows' numbers in the whole file", async () => {
  const cwd = scratch({
    "daily.csv": priceFile(50),
    "rows.js": `import { defineStrategy } from "trimtab";
      export default defineStrategy({ name: "rows", holdsCash: true, history: 1,
        decide: ({ row }) => [row / 200, 0] });`,
  });
  await cliJson(`paper --feed daily.csv --from ${dayOf(40)} -s ./rows.js --db p.db`, { cwd });
  writeFileSync(join(cwd, "daily.csv"), priceFile(ROWS));
  const line = `daily.csv --from ${dayOf(40)} -s ./rows.js`;
  const { stdout, stderr } = await cli(`paper --feed ${line} --db p.db --json`, { cwd });
  expect(stderr).not.toMatch(/decides otherwise/);
  expect(JSON.parse(stdout).growth).toBe((await cliJson(`backtest ${line}`, { cwd })).growth);
});

slowIt("all four give the rule's orders across kills", async () => {
  for (const way of WAYS) {
    const cwd = scratch({ ...FILES, "all.csv": priceFile(ROWS) });
    // A table of weights is joined to a price file.
    const feed = way === "weights.csv" ? "all.csv" : await served(market, { rate: 100 });
    const line = `paper --feed ${feed} -s ${way} --cost 0.1% --db p.db --follow`;
    for (let kills = 0; kills < 2; kills++) {
      const run = start(words(line), { cwd });
      await until(() => run.output.stdout.length > 3000 || run.child.exitCode !== null);
      run.child.kill("SIGKILL");
      await run.done;
    }
    await cliJson("paper --db p.db", { cwd });
    expect(await ordersIn(cwd, "p.db"), way).toEqual(expected.orders);
  }
});
