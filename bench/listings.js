// What changes of assets cost: 300 replacements among 500 assets, against none.
import { backtest } from "trimtab";
import { anticor1, aolnpm, corn, cwmrVar, eg, olmar1, ons, pamr, rmr } from "trimtab/strategies";
import { besideUnit, indexMarket, show } from "./support.js";

// The slow ones get fewer periods, and so more replacements in each.
const RUNS = [
  [5000, [aolnpm, eg, pamr, olmar1, cwmrVar, rmr]],
  [1500, [corn, ons]],
  [600, [anticor1]],
];

for (const [periods, factories] of RUNS) {
  const [steady, changing] = [0, 300].map((count) => indexMarket(500, periods, count));
  for (const factory of factories) {
    const { ms, ratio } = await besideUnit(
      () => backtest(changing, factory()),
      () => backtest(steady, factory()),
      { runs: 11, budgetMs: 2000, least: 1 },
    );
    const note = `${(ms / 1000).toFixed(2)} s`;
    show(`${factory.about.name}, ${periods} periods`, ratio, "times", { atMost: 2, note });
  }
}
