import { loadMarket, parseMarket } from "trimtab";
import { expect, it } from "vitest";
import { cliJson } from "../support/cli.js";
import { scratch } from "../support/files.js";

const DAYS = [
  ["2025-01-02", 90],
  ["2025-04-01", 93],
  ["2025-07-01", 96],
  ["2025-10-01", 100],
];
const FIELDS = ["Open", "High", "Low", "Close", "Adj Close"];
const file = (header, row) =>
  `${header}\n${DAYS.map(([day, adjusted], k) => row(day, `100,101,99,100,${adjusted}`, k)).join("\n")}\n`;
const SINGLE = file(`Date,${FIELDS}`, (day, bar) => `${day},${bar}`);
const both = (day, bar) => `${day},${bar},${bar}`;
const wealth = async (text, flags, more = {}) =>
  (
    await cliJson(`backtest p.csv -s market --cost 0 ${flags}`, {
      cwd: scratch({ "p.csv": text, ...more }),
    })
  ).finalWealth;

it.each([
  ["one asset", SINGLE],
  ["long", file(`Date,Symbol,${FIELDS}`, (day, bar) => `${day},A,${bar}\n${day},B,${bar}`)],
  ["joined", file(`Date,${["A", "B"].flatMap((s) => FIELDS.map((f) => `${s}.${f}`))}`, both)],
  ["stacked", file(`Price,${FIELDS},${FIELDS}\nTicker,A,A,A,A,A,B,B,B,B,B`, both)],
  ["a gap in the adjusted close", SINGLE.replace(",93", ",")],
  [
    "returns",
    file(
      "Date,Open,High,Low,PRC,RET",
      (day, _, k) => `${day},100,101,99,100,${k === 2 ? 1 / 9 : 0}`,
    ),
  ],
])("adjusts the open, high and low as the close is: %s", async (_, text) => {
  for (const column of ["Open", "High", "Low"])
    expect(await wealth(text, `--price-column ${column}`)).toBeCloseTo(100_000 / 9, 6);
});

it("finds the adjusted close by content where there are no headings", async () => {
  let close = 100;
  const rows = Array.from({ length: 28 }, (_, k) => {
    const open = close;
    close *= 1 + 0.02 * Math.sin(k * k + 1);
    const range = [Math.max(open, close) + 0.3, Math.min(open, close) - 0.3];
    return [
      `2025-01-${`${k + 1}`.padStart(2, "0")}`,
      open,
      ...range,
      close,
      close * (k < 9 ? 0.9 : 1),
    ];
  });
  expect(await wealth(rows.join("\n"), "--price-column 2")).toBeCloseTo(
    (10_000 * rows[27][1]) / 90,
    6,
  );
});

it("leaves a named close, and prices with --actions, as traded", async () => {
  expect(await wealth(SINGLE, "--price-column Close")).toBe(10_000);
  const actions = { "a.csv": "date,symbol,split,dividend\n2025-10-01,p,,5\n" };
  expect(await wealth(SINGLE, "--price-column Open --actions a.csv", actions)).toBeCloseTo(
    10_500,
    6,
  );
});

it.each([
  [() => loadMarket(Buffer.from(SINGLE)), /use parseMarket/],
  [() => loadMarket(SINGLE), /use parseMarket/],
  [() => loadMarket(), /takes one path/],
  [() => loadMarket(new URL("file:///p.csv")), /fileURLToPath/],
  [() => loadMarket(Promise.resolve("demo")), /Await/],
  [() => loadMarket("demo", null), /options must be an object/],
  [() => parseMarket(SINGLE, null), /options must be an object/],
  [() => parseMarket(SINGLE, "p.csv"), /options must be an object/],
  [() => parseMarket("prices.csv"), /use loadMarket/],
])("names the remedy for a wrong argument: case %#", async (call, message) => {
  await expect(call()).rejects.toThrow(message);
});
