// A table of weights on NYSE-O, with a row for every day, in bare loops once it has been read.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { backtest, loadMarket, weights } from "trimtab";
import { bareLoop } from "./bare-loop.js";
import { besideUnit, scratchFolder, show, warmMs } from "./support.js";

const nyse = await loadMarket("nyse-o");
const { symbols } = nyse;
const prices = Float64Array.from(Array.from(nyse.blocks(), (block) => [...block.prices]).flat());
const bare = () => bareLoop(prices, symbols.length, 0.001);
await warmMs(bare, { runs: 51 });

const rows = Array.from({ length: nyse.rows }, (_, r) =>
  symbols.map((_, i) => ((1 + ((r + i) % 5)) / (5 * symbols.length)).toFixed(6)),
);
const weight = join(scratchFolder(), "weights.csv");
writeFileSync(weight, `${[symbols, ...rows].join("\n")}\n`);

const market = await loadMarket("nyse-o", { column: { weight } });
const strategy = weights();
const { ms, ratio } = await besideUnit(() => backtest(market, strategy), bare);
show("a table of weights", ratio, "bare loops", { atMost: 8, note: `${ms.toFixed(1)} ms` });
