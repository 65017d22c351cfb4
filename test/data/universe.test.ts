// A file of members: how it is read, and that it reaches every kind of run.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { from, lastValueFrom, map } from "rxjs";
import { backtest, createMarket, loadMarket, replay, trade } from "trimtab";
import { paper } from "trimtab/live";
import { compare, track } from "trimtab/research";
import { ucrp } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { cliJson, expectRefusal, launch } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { expectClose } from "../support/markets.js";
import { indexFile, withIndex, withLaterDatasets } from "../support/needs.js";

const SYMBOLS = ["A", "BRK-B", "C"];
const PRICES = [
  [10, 20, 30],
  [11, 19, 33],
  [12, 21, 31],
  [9, 22, 35],
  [8, 25, 32],
  [7, 24, 36],
];
const TIMES = PRICES.map((_, r) => Date.UTC(2024, 0, 11 + r));
const csv = (times = TIMES.map((time) => new Date(time).toISOString().slice(0, 10))) =>
  `date,${SYMBOLS}\n${times.map((time, r) => `${time},${PRICES[r]}\n`).join("")}`;
const SPANS = "symbol,start,end\nA,2020-01-01,2024-01-14\nBRK.B,2020-01-01,\nc,2024-01-13,\n";
const MEMBERS = ["110", "110", "111", "011", "011", "011"];
// Without costs, each period gains the mean of its members' relatives.
const WEALTH = MEMBERS.slice(0, -1).reduce((wealth, row, r) => {
  const held = [0, 1, 2].filter((i) => row[i] === "1");
  return (wealth * held.reduce((sum, i) => sum + PRICES[r + 1][i] / PRICES[r][i], 0)) / held.length;
}, 10_000);

const folder = (members = SPANS, prices = csv()) => scratch({ "p.csv": prices, "u.csv": members });
const load = (cwd) => loadMarket(join(cwd, "p.csv"), { universe: join(cwd, "u.csv") });
const rowsOf = (market) => market.columns.eligible().join("").match(/.../g);

