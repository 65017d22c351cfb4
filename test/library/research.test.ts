import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadMarket } from "trimtab";
import {
  compare,
  ordersNow,
  stress,
  sweep,
  track,
  walkForward,
  writeReport,
} from "trimtab/research";
import { eg, olmar1 } from "trimtab/strategies";
import { expect, it } from "vitest";
import { cliJson } from "../support/cli.js";
import { scratch } from "../support/files.js";

const market = await loadMarket("demo");
const grid = { window: [3, 5] };
const holdings = { [market.symbols[0]]: 10, CASH: 500 };

it.each([
  ["compare demo -s eg,olmar-1 --cost 1%", () => compare(market, [eg(), olmar1()], { cost: 0.01 })],
  ["sweep demo -s olmar-1 --grid window=3,5", () => sweep([market], olmar1, grid)],
  [
    "sweep demo -s olmar-1 --grid window=3,5 --walk-forward",
    () => walkForward("demo", olmar1, grid),
  ],
  [
    "orders demo -s eg --holdings h.csv --lot 1",
    () => ordersNow(market, eg(), { holdings, lot: 1 }),
  ],
  [
    "track demo --model mvps --to 2021-03",
    async () => track(await loadMarket("demo", { to: "2021-03" }), { model: "mvps" }),
  ],
])("gives the JSON of %s", async (line, call) => {
  const cwd = scratch({ "h.csv": `symbol,quantity\n${market.symbols[0]},10\nCASH,500\n` });
  const timeless = (value) =>
    JSON.parse(JSON.stringify(value, (key, part) => (/seconds|Ms$/i.test(key) ? 0 : part)));
  expect(timeless(await call())).toEqual(timeless(await cliJson(line, { cwd })));
});

it("gives the stress of a backtest", async () => {
  expect(await stress(market, eg())).toEqual(
    (await cliJson("backtest demo -s eg --stress")).stress,
  );
});

it("reports progress, and stops when it is told to", async () => {
  const stop = new AbortController();
  const heard = [];
  const onProgress = ({ done, total }) =>
    heard.push(done / total) && stop.abort(new Error("enough"));
  const options = { signal: stop.signal, onProgress, threads: 1 };
  await expect(sweep(market, olmar1, { window: "3:20:1" }, options)).rejects.toThrow("enough");
  expect(heard).toEqual([1 / 18]);
});

it("writes a result's report, and names mistakes", async () => {
  const path = join(scratch(), "r.html");
  await writeReport(await compare(market, [eg(), olmar1()]), path);
  expect(readFileSync(path, "utf8")).toMatch(/Strategies on demo/);
  await expect(writeReport({}, path)).rejects.toThrow(/the very result/);
  await expect(sweep(market, olmar1(), grid)).rejects.toThrow(/pass olmar1, not olmar1\(\)/);
  await expect(compare(market, [eg()], { costs: 1 })).rejects.toThrow(/no option "costs"/);
  await expect(ordersNow(market, eg(), {})).rejects.toThrow(/needs holdings/);
});
