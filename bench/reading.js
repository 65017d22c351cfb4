// Reading clean CSV: 100 symbols and a row a minute. Fewer decimals mean more cells in a megabyte.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { loadMarket } from "trimtab";
import { inferSchema, initParser } from "udsv";
import { besideUnit, CLI, median, randomPrices, scratchFolder, show, warmMs } from "./support.js";

const folder = scratchFolder();

function writePrices(name, rows, long = false, decimals = 6) {
  const path = join(folder, name);
  const symbols = Array.from({ length: 100 }, (_, i) => `SYM${i}`);
  const cells = Array.from({ length: 997 }, (_, r) =>
    symbols.map((_, i) => (100 + ((r * 31 + i * 7919) % 997) / 97).toFixed(decimals)),
  );
  const wide = cells.map(String);
  writeFileSync(path, long ? "time,symbol,price\n" : `time,${symbols}\n`);
  for (let first = 0; first < rows; first += 1000) {
    const lines = Array.from({ length: 1000 }, (_, k) => {
      const time = new Date(Date.UTC(2020, 0, 1) + 60_000 * (first + k))
        .toISOString()
        .replace(".000", "");
      const at = (first + k) % 997;
      return long
        ? symbols.map((symbol, i) => `${time},${symbol},${cells[at][i]}\n`).join("")
        : `${time},${wide[at]}\n`;
    });
    appendFileSync(path, lines.join(""));
  }
  return path;
}

function parseAlone(path) {
  const text = readFileSync(path, "latin1");
  initParser(inferSchema(text)).typedArrs(text, () => {});
}

for (const decimals of [2, 6, 14]) {
  const path = writePrices("clean.csv", 60_000, false, decimals);
  const speed = async (work) =>
    statSync(path).size / 1000 / (await warmMs(work, { budgetMs: 6000 }));
  const alone = await speed(() => parseAlone(path));
  show(`loadMarket, ${decimals} decimals`, await speed(() => loadMarket(path)), "MB/s", {
    atLeast: 60,
    note: `uDSV alone, to numbers: ${alone.toFixed(1)}`,
  });
}

/** Rows of date,symbol,open,high,low,close,volume: from the file that TRIMTAB_INDEX names, or made up. */
function indexRows() {
  const path = process.env.TRIMTAB_INDEX;
  if (path && existsSync(path))
    return gunzipSync(readFileSync(path)).toString().trimEnd().split("\n").slice(1);
  return randomPrices(1500, 640).flatMap((prices, r) => {
    const date = new Date(Date.UTC(2013, 0, 1 + r)).toISOString().slice(0, 10);
    return Array.from(prices, (close, i) => {
      const bar = [0.998, 1.01, 0.99, 1].map((share) => (share * close).toFixed(4));
      return `${date},S${i}X,${bar},${100_000 + ((r * 104_729 + i * 7919) % 9_000_000)}`;
    });
  });
}

/** The same prices as one file, and as a folder with a file for each symbol. */
function writeIndex() {
  const rows = indexRows();
  const [joined, split] = [join(folder, "index.csv"), join(folder, "index")];
  writeFileSync(joined, `date,symbol,open,high,low,close,volume\n${rows.join("\n")}\n`);
  const files = new Map();
  for (const row of rows) {
    const [date, symbol, ...fields] = row.split(",");
    const path = join(split, `${symbol}.csv`);
    files.set(path, `${files.get(path) ?? "date,open,high,low,close,volume\n"}${date},${fields}\n`);
  }
  mkdirSync(split);
  for (const [path, text] of files) writeFileSync(path, text);
  return [
    [`an index in ${files.size} files`, split, [...files.keys()]],
    ["the index in one file", joined, [joined]],
  ];
}

async function cpuSeconds(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

for (const [label, source, paths] of writeIndex()) {
  const [own, whole, alone] = [[], [], []];
  for (let run = 0; run < 3; run++) {
    own.push(await cpuSeconds(() => loadMarket(source, { columns: [] })));
    whole.push(await cpuSeconds(() => loadMarket(source)));
    alone.push(await cpuSeconds(() => paths.forEach(parseAlone)));
  }
  show(`${label}, with every column`, median(whole) / median(own), "times the closes alone");
  show(`${label}, against uDSV alone`, median(own) / median(alone), "times", {
    atMost: 2,
    note: `${median(own).toFixed(2)} s of CPU; ${own[0].toFixed(2)} s the first time`,
  });
}

const small = writePrices("small.csv", 20_000);
const large = writePrices("large.csv", 200_000);
const { ratio } = await besideUnit(
  () => loadMarket(large),
  () => loadMarket(small),
  { budgetMs: 15_000 },
);
show("ten times the rows", ratio, "times", { atMost: 12 });

const PEAK =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';
for (const [label, rows, long] of [
  ["1 GB, wide", 893_000],
  ["10 million rows, long", 100_000, true],
]) {
  const path = writePrices("huge.csv", rows, long);
  const start = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, [
    "--import",
    PEAK,
    CLI,
    "backtest",
    path,
    "--cost",
    "0",
    "-s",
    "market",
    "--json",
  ]);
  assert.equal(JSON.parse(stdout).periods, rows - 1);
  const note = `${(statSync(path).size / 1e6).toFixed(0)} MB in ${((performance.now() - start) / 1000).toFixed(1)} s`;
  show(`peak memory of a backtest, ${label}`, (/peak (\d+)/.exec(stderr)[1] * 1024) / 1e6, "MB", {
    atMost: 300,
    note,
  });
}
