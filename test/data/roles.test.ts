// Known prices, written in a random layout, come back or are refused: never as other numbers.

import iconv from "iconv-lite";
import { expect, it } from "vitest";
import { gaussian } from "../../src/math/random.js";
import { dice } from "../combinations/draw.js";
import { draws } from "../support/long.js";
import { dayOf } from "../support/markets.js";
import { readBytes, readFile, readFolder, tableOf } from "../support/tables.js";

const DRAWS = Number(process.env.TRIMTAB_DRAWS ?? draws(1500));
const FIELDS = [
  "date",
  "symbol",
  "open",
  "high",
  "low",
  "close",
  "volume",
  "change",
  "id",
  "average",
];
// The last three are in no list of headings.
const LANGUAGES = [
  ["utf8", "Date Ticker Open High Low Close Volume Change id sma20"],
  ["windows-1252", "Datum Symbol Eröffnung Hoch Tief Schluss Volumen Veränderung Nummer Schnitt"],
  ["shift_jis", "日付 銘柄 始値 高値 安値 終値 出来高 前日比 番号 移動平均"],
  ["gbk", "日期 代码 开盘 最高 最低 收盘 成交量 涨跌额 序号 均线"],
  ["utf8", "Päivä Tunnus Avaus Ylin Alin Päätös Vaihto Muutos Numero Keskiarvo"],
  ["utf8", "Ημέρα Σύμβολο Άνοιγμα Υψηλό Χαμηλό Κλείσιμο Όγκος Μεταβολή Αριθμός Μέσος"],
  ["utf8", "วันที่ หุ้น เปิด สูงสุด ต่ำสุด ปิด ปริมาณ เปลี่ยน ลำดับ เฉลี่ย"],
];
const TICKERS = ["AAA", "TS", "LOW", "NAV", "BRK.B", "COIN", "T", "OPEN", "VOL", "DATA"];

function barsOf({ random, pick }, symbol, rows) {
  const [pace, gap] = [pick([0.005, 0.02]), pick([0, 0.3, 0.6])];
  const round = (value) => Number(value.toFixed(3));
  let close = 20 + 300 * random();
  let average = close;
  return Array.from({ length: rows }, (_, r) => {
    const [before, open] = [close, close * Math.exp(gap * pace * gaussian(random))];
    close = open * Math.exp(pace * gaussian(random));
    average = 0.8 * average + 0.2 * close;
    return {
      date: dayOf(r),
      symbol,
      open: round(open),
      high: round(Math.max(open, close) * (1 + pace * random())),
      low: round(Math.min(open, close) * (1 - pace * random())),
      close: round(close),
      volume: Math.round(5000 * Math.exp(0.6 * gaussian(random))),
      change: round(close - before),
      id: 700 + r,
      average: round(average),
    };
  });
}

