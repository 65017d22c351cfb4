// Equal weights in the short form, on NYSE-O, in bare loops.
import { backtest, defineStrategy, loadMarket } from "trimtab";
import { bareLoop } from "./bare-loop.js";
import { besideUnit, show } from "./support.js";

const market = await loadMarket("nyse-o");
const prices = Float64Array.from(Array.from(market.blocks(), (block) => [...block.prices]).flat());
const equal = defineStrategy({
  name: "equal",
  decide: ({ symbols }) => Object.fromEntries(symbols.map((s) => [s, 1 / symbols.length])),
})();
const { ms, ratio } = await besideUnit(
  () => backtest(market, equal),
  () => bareLoop(prices, market.symbols.length, 0.001),
);
show("equal weights in the short form", ratio, "bare loops", {
  atMost: 25,
  note: `${ms.toFixed(1)} ms`,
});
