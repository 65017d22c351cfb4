import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadMarket, parseMarket } from "trimtab";
import { describe, expect, it } from "vitest";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { randomWalk, wideCsv } from "../support/markets.js";

const _ = Number.NaN;
const columnsOf = ({ columns = {} }) =>
  Object.fromEntries(Object.entries(columns).map(([name, read]) => [name, [...read()]]));

const PRICES = `date,AAA,BBB
2024-01-04,10,20
2024-01-05,11,
2024-01-08,12,22
2024-01-09,15,11
`;

async function joined(table, options = {}, flags = "") {
  const folder = scratch({ "p.csv": PRICES, "x.csv": table });
  const column = { x: join(folder, "x.csv") + flags };
  return columnsOf(await loadMarket(join(folder, "p.csv"), { ...options, column })).x;
}

describe("a price file's other fields", () => {
  const BARS = `Date,Open,High,Low,Close,Adj Close,Volume,score
2024-01-04,100,104,98,102,51,1000,-1.5
2024-01-05,51,53,50,52,52,0,0
`;

  it("become columns, with the levels adjusted as the close is", async () => {
    expect(columnsOf(await parseMarket(BARS))).toEqual({
      open: [50, 51],
      high: [52, 53],
      low: [49, 50],
      volume: [1000, 0],
      Close: [102, 52],
      score: [-1.5, 0],
    });
  });

  it("are kept only if they are asked for", async () => {
    const market = await parseMarket(BARS, { columns: ["score"] });
    expect(Object.keys(market.columns)).toEqual(["score"]);
    expect(market.unreadColumns).toEqual(["open", "high", "low", "volume", "Close"]);
  });

  it("are named in English, in a long file in any order", async () => {
    const text = `Datum,Symbol,Hoch,Tief,Schluss
2024-01-05,BBB,23,21,22
2024-01-04,AAA,11,9,10
2024-01-05,AAA,12,10,11
`;
    expect(columnsOf(await parseMarket(text))).toEqual({
      high: [11, _, 12, 23],
      low: [9, _, 10, 21],
    });
  });

  it.each([[[0, 1, 2, 3, 4]], [[4, 2, 0, 3, 1]]])(
    "are made from ticks in the order %j",
    async (order) => {
      const ticks = ["00:10,10,1", "00:20,12,2", "00:30,9,3", "00:40,11,4", "01:10,13,5"];
      const text = `time,price,size\n${order.map((k) => `2024-01-04T10:${ticks[k]}\n`).join("")}`;
      expect(columnsOf(await parseMarket(text, { period: "1m" }))).toEqual({
        open: [10, 13],
        high: [12, 13],
        low: [9, 13],
        volume: [10, 5],
      });
    },
  );
});

describe("a joined table", () => {
  it("counts at the first bar on or after its date, and the latest row wins", async () => {
    const table = "date,BBB,AAA\n2024-01-07,-2,0\n2024-01-06,7,7\n2024-01-10,9,9\n";
    expect(await joined(table)).toEqual([_, _, _, _, 0, -2, _, _]);
  });

  it("may be long, with a choice of values", async () => {
    const table = "date,ticker,a,b\n2024-01-04,BBB,1,2\n2024-01-09,AAA,3,4\n";
    expect(await joined(table, {}, ":value-column=b")).toEqual([_, 2, _, _, _, _, 4, _]);
    await expect(joined(table)).rejects.toThrow("value-column");
  });

  it("is for every symbol if its one column is no symbol", async () => {
    expect(await joined("date,VIX\n2024-01-05,13\n")).toEqual([_, _, 13, 13, _, _, _, _]);
    await expect(joined("date,BBB\n2024-01-05,13\n", { assets: ["AAA"] })).rejects.toThrow(
      "none of the symbols",
    );
  });

  it("matches undated rows by their number in the whole file", async () => {
    const table = "AAA,BBB\n0.5,1.5\n,\n4.5,5.5\n2.5,3.5\n";
    expect(await joined(table, { from: "2024-01-05" })).toEqual([_, _, 4.5, 5.5, 2.5, 3.5]);
    expect(await joined(table, { assets: ["BBB"] })).toEqual([1.5, 5.5, 3.5]);
  });

  it("is refused if no strategy reads it", () =>
    expectRefusal("backtest demo -s eg --column vix=vix.csv", "no strategy reads"));
});

describe("a table of weights", () => {
  const files = {
    "p.csv": PRICES,
    "w.csv": "date,AAA,BBB\n2024-01-05,1,\n2024-01-08,,0.5\n",
    "cash.csv": "date,symbol,weight\n2024-01-04,AAA,1\n2024-01-08,AAA,\n",
    "stray.csv": "date,AAB\n2024-01-05,1\n",
  };
  const growth = async (line, cwd) => (await cliJson(line, { cwd })).growth;

  it("earns the return after each row's date", async () => {
    const cwd = scratch(files);
    expect(await growth("backtest p.csv -s w.csv --cost 0", cwd)).toBeCloseTo((12 / 11) * 0.75, 12);
    expect(await growth("backtest p.csv -s w.csv --cost 0 --from 2024-01-08", cwd)).toBeCloseTo(
      0.75,
      12,
    );
    expect(await growth("backtest p.csv -s cash.csv --cost 0", cwd)).toBeCloseTo(1.2, 12);
    await expectRefusal("backtest p.csv -s stray.csv", '"AAB"', { cwd });
  });

  it("is still in force in the second half of a stress test", async () => {
    const cwd = scratch({ "w.csv": "date,ALFA\n2021-01-04,1\n" });
    const halves = async (flags) => {
      const { stdout } = await cli(`backtest demo ${flags} --stress`, { cwd });
      return stdout.split("\n").flatMap((line) => /^Second half\D*([\d.]+)/.exec(line)?.[1] ?? []);
    };
    expect(await halves("-s w.csv")).toEqual([expect.any(String)]);
    expect(await halves("-s w.csv")).toEqual(await halves("-s ucrp --assets ALFA"));
  });

  it.each(["dated", "undated"])("replays the %s run that wrote it", async (kind) => {
    const text = wideCsv(randomWalk(30, 3));
    const cwd = scratch({ "p.csv": kind === "dated" ? text : text.replace(/^[^,]*,/gm, "") });
    const first = await growth("backtest p.csv -s olmar-1 --cost 0.001 --out run", cwd);
    const again = await growth("backtest p.csv -s run/weights.csv --cost 0.001", cwd);
    expect(again).toBeCloseTo(first, 10);
  });

  it.each(["-s w.csv", "-s weights --column weight=w.csv"])(
    "is remembered by a paper run: %s",
    async (flags) => {
      const cwd = scratch(files);
      const path = join(cwd, "p.csv");
      writeFileSync(path, readFileSync(path, "utf8").split("\n").slice(0, 3).join("\n"));
      await cli(`paper --feed p.csv ${flags} --cost 0 --db run.db`, { cwd });
      writeFileSync(path, PRICES);
      expect(await growth("paper --db run.db", cwd)).toBeCloseTo((12 / 11) * 0.75, 12);
    },
  );
});