function write(seed) {
  const roll = dice(seed);
  const { pick, chance, random, whole } = roll;
  const shuffled = (items) =>
    items
      .map((item) => [random(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const layout = pick(["wide", "single", "single", "long", "pairs"]);
  const rows = whole(10, 60);
  const symbols = shuffled(TICKERS).slice(0, layout === "single" ? 1 : whole(2, 6));
  const series = symbols.map((symbol) => barsOf(roll, symbol, rows));
  const [encoding, words] = pick(LANGUAGES);
  const word = (field) => words.split(" ")[FIELDS.indexOf(field)];
  let [header, lines] = [[], []];
  if (layout === "wide") {
    header = [word("date"), ...symbols];
    lines = series[0].map(({ date }, r) => [date, ...series.map((bars) => bars[r].close)]);
  } else if (layout === "pairs") {
    for (const [k, bars] of series.entries())
      series[k] = bars.filter((_, r) => r === 0 || chance(0.85));
    header = symbols.flatMap((symbol) => [word("date"), symbol]);
    lines = Array.from({ length: rows }, (_, r) =>
      series.flatMap((bars) => [bars[r]?.date, bars[r]?.close]),
    );
  } else {
    const extras = ["volume", "change", "id"].filter(() => chance(0.4));
    const bar = chance(0.7)
      ? ["open", "high", "low", "close", ...(chance(0.3) ? ["average"] : [])]
      : ["close"];
    const chosen = ["date", ...(layout === "long" ? ["symbol"] : []), ...bar, ...extras];
    const fields = chance(0.5) ? chosen : shuffled(chosen);
    header = fields.map(word);
    const bars = chance(0.5)
      ? series.flat()
      : series.flat().sort((a, b) => a.date.localeCompare(b.date));
    lines = bars.map((entry) => fields.map((field) => entry[field]));
  }
  if (layout !== "pairs" && chance(0.3)) lines.reverse();
  const text = [...(chance(0.75) ? [header] : []), ...lines]
    .map((line) => line.join(","))
    .join("\n");
  return { bytes: iconv.encode(text, encoding), series, text };
}

it(`gives the right prices or a refusal, on ${DRAWS} layouts`, {
  timeout: 60_000 + 50 * DRAWS,
}, async () => {
  const wrong = [];
  let refused = 0;
  for (let seed = 1; seed <= DRAWS; seed++) {
    const { bytes, series, text } = write(seed);
    const read = await readBytes(bytes).then(tableOf, (error) => error);
    if (read instanceof Error) {
      expect(read.name, `seed ${seed}: ${read.stack}`).toBe("InputError");
      refused++;
      continue;
    }
    const got = read.symbols.map((_, i) =>
      read.prices.flatMap((row, r) => (row[i] ? [`${read.times?.[r]} ${row[i]}`] : [])).join(),
    );
    const wanted = series.map((bars) =>
      bars.map(({ date, close }) => `${Date.parse(date)} ${close}`).join(),
    );
    if (got.sort().join("|") !== wanted.sort().join("|"))
      wrong.push(`seed ${seed}: ${text.split("\n", 3).join(" / ")}`);
  }
  expect(wrong).toEqual([]);
  // Refusing everything would be right too, and of no use.
  expect(refused).toBeLessThan(0.12 * DRAWS);
});

const ROWS = [
  [50.1, 20.4],
  [50.9, 20.1],
  [50.2, 20.6],
  [51.3, 20.2],
];
const body = (line) => ROWS.map((row, r) => line(dayOf(r + 12), ...row)).join("\n");

it.each([
  [
    "Bloomberg's titles",
    `AAA US Equity,,,BBB LN Equity,\nDate,PX_LAST,,Date,PX_LAST\n${body((d, a, b) => `${d},${a},,${d},${b}`)}`,
    {},
    ["AAA US Equity", "BBB LN Equity"],
  ],
  [
    "dates after their prices",
    `AAA,Date,BBB,Date\n${body((d, a, b) => `${a},${d},${b},${d}`)}`,
    {},
    ["AAA", "BBB"],
  ],
  [
    "fields in brackets",
    `Date,AAA (Close),BBB (Close)\n${body((...row) => row.join())}`,
    {},
    ["AAA", "BBB"],
  ],
  [
    "columns by number",
    `x,Close,y,z\n${body((d, a, b) => `${d},7,${a},${b}`)}`,
    { priceColumn: "3,4" },
    ["y", "z"],
  ],
  [
    "a forced layout",
    `Date,Price,Value\n${body((...row) => row.join())}`,
    { layout: "wide" },
    ["Price", "Value"],
  ],
  [
    "a chosen date",
    `Filed,AAA,BBB,When\n${body((d, a, b) => `2020-05-05,${a},${b},${d}`)}`,
    { dateColumn: "When" },
    ["AAA", "BBB"],
  ],
  [
    "chosen symbols",
    `d,k,Name,p,q\n${body((d, a, b) => `${d},1,x,${a},3.5\n${d},2,x,${b},4.5`)}`,
    { symbolColumn: "k", priceColumn: "p" },
    ["1", "2"],
  ],
  [
    "dates across the top",
    [
      ["Ticker", "Name", ...ROWS.map((_, r) => dayOf(r + 12))],
      ["AAA", "A Inc", ...ROWS.map(([a]) => a)],
      ["BBB", "B plc", ...ROWS.map(([, b]) => b)],
    ].join("\n"),
    { layout: "transposed" },
    ["AAA", "BBB"],
  ],
])("reads %s", async (_, text, options, symbols) => {
  const times = ROWS.map((_, r) => Date.parse(dayOf(r + 12)));
  expect(tableOf(await readFile(text, options))).toEqual({ symbols, prices: ROWS, times });
});

it("does not take an asset with one price for the high of others", async () => {
  const rows = [
    "84.31,95.38,71.06,77.42",
    "84.85,,65.70,79.14",
    "84.55,,66.11,79.03",
    "89.53,,66.87,84.56",
    "95.61,,72.15,89.33",
    "104.69,,78.01,94.21",
    ",,75.07,93.52",
    "111.47,,73.77,94.48",
    "106.65,,80.62,",
  ];
  expect((await readBytes(`A1,A2,A3,A4\n${rows.join("\n")}`)).symbols).toHaveLength(4);
});

it("warns of a symbol that is in one row only", async () => {
  const rows = Array.from({ length: 12 }, (_, r) => [
    `${dayOf(r)},${r === 3 ? "ABX" : "ABC"},${50 + (r % 3)}`,
    `${dayOf(r)},XYZ,${20 + (r % 2)}`,
  ]);
  const { warnings } = await readBytes(["date,symbol,close", ...rows.flat()].join("\n"));
  expect(warnings).toEqual([expect.stringContaining("only one price for ABX")]);
});

it("finds a column of symbols that changes only far down", async () => {
  const lines = ["X1", "X2"].flatMap((symbol, k) =>
    Array.from(
      { length: 4000 },
      (_, r) => `${dayOf(r)},${symbol},EU,${10 * (k + 1) + (r % 7) / 100}`,
    ),
  );
  expect((await readFile(["Tag,Papier,Ort,Schluss", ...lines].join("\n"))).symbols).toEqual([
    "X1",
    "X2",
  ]);
});

it("joins a symbol's yearly files, but not two that trade side by side", async () => {
  const file = (first, price) =>
    `Date,Close\n${dayOf(first)},${price}\n${dayOf(first + 1)},${price + 1}\n`;
  const yearly = {
    "A_2020.csv": file(0, 10),
    "A_2021.csv": file(366, 12),
    "bond-2030.csv": file(0, 98),
    "bond-2040.csv": file(0, 90),
  };
  expect((await readFolder(yearly)).symbols).toEqual(["A", "bond-2030", "bond-2040"]);
  expect((await readFolder(yearly, { assets: ["A"] })).rows).toBe(4);
  await expect(readFolder({ "old.csv": file(0, 10), "new.csv": file(366, 12) })).rejects.toThrow(
    /one symbol's history/,
  );
});

it("takes returns with percent signs, and refuses prices as returns", async () => {
  const text = "Date,A\n2024-03-04,10%\n2024-03-05,-50%\n2024-03-06,25%\n";
  await expect(readFile(text)).rejects.toThrow(/--input/);
  expect(tableOf(await readFile(text, { input: "percent" })).prices.flat()).toEqual([
    1, 1.1, 0.55, 0.6875,
  ]);
  await expect(
    readFile(`Date,A,B\n${body((...row) => row.join())}`, { input: "returns" }),
  ).rejects.toThrow(/may be prices/);
});
