// A warm backtest() on NYSE-O with exact costs, in bare loops.
import assert from "node:assert/strict";
import { backtest, loadMarket } from "trimtab";
import {
  anticor1,
  aolnpm,
  calibrated,
  corn,
  cwmrVar,
  eg,
  olmar1,
  ons,
  pamr,
  rmr,
  tcie,
} from "trimtab/strategies";
import { bareLoop } from "./bare-loop.js";
import { besideUnit, show, warmMs } from "./support.js";

const market = await loadMarket("nyse-o");
const prices = Float64Array.from(Array.from(market.blocks(), (block) => [...block.prices]).flat());
const bare = () => bareLoop(prices, market.symbols.length, 0.001);

const linear = await backtest(market, aolnpm(), { costModel: "linear", capital: 1 });
assert.ok(Math.abs(bare() / linear.summary.finalWealth - 1) < 1e-6, "the bare loop is not AOLNPM");

show("bare loop", await warmMs(bare, { runs: 51 }), "ms");

const RUNS = [
  [aolnpm, {}, 3],
  [tcie, {}, 5],
  [eg, {}, 5],
  [pamr, {}, 6],
  [olmar1, {}, 6],
  [cwmrVar, {}, 8],
  [calibrated, {}, 25],
  [ons, {}, 15],
  [rmr, {}, 30],
  [anticor1, {}, 350],
  [corn, {}, 600],
  [aolnpm, { solver: "lp" }, 200],
  [tcie, { solver: "lp" }],
];
for (const [factory, params, atMost] of RUNS) {
  const strategy = factory(params);
  const { ms, ratio } = await besideUnit(() => backtest(market, strategy), bare);
  const label = [strategy.name, ...Object.entries(params).map((pair) => pair.join("="))].join(" ");
  show(label, ratio, "bare loops", { atMost, note: `${ms.toFixed(1)} ms` });
}