describe("a file of members", () => {
  it.each([
    ["spans", SPANS],
    ["no headings", SPANS.replace(/.*\n/, "")],
    ["compressed", gzipSync(SPANS)],
    [
      "other headings and columns",
      "Name;Date removed;Ticker;Date added\nAy;14.01.2024;A;01.02.2020\nBe;present;BRK/B;\nCe;31.12.9999;C;13.01.2024\n",
    ],
    [
      "several rows for a symbol",
      "ticker,from,to\nA,20200101,20240112\nA,20240112,20240114\nBRK-B,20200101,\nC,20100101,20110101\nC,20240113,\n",
    ],
    [
      "quoted lists",
      'date,tickers\n2024-01-14,"BRK.B,C"\n2020-01-01,"A,BRK.B"\n2024-01-13,"A, BRK.B, C"\n',
    ],
    [
      "lists in cells",
      "date,symbols\n2020-01-01,A,BRK.B\n2024-01-13,A,BRK.B,C\n2024-01-14,C,BRK.B\n",
    ],
    ["bare lists", "2020-01-01,A,BRK.B\n2024-01-13,A,BRK.B,C\n2024-01-14,C,BRK.B\n"],
    [
      "lists with spaces",
      "date,members\n2020-01-01,A BRK.B\n2024-01-13,A BRK.B C\n2024-01-14,C BRK.B\n",
    ],
    [
      "Python's lists",
      `date,tickers\n2020-01-01,"['A', 'BRK.B']"\n2024-01-13,"['A', 'BRK.B', 'C']"\n2024-01-14,"['C', 'BRK.B']"\n`,
    ],
    [
      "a row for each date and member",
      "date,symbol,sector\n2020-01-01,A,C\n2020-01-01,BRK B,C\n2024-01-13,A,x\n2024-01-13,BRK B,x\n2024-01-13,C,x\n2024-01-14,C,x\n2024-01-14,BRK B,x\n",
    ],
  ])("is read with %s", async (_, members) => {
    const market = await load(folder(members));
    expect(rowsOf(market)).toEqual(MEMBERS);
    expect(market.warnings).toEqual([]);
  });

  it.each([
    ["midnights in Tokyo", [11, 12, 13, 14, 15, 16].map((day) => `2024-01-${day}T00:00:00+09:00`)],
    [
      "hours",
      ["12 10", "12 23", "13 10", "14 00", "14 10", "14 11"].map((at) => `2024-01-${at}:00`),
    ],
  ])("lines up with bars at %s", async (_, times) => {
    expect(rowsOf(await load(folder(SPANS, csv(times))))).toEqual(MEMBERS);
  });

  it("takes a month's bar to be at its end", async () => {
    const months = [1, 2, 3, 4, 5, 6].map((month) => `2024-0${month}`);
    const members = "symbol,start,end\nA,,2024-04-10\nBRK-B,,\nC,2024-03-20,\n";
    expect(rowsOf(await load(folder(members, csv(months))))).toEqual(MEMBERS);
  });

  it("counts the members of the run's span that have no prices", async () => {
    const cwd = folder(
      `${SPANS}OLD,2001-01-01,2024-01-11\nX,2001-01-01,2024-01-12\nY,2024-01-16,\n`,
    );
    const warned = async (flags) =>
      (await cliJson(`backtest p.csv -s ucrp --universe u.csv${flags}`, { cwd })).warnings.filter(
        (text) => text.includes("no prices"),
      );
    expect(await warned("")).toEqual([expect.stringMatching(/^2 of the 5 members .*\(X, Y\)/)]);
    expect(await warned(" --start 2024-01-12 --assets A,C")).toEqual([
      expect.stringMatching(/^1 of the 4 members .*\(Y\)/),
    ]);
  });

  it.each([
    ["symbol,start,end\nA,2024-01-13,2024-01-12\n", /line 2: A ends on 2024-01-12, before/],
    ["symbol,start,end\nA,2024-13-45,\nC,2024-01-01,\n", /line 2: cannot read the date/],
    ["symbol,start,end\nA,soon,\nC,2024-01-01,\n", /line 2: cannot read the date "soon"/],
    ["symbol,start,end\nA,2024-01-01,soon\n", /line 2: cannot read the date "soon"/],
    ["date,tickers\nsoon,A\n2024-01-01,C\n", /line 2: cannot read the date "soon"/],
    ["symbol,start,end\n,2024-01-01,\n", /line 2: there is no symbol/],
    ["symbol,start,end\n", /no rows of members/],
    ["symbol\nA\nC\n", /no column of dates/],
    ["date,added,removed\n2024-01-01,A,C\n", /changes, and not members/],
    ["date,ticker,action\n2024-01-01,A,add\n", /changes, and not members/],
    ["symbol,start,end\nX,2024-01-01,\n", /none of the symbols of p/],
    ["symbol,start,end\nA,2025-01-01,\n", /dates of the two overlap/],
  ])("refuses %j", (members, message) =>
    expectRefusal("backtest p.csv -s ucrp --universe u.csv", message, { cwd: folder(members) }),
  );

  it("refuses undated prices, a missing file and a grid of universes", async () => {
    const cwd = folder(SPANS, `${SYMBOLS}\n${PRICES.join("\n")}\n`);
    await expectRefusal("backtest p.csv -s ucrp --universe u.csv", /needs .*dates/, { cwd });
    await expectRefusal("backtest demo -s ucrp --universe v.csv", /v\.csv/, { cwd });
    await expectRefusal("sweep demo -s ucrp --grid universe=u.csv,v.csv", /cannot vary/, { cwd });
  });
});

