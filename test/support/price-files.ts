// Price files in every format that can be read from bytes, and some that must be refused.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import iconv from "iconv-lite";
import { fixture } from "./files.js";

const rows = "2024-03-04,10,20\n2024-03-05,11,19\n2024-03-06,12,21\n";
const csv = Buffer.from(`Date,AAA,BBB\n${rows}`);
const japanese = `日付,トヨタ自動車,ソニーグループ\n${rows}`;
const long = Array.from(
  { length: 9000 },
  (_, r) => `${new Date(r * 86_400_000).toISOString().slice(0, 10)},${100 + (r % 7)},50\r\n`,
);
const columnData = [
  { name: "Date", data: ["2024-03-04", "2024-03-05", "2024-03-06"] },
  { name: "AAA", data: [10.5, 11, 12] },
];
const wrongChecksum = gzipSync(csv);
wrongChecksum[wrongChecksum.length - 6] ^= 1;

/** Each is a name, bytes, and options. */
export const READABLE = [
  ["plain.csv", csv],
  ["chosen.csv", csv, { assets: ["BBB"], from: "2024-03-05" }],
  ["ALONE.csv", Buffer.from("Date,Close\n2024-03-04,10\n2024-03-05,11\n")],
  ["quoted.csv", Buffer.from(`\ufeffDate,"Nestlé ""N""",BBB\n${rows}`)],
  ["long.csv.gz", gzipSync(`Date,AAA,BBB\r\n${long.join("")}`)],
  ["archive.zip", Buffer.from(zipSync({ "inner/prices.csv": csv }))],
  ["workbook.xlsx", readFileSync(fixture("cases/files/notes-sheet/a.xlsx"))],
  ["table.parquet", Buffer.from(parquetWriteBuffer({ columnData }))],
  ...["lz4.feather", "zstd.feather", "tokyo.parquet", "named.mat"].map((name) => [
    name,
    readFileSync(fixture(`formats/${name}`)),
  ]),
  ["utf-16.csv", iconv.encode(japanese, "utf-16le", { addBOM: true })],
  ["detected.csv", iconv.encode(japanese, "shift_jis")],
  ["named.csv", iconv.encode(`Дата,Газпром,Лукойл\n${rows}`, "koi8-r"), { encoding: "koi8-r" }],
];

export const REFUSED = [
  ["empty.csv", Buffer.alloc(0)],
  ["page.csv", Buffer.from("<!doctype html><p>Sign in")],
  ["negative.csv", Buffer.from(`${csv}2024-03-07,-1,2\n`)],
  ["mistyped.csv", csv, { assets: ["AAB"] }],
  ["sheetless.csv", csv, { sheet: "Prices" }],
  ["cut.csv.gz", gzipSync(csv).subarray(0, -12)],
  ["checksum.csv.gz", wrongChecksum],
];
