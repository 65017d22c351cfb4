// Long unquoted files are read in place, and their roles come from their first rows alone.
import { expect, it } from "vitest";
import { dayOf, randomWalk } from "../support/markets.js";
import { readFile, readFolder, tableOf } from "../support/tables.js";

const walk = randomWalk(300, 2);
const bars = (asset) =>
  walk.map((prices, r) => `${dayOf(r)},${prices[asset].toFixed(2)},${1000 + ((r * 7919) % 5000)}`);
const file = (lines) => `Date,Close,Volume\n${lines.join("\n")}\n`;

it("reads odd cells as it does when every cell is quoted", async () => {
  const odd = ["", "NaN", " 1.5", "1.", ".5", "$2", "1e1", "01.50", "1.2345678901234567", "7"];
  const rows = walk.map((_, r) => [
    "Zürich 東京",
    dayOf(r >> 1),
    r % 2 ? "AAA" : "BBB",
    odd[r % 23] ?? "1.25",
    ["0", "1.5K", "", "12"][r % 7] ?? "300",
  ]);
  const [bare, quoted] = await Promise.all(
    ["", '"'].map((quote) =>
      readFile(
        [["Exchange", "Date", "Symbol", "Close", "Volume"], ...rows]
          .map((row) => row.map((cell) => quote + cell + quote).join(";"))
          .join("\n"),
      ),
    ),
  );
  expect(tableOf(bare)).toEqual(tableOf(quoted));
  expect(bare.volumes()).toEqual(quoted.volumes());
  expect(bare.volumes()).toContain(1500);
});

it("judges each file of a folder by its own content", async () => {
  const returns = walk.map((_, r) => `${dayOf(r)},${(Math.sin(r) / 100).toFixed(4)},100`);
  await expect(readFolder({ "A.csv": file(bars(0)), "B.csv": file(returns) })).rejects.toThrow(
    /B\.csv.*--input returns/,
  );
});

it("notices another kind of date below the first rows", async () => {
  await expect(readFile(file(bars(0).with(250, "03/04/2031,1.5,100")))).rejects.toThrow(
    /more than one order/,
  );
});

it("refuses a mistyped --assets before it reaches a faulty row", async () => {
  const files = {
    "AAA.csv": file(bars(0).with(250, `${dayOf(250)},0,1`)),
    "BBB.csv": file(bars(1)),
  };
  await expect(readFolder(files, { assets: ["AAA", "BBX"] })).rejects.toThrow(/no symbol "BBX"/);
});
