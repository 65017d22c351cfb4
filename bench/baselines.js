// The later baselines: the light ones on NYSE-O in bare loops, and the heavy ones on MSCI in seconds.
import { backtest, loadMarket } from "trimtab";
import * as strategies from "trimtab/strategies";
import { bareLoop } from "./bare-loop.js";
import { besideUnit, show, warmMs } from "./support.js";

const named = (name) => Object.values(strategies).find(({ about }) => about.name === name)();

const nyse = await loadMarket("nyse-o");
const prices = Float64Array.from(Array.from(nyse.blocks(), (block) => [...block.prices]).flat());
const bare = () => bareLoop(prices, nyse.symbols.length, 0.001);
await warmMs(bare, { runs: 51 });

const LOOPS = {
  sp: 8,
  m0: 8,
  egm: 8,
  "soft-bayes": 8,
  wmamr: 8,
  rprt: 8,
  gwr: 8,
  ppt: 8,
  aictr: 25,
  spolc: 400,
};
for (const [name, atMost] of Object.entries(LOOPS)) {
  const strategy = named(name);
  const { ms, ratio } = await besideUnit(() => backtest(nyse, strategy), bare);
  show(name, ratio, "bare loops", { atMost, note: `${ms.toFixed(1)} ms` });
}

const msci = await loadMarket("msci");
const SECONDS = { sspo: 0.4, bk: 10, bnn: 10, "corn-u": 10, "corn-k": 10 };
for (const [name, atMost] of Object.entries(SECONDS)) {
  const ms = await warmMs(() => backtest(msci, named(name)), { runs: 3 });
  show(`${name} on MSCI`, ms / 1000, "s", { atMost });
}
