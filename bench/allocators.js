// The classical allocators on NYSE-O, rebalanced every 21 periods.
import { backtest, loadMarket } from "trimtab";
import {
  hrp,
  inverseVolatility,
  minCvar,
  minVariance,
  momentum,
  riskParity,
} from "trimtab/strategies";
import { show, timeMs, warmMs } from "./support.js";

const market = await loadMarket("nyse-o");

for (const factory of [inverseVolatility, minVariance, riskParity, hrp, minCvar, momentum]) {
  const run = () => backtest(market, factory(), { every: 21 });
  const note = `first run ${((await timeMs(run)) / 1000).toFixed(2)} s`;
  const seconds = (await warmMs(run, { runs: 5 })) / 1000;
  const atMost = factory === minCvar ? 3 : 0.5;
  show(`${factory.about.name}, nyse-o, every 21`, seconds, "s", { atMost, note });
}
