// Final wealth from an independent implementation, for each strategy of the file that is built in.

import { backtest, loadMarket } from "trimtab";
import { expect, it } from "vitest";
import { fixture, readCsv } from "../support/files.js";
import { LONG } from "../support/long.js";
import { expectClose, named } from "../support/markets.js";
import { onDatasets } from "../support/needs.js";

const LIGHT = "sp m0 best-so-far egm soft-bayes wmamr rprt gwr ppt aictr spolc".split(" ");

const isQuick = ({ data, strategy, every }) =>
  data === "djia" || LIGHT.includes(strategy) || (every > 1 && strategy !== "min-cvar");

const ROWS = readCsv(fixture("reference/more-backtests.csv")).filter(
  (row) => named(row.strategy) && (LONG || isQuick(row)),
);

const markets = new Map();

onDatasets("more reference backtests", ROWS, (rows) => {
  it.each(rows)("$strategy $params on $data, every $every, cost $cost", async (row) => {
    const { data, cost, every } = row;
    if (!markets.has(data)) markets.set(data, await loadMarket(data));
    const pairs = row.params ? row.params.split(/[; ]/).map((pair) => pair.split("=")) : [];
    const strategy = named(row.strategy)(Object.fromEntries(pairs));
    const { summary } = await backtest(markets.get(data), strategy, { cost, every, capital: 1 });
    expectClose(summary.finalWealth, row.finalWealth, row.tolerance);
    expect(summary.warnings).toEqual([]);
  });
});
