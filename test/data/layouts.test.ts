import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";
import { backtest, loadMarket } from "trimtab";
import { olmar2 } from "trimtab/strategies";
import { describe, expect, it } from "vitest";
import { RowStore } from "../../src/data/prices/row-store.js";
import { cli, cliJson, expectRefusal } from "../support/cli.js";
import { fixture } from "../support/files.js";
import { dayOf, randomWalk, wideCsv } from "../support/markets.js";
import { slowIt, stockFile, withStocks } from "../support/needs.js";
import { readFile, readFolder, tableOf } from "../support/tables.js";

const day = (n) => Date.UTC(2024, 2, n);
const EXPECTED = {
  symbols: ["AAA", "BBB"],
  times: [day(12), day(13)],
  prices: [
    [10.5, 1200],
    [11, 1250.25],
  ],
};
const CLEAN = "Date,AAA,BBB\n2024-03-12,10.5,1200\n2024-03-13,11,1250.25\n";

describe("the samples", () => {
  it.each(readdirSync(fixture("layouts/same")))("%s gives the same result", async (name) => {
    const { summary } = await backtest(
      await loadMarket(fixture(`layouts/same/${name}`)),
      olmar2(),
      { capital: 1 },
    );
    expect(summary).toMatchObject({
      finalWealth: expect.closeTo(0.9193807536, 10),
      periods: 19,
      warnings: [],
    });
  });

  const awkward = (name) => [
    "backtest",
    fixture(`layouts/awkward/${name}.csv`),
    ..."-s ucrp --cost 0 --capital 1".split(" "),
  ];

  it.each([
    ["late-listing", { finalWealth: expect.closeTo(1.21, 12) }],
    ["halt", { finalWealth: expect.closeTo(1.35, 12) }],
    [
      "first-period-loss",
      { finalWealth: expect.closeTo(0.88, 12), maxDrawdown: expect.closeTo(0.2, 12) },
    ],
    [
      "unadjusted-split",
      { warnings: [expect.stringMatching(/AAA on 2024-03-06 looks like a 4-for-1 split/)] },
    ],
  ])("%s runs", async (name, summary) =>
    expect(await cliJson(awkward(name))).toMatchObject(summary),
  );

  it.each([
    ["infinite-price", /line 3.*AAA/],
    ["conflicting-rows", /2024-03-05/],
    ["ambiguous-dates", /--date-format/],
    ["web-page", /web page, not prices/],
  ])("%s exits 2", (name, message) => expectRefusal(awkward(name), message));

  it("standard input is read, and one line says what it held", async () => {
    const input = gzipSync(readFileSync(fixture("layouts/same/yfinance.csv")));
    const { stderr, status } = await cli("backtest -", {
      input,
      env: { TZ: "Pacific/Kiritimati", LC_ALL: "de_DE.UTF-8" },
    });
    expect([status, stderr]).toEqual([
      0,
      'stdin: 20 rows, 3 symbols, 2024-03-04 to 2024-03-29; prices from "Close"; volumes from "Volume"; left out: High, Low, Open\n',
    ]);
  });
});

