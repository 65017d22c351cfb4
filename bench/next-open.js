// What fills at the next open cost, against fills at the close: 5,000 periods of 50 assets.
import { backtest, createMarket } from "trimtab";
import { aolnpm, olmar1, ucrp } from "trimtab/strategies";
import { besideUnit, randomPrices, show } from "./support.js";

const prices = randomPrices(5001, 50);
// Half of each day's move happens overnight.
const open = prices.map((row, r) =>
  row.map((close, i) => Math.sqrt(close * (prices[r - 1] ?? row)[i])),
);
const symbols = Array.from(prices[0], (_, i) => `A${i}`);
const market = createMarket({ symbols, prices, columns: { open } });

for (const factory of [ucrp, olmar1, aolnpm]) {
  const { ms, ratio } = await besideUnit(
    () => backtest(market, factory(), { fill: "next-open" }),
    () => backtest(market, factory()),
    { budgetMs: 1500 },
  );
  show(factory.about.name, ratio, "times", { atMost: 1.5, note: `${ms.toFixed(1)} ms` });
}