describe("a universe", () => {
  const FLAGS = "--universe u.csv --cost 0";
  const wealthsIn = (result) =>
    [...JSON.stringify(result).matchAll(/"finalWealth":([\d.]+)/g)].map(([, text]) => Number(text));
  const expectWealth = (result) =>
    expect(wealthsIn(result)).toContainEqual(expect.closeTo(WEALTH, 6));

  it.each([
    "backtest p.csv -s ucrp",
    "backtest p.csv -s ucrp --stress",
    "compare p.csv -s ucrp -s bcrp -s best-stock --threads 2",
    "sweep p.csv -s ucrp --grid every=1,2 --threads 2",
    "paper --feed p.csv -s ucrp --db run.db",
  ])("holds in %s", async (command) => {
    expectWealth(await cliJson(`${command} ${FLAGS}`, { cwd: folder() }));
  });

  it("shows a strategy with hindsight only what its members gained", async () => {
    // A gains most, but only after it has left.
    const prices = "date,A,B\n2024-01-01,10,10\n2024-01-02,9,11\n2024-01-03,90,12\n";
    const cwd = folder("symbol,start,end\nA,,2024-01-02\nB,,\n", prices);
    for (const strategy of ["best-stock", "bcrp"]) {
      const result = await cliJson(`backtest p.csv -s ${strategy} ${FLAGS}`, { cwd });
      expectClose(result.finalWealth, 12_000, 1e-6);
    }
  });

  it("has orders sell a holding that has left", async () => {
    const cwd = folder();
    writeFileSync(join(cwd, "h.csv"), "symbol,quantity\nA,100\n");
    const { orders } = await cliJson(`orders p.csv -s ucrp --holdings h.csv ${FLAGS}`, { cwd });
    const sides = Object.fromEntries(orders.map(({ symbol, side }) => [symbol, side]));
    expect(sides).toEqual({ A: "sell", "BRK-B": "buy", C: "buy" });
  });

  it("holds in the library, as an option of the run or of the market, or as a column", async () => {
    const cwd = folder();
    const options = { universe: join(cwd, "u.csv"), cost: 0 };
    const plain = await loadMarket(join(cwd, "p.csv"));
    const eligible = MEMBERS.map((row) => [...row].map(Number));
    const own = createMarket({
      symbols: SYMBOLS,
      prices: PRICES,
      times: TIMES,
      columns: { eligible },
    });
    for (const [k, [market, run]] of [
      [plain, options],
      [await load(cwd), { cost: 0 }],
      [own, { universe: "eligible", cost: 0 }],
    ].entries()) {
      expectWealth(await backtest(market, ucrp(), run));
      expectWealth(await compare(market, [ucrp()], run));
      expectWealth(await lastValueFrom(replay(market).pipe(trade(ucrp(), run))));
      for (const [name, feed] of Object.entries({ market, stream: replay(market) })) {
        const db = join(cwd, `${name}${k}.db`);
        expectWealth(await lastValueFrom(paper({ feed, strategy: ucrp(), db, ...run })));
      }
    }
    // C's prices begin only when it joins.
    const bars = replay(plain).pipe(
      map(({ time, prices: { C, ...rest } }) => ({
        time,
        prices: time < TIMES[2] ? rest : { ...rest, C },
      })),
    );
    expectWealth(await lastValueFrom(bars.pipe(trade(ucrp(), options))));
    const db = join(cwd, "late.db");
    expectWealth(await lastValueFrom(paper({ feed: bars, strategy: ucrp(), db, ...options })));
    await expect(
      backtest(await load(cwd), ucrp(), { universe: join(cwd, "p.csv") }),
    ).rejects.toThrow();
  });

  it("is read again when a paper run on a file resumes, from any folder", async () => {
    const cwd = folder(SPANS.replace("2024-01-14", ""), csv().replace(/2024-01-14.*/s, ""));
    await cliJson(`paper --feed p.csv -s ucrp --db run.db ${FLAGS}`, { cwd });
    writeFileSync(join(cwd, "u.csv"), SPANS);
    writeFileSync(join(cwd, "p.csv"), csv());
    expectWealth(await cliJson(["paper", "--db", join(cwd, "run.db")]));
  });

  it("is journalled with a stream's bars, so that a later file leaves the past alone", async () => {
    const cwd = folder();
    const options = {
      strategy: ucrp(),
      db: join(cwd, "run.db"),
      universe: join(cwd, "u.csv"),
      cost: 0,
    };
    const bars = PRICES.map((row, r) => ({
      time: TIMES[r],
      prices: Object.fromEntries(SYMBOLS.map((symbol, i) => [symbol, row[i]])),
    }));
    await lastValueFrom(paper({ ...options, feed: from(bars.slice(0, 4)) }));
    writeFileSync(options.universe, "date,symbols\n2024-01-15,BRK.B C\n");
    const heard = [];
    const onNotice = (text) => heard.push(text);
    expectWealth(await lastValueFrom(paper({ ...options, onNotice, feed: from(bars) })));
    expect(heard.join()).not.toMatch(/warning/);
  });

  it("holds on a server's feed, with a warm-up", async () => {
    const cwd = folder();
    writeFileSync(join(cwd, "w.csv"), csv(["2019-01-01", "2019-01-02"]));
    const [url] = await launch("serve p.csv --port 0", { cwd }).seen(/ws:\S+/);
    const command = `paper --feed ${url} -s ucrp --warmup-file w.csv --db run.db ${FLAGS}`;
    expectWealth(await cliJson(command, { cwd }));
  });
});

it("track refuses a market with a universe, which it could not keep to", async () => {
  const market = { ...(await loadMarket("demo")), universe: "members" };
  await expect(track(market, { model: "mvps" })).rejects.toThrow(/without a universe/);
});

const membership = indexFile("sp500-membership.csv");

withIndex("the members of the S&P 500", () =>
  withLaterDatasets("on us-20", () => {
    it.each([
      ["ucrp", "1", 79479.35238],
      ["ucrp", "quarter", 81937.00476],
      ["inverse-volatility", "1", 74102.16513],
      ["inverse-volatility", "quarter", 76578.01371],
    ])("%s every %s ends at the reference value", async (strategy, every, expected) => {
      const command = `backtest us-20 --from 2005-01-03 -s ${strategy} --every ${every} --universe`;
      expectClose((await cliJson([...command.split(" "), membership])).finalWealth, expected, 1e-6);
    });
  }),
);