function workbook(rows) {
  const cell = (value, c, r) => {
    const at = `r="${"ABC"[c]}${r + 1}"`;
    return typeof value === "number"
      ? `<c ${at}><v>${value}</v></c>`
      : `<c ${at} t="inlineStr"><is><t>${value}</t></is></c>`;
  };
  const schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  return zipSync({
    "xl/workbook.xml": strToU8(
      `<workbook xmlns:r="${schema}"><sheets><sheet name="Prices" sheetId="1" r:id="a"/></sheets></workbook>`,
    ),
    "xl/_rels/workbook.xml.rels": strToU8(
      `<Relationships><Relationship Id="a" Type="${schema}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    ),
    "xl/worksheets/sheet1.xml": strToU8(
      `<worksheet><sheetData>${rows.map((row, r) => `<row r="${r + 1}">${row.map((value, c) => cell(value, c, r)).join("")}</row>`).join("")}</sheetData></worksheet>`,
    ),
  });
}

describe("other ordinary files", () => {
  it.each(
    Object.entries({
      "a pandas index": ",Date,AAA,BBB\n0,2024-03-12,10.5,1200\n1,2024-03-13,11,1250.25",
      "an unnamed date column": CLEAN.replace("Date", ""),
      "R's row names": '"AAA" "BBB"\n2024-03-12 10.5 1200\n2024-03-13 11 1250.25\n',
      "the date last": "AAA,BBB,date\n10.5,1200,2024-03-12\n11,1250.25,2024-03-13\n",
      "titles, comments and a footnote": `# made by a script\nMy prices\nExported,2024-04-01\nRows,2\n\n${CLEAN}\nSource: the exchange\n`,
      "a row of units": CLEAN.replace("\n", "\n,USD,USD\n"),
      "trailing separators": CLEAN.replaceAll("\n", ",,\n"),
      "Excel's sep line": `sep=;\n${CLEAN.replaceAll(",", ";")}`,
      "two exports joined":
        "Date,AAA,BBB\n2024-03-12,10.5,1200\nDate,AAA,BBB\n2024-03-13,11,1250.25\n",
      "spaces before quotes":
        'Date, "AAA", "BBB"\n2024-03-12, "10.5", "1,200"\n2024-03-13, "11", "1,250.25"\n',
      "yfinance grouped by ticker":
        "Ticker,AAA,AAA,BBB,BBB\nPrice,Close,Adj Close,Close,Adj Close\nDate,,,,\n2024-03-12,1,10.5,1,1200\n2024-03-13,1,11,1,1250.25\n",
      "yfinance with serial dates":
        "Price,Close,Close,Open,Open\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n45363,10.5,1200,1,1\n45364,11,1250.25,1,1\n",
      "joined headings":
        "Date,AAA.Close,AAA.Adjusted,BBB.Close,BBB.Volume\n2024-03-12,1,10.5,1200,7\n2024-03-13,1,11,1250.25,7\n",
      "long, without a header":
        "2024-03-13,BBB,1250.25\n2024-03-12,AAA,10.5\n2024-03-12,BBB,1200\n2024-03-13,AAA,11\n",
      "long, in mixed case":
        "TICKER,Day,PX_LAST\nAAA,2024-03-12,10.5\nBBB,2024-03-12,1200\naaa,2024-03-13,11\nBBB,2024-03-13,1250.25\n",
      "local midnights": CLEAN.replace(/-1\d/g, "$& 00:00:00+09:00"),
      "a column of remarks":
        "Date,AAA,BBB,Note\n2024-03-12,10.5,1200,fine\n2024-03-13,11,1250.25,checked\n",
      "a zip": zipSync({ "prices.csv": strToU8(CLEAN) }),
      "a workbook": workbook([
        ["Date", "AAA", "BBB"],
        [45363, 10.5, 1200],
        [45364, 11, 1250.25],
      ]),
    }),
  )("%s", async (_, content) => expect(tableOf(await readFile(content))).toEqual(EXPECTED));

  it.each([
    ["AAA,BBB\n10.5,1200\n11,1250.25\n", ["AAA", "BBB"]],
    ["10.5,1200\n11,1250.25\n", ["S01", "S02"]],
    ["   1.05e+01   1.2e+03\n   1.1e+01   1.25025e+03\n", ["S01", "S02"]],
    [",0,1\n0,10.5,1200\n1,11,1250.25\n", ["0", "1"]],
    ["7203,6758\n10.5,1200\n11,1250.25\n", ["7203", "6758"]],
    ["LOW,T\n10.5,1200\n11,1250.25\n", ["LOW", "T"]],
    ["a,A\n10.5,1200\n11,1250.25\n", ["a", "A"]],
    ["period,symbol,price\n1,A,10.5\n1,B,1200\n2,A,11\n2,B,1250.25\n", ["A", "B"]],
  ])("undated: %j", async (content, symbols) =>
    expect(tableOf(await readFile(content))).toEqual({ ...EXPECTED, symbols, times: null }),
  );

  it("a folder lines up different calendars, joins a symbol's files, and fills nothing in", async () => {
    const market = await readFolder({
      "AAA-1d-2024-03.csv": "Date,Close\n03/12/2024,1\n03/14/2024,3\n",
      "AAA-1d-2024-04.csv": "Date,Close\n04/01/2024,4\n",
      "BBB.csv.gz": gzipSync("Date,Close\n2024-03-13,5\n2024-03-14,6\n"),
      "README.txt": "Prices from a friend.",
    });
    expect(tableOf(market)).toEqual({
      symbols: ["AAA", "BBB"],
      times: [12, 13, 14, 32].map(day),
      prices: [
        [1, null],
        [null, 5],
        [3, 6],
        [4, null],
      ],
    });
  });

  it("ticks become bars, in or out of order, and are refused without --period", async () => {
    const ticks = [
      "10:00:01Z,A,1",
      "10:00:59Z,A,2",
      "11:00:30+01:00,B,5",
      "10:01:00Z,A,3",
      "10:03:10Z,B,6",
    ].map((tick) => `2024-03-12T${tick}`);
    for (const rows of [ticks, ticks.toReversed()]) {
      const content = ["time,symbol,price", ...rows].join("\n");
      expect(tableOf(await readFile(content, { period: "1m" }))).toMatchObject({
        times: [1, 2, 4].map((minute) => Date.UTC(2024, 2, 12, 10, minute)),
        prices: [
          [2, 5],
          [3, null],
          [null, 6],
        ],
      });
      await expect(readFile(content)).rejects.toThrow(/--period/);
    }
  });

  it("selects dates and assets", async () => {
    expect(
      tableOf(
        await readFile(`${CLEAN}2024-04-01,oops,1\n`, { to: "2024-03", assets: ["BBB", "AAA"] }),
      ).prices,
    ).toEqual([
      [1200, 10.5],
      [1250.25, 11],
    ]);
    expect(
      await loadMarket("demo", { from: "2021-01-05", to: "2021-01-07", assets: ["ECHO"] }),
    ).toMatchObject({ rows: 3, symbols: ["ECHO"], synthetic: true });
  });

  it("relatives are suggested, and start from a price of 1", async () => {
    const content = "A,B\n1.25,\n0.75,0.875\n1.125,1.125\n";
    expect((await readFile(content)).warnings).toEqual([
      expect.stringMatching(/--input relatives/),
    ]);
    expect(tableOf(await readFile(content, { input: "relatives" })).prices).toEqual([
      [1, null],
      [1.25, 1],
      [0.9375, 0.875],
      [1.0546875, 0.984375],
    ]);
  });

  it("an exact duplicate row is dropped with a warning", async () => {
    const market = await readFile(`${CLEAN}2024-03-12,10.5,1200\n`);
    expect([tableOf(market), market.warnings]).toEqual([
      EXPECTED,
      [expect.stringMatching(/1 duplicate row.*2024-03-12/)],
    ]);
  });

  it("the whole column settles the date order and the decimal mark, however late", async () => {
    const rows = Array.from(
      { length: 12_000 },
      (_, k) => `01/02/2024 00:00:${(k / 1000).toFixed(3).padStart(6, "0")};1.234`,
    );
    const { times, prices } = tableOf(
      await readFile(["Date;A", ...rows, "13/02/2024 00:00;1.234,5"].join("\n")),
    );
    expect([times[0], prices[0]]).toEqual([Date.UTC(2024, 1, 1), [1234]]);
  });

  it("flags settle what the column cannot", async () => {
    const { times, prices } = tableOf(
      await readFile("Date;A\n01/02/2024;1.234\n", { dateFormat: "DD/MM/YYYY", decimal: "point" }),
    );
    expect([times, prices]).toEqual([[Date.UTC(2024, 1, 1)], [[1.234]]]);
  });
});

