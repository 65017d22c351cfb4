// Figures from an independent implementation of the same definitions.

import { backtest, loadMarket } from "trimtab";
import { expect, it } from "vitest";
import { fixture, readCsv } from "../support/files.js";
import { LONG } from "../support/long.js";
import { expectClose, named } from "../support/markets.js";
import { onDatasets } from "../support/needs.js";

const FIGURES = [
  "finalWealth",
  "meanExcessReturn",
  "sharpe",
  "informationRatio",
  "downsideRatio",
  "maxDrawdown",
];

// Strategies with an iterative solver inside are only defined to that solver's accuracy.
function toleranceOf({ strategy, params }) {
  if (strategy === "corn") return 2e-2;
  return ["ons", "bcrp", "rmr", "tcir"].includes(strategy) || params ? 1e-3 : 1e-6;
}

const isSlow = ({ strategy, data }) =>
  /^(corn|anticor|up$)/.test(strategy) && /^(nyse|tse)/.test(data);
const rowsOf = (name) =>
  readCsv(fixture(`reference/${name}.csv`)).filter((row) => LONG || !isSlow(row));

const markets = new Map();
function marketNamed(name) {
  if (!markets.has(name)) markets.set(name, loadMarket(name));
  return markets.get(name);
}

onDatasets("reference backtests", rowsOf("backtests"), (rows) => {
  it.each(rows)(
    "$strategy $params on $data, cost $cost $costModel, inflow $inflow, delay $delay",
    async (row) => {
      const { cost, costModel, inflow, delay } = row;
      const params = row.params ? Object.fromEntries([row.params.split("=")]) : {};
      const options = { cost, costModel, inflow, delay, capital: 1 };
      const strategy = named(row.strategy)(params);
      const { summary } = await backtest(await marketNamed(row.data), strategy, options);
      for (const key of FIGURES) expectClose(summary[key], row[key], toleranceOf(row), 0, key);
    },
  );
});

onDatasets("the OLPS toolbox, without costs", rowsOf("toolbox"), (rows) => {
  it.each(rows)("$strategy on $data", async (row) => {
    const { summary } = await backtest(await marketNamed(row.data), named(row.strategy)(), {
      cost: 0,
      capital: 1,
    });
    expectClose(summary.finalWealth, row.finalWealth, row.tolerance);
    expect(summary.warnings).toEqual([]);
  });
});
