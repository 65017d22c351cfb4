import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { loadMarket, parseMarket } from "trimtab";
import { describe, expect, it } from "vitest";
import { memorySource } from "../../src/data/bytes/source.js";
import { tablesOf } from "../../src/data/rows/table.js";
import { scratch } from "../support/files.js";
import { needing } from "../support/needs.js";
import { tableOf } from "../support/tables.js";

const fixture = (name) => join("test/fixtures/formats", name);
const bytesOf = (name) => readFileSync(fixture(name));
const PRICES = [
  [10.1, 20.5],
  [10.2, 20.25],
  [10.4, 21],
  [10.3, 22],
];
const DAYS = ["2023-12-28", "2023-12-29", "2024-01-02", "2024-01-03"].map(Date.parse);
const WRITTEN = { symbols: ["A/B", "^C"], times: DAYS, prices: PRICES };

async function rowsIn(bytes) {
  const [table] = await tablesOf(memorySource("p", bytes));
  const rows = [];
  for await (const batch of table.batches()) rows.push(...batch.rows);
  return rows;
}

describe("files that pandas, Arrow and SciPy wrote", () => {
  it.each([
    "lz4.feather",
    "zstd.feather",
    "long.feather",
    "tokyo.arrows",
    "tokyo.parquet",
    "named.mat",
    "struct.mat",
  ])("reads %s from its path, and from its bytes alone", async (name) => {
    expect(tableOf(await loadMarket(fixture(name)))).toEqual(WRITTEN);
    expect(tableOf(await parseMarket(bytesOf(name)))).toEqual(WRITTEN);
  });

  it.each(["periods.parquet", "periods.feather"])("dates %s as pandas ends them", async (name) => {
    const [units, ...rows] = await rowsIn(bytesOf(name));
    const columns = Object.fromEntries(units.map((unit, c) => [unit, rows.map((row) => row[c])]));
    expect(columns).toEqual(JSON.parse(`${bytesOf("periods.json")}`));
  });

  it.each(["lz4.feather", "tokyo.arrows", "named.mat", "struct.mat"])(
    "refuses %s when it is cut short",
    (name) => expect(parseMarket(bytesOf(name).subarray(0, -30))).rejects.toThrow(/damaged/),
  );
});

describe("a partitioned folder", () => {
  it.each(["by-symbol-and-year", "by-year", "by-date", "by-day"])("reads %s", async (name) => {
    const folder = scratch({ _SUCCESS: "", "._SUCCESS.crc": "crc" });
    cpSync(fixture(name), folder, { recursive: true });
    expect(tableOf(await loadMarket(folder))).toEqual(WRITTEN);
    expect(tableOf(await loadMarket(`./${fixture(name)}/`))).toEqual(WRITTEN);
  });

  it("is refused if a partition is empty", async () => {
    const folder = scratch({});
    cpSync(fixture("by-date"), folder, { recursive: true });
    writeFileSync(join(folder, "date=2024-01-02/part-0.parquet"), "");
    await expect(loadMarket(folder)).rejects.toThrow(/2024-01-02.*empty or damaged/);
  });
});

describe("a MATLAB file", () => {
  it("with several matrices needs one to be chosen", async () => {
    const path = fixture("several.mat");
    await expect(loadMarket(path)).rejects.toThrow(/close \(4 × 3\), volume \(4 × 2\).*--sheet/);
    await expect(loadMarket(path, { sheet: "open" })).rejects.toThrow(/no matrix "open"/);
    const market = await loadMarket(path, { sheet: "close" });
    expect(tableOf(market)).toMatchObject({ times: DAYS, prices: PRICES });
  });

  it("of version 7.3 is refused with the remedy", () =>
    expect(parseMarket(Buffer.from("MATLAB 7.3 MAT-file".padEnd(600, "\0")))).rejects.toThrow(
      "'-v7'",
    ));
});

const published = (name) => join(process.env.TRIMTAB_DATA ?? "", "../mat", name);

needing("the papers' MATLAB files in mat/, beside TRIMTAB_DATA", existsSync(published("djia.mat")))(
  "published MATLAB files",
  () => {
    it.each([
      ["djia.mat", 0.8127260665],
      ["FF25EUnew.mat", 13.05193183],
      ["FF49new.mat", 235.4786743],
    ])("gives the wealth of equal weights on %s", async (name, expected) => {
      const { prices } = tableOf(await loadMarket(published(name), { input: "relatives" }));
      let wealth = 1;
      for (const [t, row] of prices.slice(1).entries())
        wealth *= row.reduce((sum, price, i) => sum + price / prices[t][i], 0) / row.length;
      expect(wealth / expected).toBeCloseTo(1, 9);
    });
  },
);

it.each(["true", "1"])('reads a workbook with date1904="%s"', async (declared) => {
  const row = (r, day, price) =>
    `<row r="${r}"><c r="A${r}" s="1"><v>${day}</v></c><c r="B${r}"><v>${price}</v></c></row>`;
  const parts = {
    "xl/workbook.xml": `<workbook xmlns:r="r"><workbookPr date1904="${declared}"/><sheets><sheet name="S" sheetId="1" r:id="a"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="s.xml"/><Relationship Id="b" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
    "xl/s.xml": `<worksheet><sheetData>${row(1, 43831, 10)}${row(2, 43832, 11)}</sheetData></worksheet>`,
  };
  const zip = zipSync(Object.fromEntries(Object.entries(parts).map(([k, v]) => [k, strToU8(v)])));
  expect(tableOf(await parseMarket(zip)).times).toEqual(DAYS.slice(2));
});
