// The whole command, on an index of 500 assets over 5,000 periods with 300 replacements.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { indexMarket, scratchFolder, show, timedCli } from "./support.js";

const QUICK =
  `aolnpm bcrp best-stock cwmr-stdev cwmr-var eg market olmar-1 olmar-2 pamr pamr-1 pamr-2
  rmr tcie tcir tco-1 tco-2 ucrp up`.split(/\s+/);

const { symbols, blocks } = indexMarket(500, 5000, 300);
const [{ prices }] = blocks();
const lines = Array.from({ length: 5001 }, (_, r) => {
  const row = prices.subarray(r * symbols.length, (r + 1) * symbols.length);
  const date = new Date(Date.UTC(2000, 0, 1 + r)).toISOString().slice(0, 10);
  return [date, ...Array.from(row, (price) => (price ? price.toPrecision(7) : ""))].join();
});
const file = join(scratchFolder(), "index.csv");
writeFileSync(file, [["date", ...symbols].join(), ...lines].join("\n"));

const { seconds, result } = timedCli("compare", file, "-s", QUICK.join());
assert.equal(result.length, QUICK.length);
show(`compare, ${QUICK.length} strategies`, seconds, "s", { atMost: 15 });