slowIt.each([
  [CLEAN.replace("11,", "0,"), /line 3: the price of AAA is 0/],
  [CLEAN.replace("10.5,1200", "abc,def"), /line 2: the price of AAA is "abc"/],
  [CLEAN.replace("11,", ""), /line 3: 2 cells where 3/],
  [CLEAN.replace("1200", "1,200"), /line 2: 4 cells where 3/],
  [CLEAN.replace("03-12", "02-30"), /line 2: cannot read the date "2024-02-30"/],
  [CLEAN.replace("BBB", "AAA"), /two columns of prices for AAA/],
  [CLEAN.replace("11,", '"11,'), /line 3: a quotation mark/],
  [
    CLEAN.replace("\n2024-03-13", "\nholiday\n2024-03-13"),
    /line 3: cannot read the date "holiday"/,
  ],
  ["A,B\n10.5,oops\n11,12\n", /line 2: the price of B/],
  ["Date;A\n2024-03-12;1.234\n", /--decimal/],
  ["Date;A\n2024-03-12;1.5\n2024-03-13;1,5\n", /line 3.*decimal mark/],
  ["Date,A\n24/03/04,1\n24/03/05,1\n24/03/13,1\n", /--date-format/],
  ["Date,Open,High,Low\n2024-03-12,1,2,1\n", /--price-column/],
  ["Symbol,2024-03-12,2024-03-13,2024-03-14\nAAA,1.5,2,3\n", /Transpose/],
  ["1,".repeat(3e6), /a line of over 2 MB/],
  [
    [0, 1].map((row) => Array.from({ length: 20_001 }, (_, i) => (row ? 1 : `A${i}`))).join("\n"),
    /more than 20000 symbols/,
  ],
  [gzipSync(CLEAN).subarray(0, 30), /damaged gzip/],
  ["", /is empty/],
])("refuses a faulty file: case %#", async (content, message) => {
  await expect(readFile(content)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

describe("a large clean file", () => {
  const prices = randomWalk(4000, 5).map((row, r) =>
    row.map((price, i) =>
      r % 97 === 50 + i ? null : Number(price.toPrecision(1 + ((r + i) % 17))),
    ),
  );
  const lines = wideCsv(prices).split("\n");

  it.each([",", "\t"])("reads exactly, gaps and all, with %j between cells", async (delimiter) => {
    expect(tableOf(await readFile(lines.join("\n").replaceAll(",", delimiter))).prices).toEqual(
      prices,
    );
  });

  it.each([
    [`${dayOf(2999)},1,2,3,0,5`, /line 3001: the price of A3 is 0/],
    [`${dayOf(2999)},1,2,3,true,5`, /line 3001: the price of A3 is "true"/],
    [`${dayOf(2999)},1,2,3,4`, /line 3001: 5 cells/],
    [`${dayOf(2998)},1,2,3,4,5`, /line 3001: A0 has two different prices/],
  ])("names the line of a fault deep inside: %s", async (line, message) => {
    await expect(readFile(lines.with(3000, line).join("\n"))).rejects.toThrow(message);
  });
});

it("rows that spill to disk come back the same, also as they grow wider", () => {
  const stores = [new RowStore(), new RowStore(300_000)];
  for (let r = 0; r < 30_000; r++)
    for (const store of stores)
      store.append(
        r,
        Float64Array.from({ length: 1 + (r >> 13) }, (_, i) => r + i),
      );
  const [kept, spilled] = stores.map((store) =>
    Array.from(store.blocks([3, 0]), ({ times, prices }) => [[...times], [...prices]]),
  );
  expect(spilled).toEqual(kept);
  expect(spilled.at(-1)[1].slice(-2)).toEqual([30_002, 29_999]);
});

withStocks("a real workbook", () => {
  it("equals its CSV", async () => {
    expect(tableOf(await loadMarket(stockFile("mvps-a.xlsx")))).toEqual(
      tableOf(await loadMarket(stockFile("mvps-a.csv"))),
    );
  });
});
