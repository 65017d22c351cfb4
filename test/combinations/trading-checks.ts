// What must hold for fills at the open, a universe and leverage. Each check returns whether it applied.

import assert from "node:assert/strict";
import { mapColumns } from "../../src/market/bar.js";
import { CHECKS, near, run, SMOOTH, totalReturn } from "./checks.js";

const SHARED = [
  "wealth rebuilds from orders.csv",
  "profits sum to the change in wealth less the flows, and months multiply to the growth",
  "a stream gives the backtest's steps and summary, or its refusal",
  "a paper run equals the backtest, across a restart",
];

const without = (options, ...names) =>
  Object.fromEntries(Object.entries(options).filter(([name]) => !names.includes(name)));

const LEVERAGE = ["maxLeverage", "borrowRate", "marginRate"];
const isLong = ({ name, credit }) => name !== "long-short" && !credit?.limit;

/** The table with every gap filled, and with each open at the close before. */
function full({ symbols, prices, times }) {
  const last = symbols.map((_, i) => prices.find((row) => row[i] !== null)?.[i] ?? 10);
  const filled = prices.map((row) =>
    row.map((price, i) => {
      last[i] = price ?? last[i];
      return last[i];
    }),
  );
  return { symbols, times, prices: filled, columns: { open: [filled[0], ...filled.slice(0, -1)] } };
}

export const TRADING_CHECKS = {
  ...Object.fromEntries(SHARED.map((name) => [name, CHECKS[name]])),

  "an ensemble of one equals its member"(draw, result) {
    // Before the first member joins, an ensemble has nothing to trade on the side.
    const { prices, columns } = draw.table;
    const r = prices.findIndex((row) => row.some(Boolean));
    if (draw.options.universe && !prices[r].some((price, i) => price && columns.eligible[r][i]))
      return false;
    return CHECKS["an ensemble of one equals its member"](draw, result);
  },

  async "where each open is the close before, next-open ends at the wealth of close"(draw) {
    // Interest, forced sales and margin calls all tell the two apart.
    if (draw.strategy.credit?.limit) return false;
    const rates = ["cashRate", "borrowRate", "marginRate"];
    const options = without(draw.options, "universe", "withdraw", ...rates);
    const table = full(draw.table);
    const atOpen = await run({ ...draw, table, options: { ...options, fill: "next-open" } });
    if (atOpen.summary.notices.some(({ kind }) => kind === "margin-call")) return false;
    const { summary } = await run({ ...draw, table, options: { ...options, fill: "close" } });
    near(atOpen.summary.finalWealth, summary.finalWealth, 1e-9, "wealth");
    return true;
  },

  "a fill at the open has the open's price, and nothing else is bought"(
    { table, options },
    result,
  ) {
    if (options.fill !== "next-open") return false;
    const rows = [...table.prices.keys()].filter((r) => table.prices[r].some(Boolean));
    for (const [k, { actions = [], opened }] of result.steps.entries()) {
      for (const { symbol, side, price } of actions)
        if (side === "buy" || side === "sell")
          assert.equal(price, table.columns.open[rows[k]][table.symbols.indexOf(symbol)]);
      if (!options.maxLeverage) assert(opened.orders.every(({ side }) => side !== "buy"));
    }
    return true;
  },

  async "a universe that lists everything changes nothing"(draw) {
    const { table, options } = draw;
    if (!options.universe) return false;
    const eligible = table.prices.map((row) => row.map(() => 1));
    const all = await run({
      ...draw,
      table: { ...table, columns: { ...table.columns, eligible } },
    });
    assert.deepEqual(
      all.steps,
      (await run({ ...draw, options: without(options, "universe") })).steps,
    );
    return true;
  },

  "a non-member is never bought, and is gone at its first price"({ table, options }, result) {
    if (!options.universe) return false;
    const { symbols, prices, times, columns } = table;
    const isMember = (time, i) => columns.eligible[times.indexOf(time)][i] === 1;
    for (const { closed, actions = [], opened } of result.steps) {
      const r = times.indexOf(closed.time);
      const outside = symbols.filter((_, i) => !isMember(closed.time, i) && prices[r][i] !== null);
      const trades = ({ symbol, side }) => outside.includes(symbol) && /buy|sell/.test(side);
      assert(!actions.some(trades), "traded at the open");
      if (!options.maxLeverage)
        assert(!opened.orders.some((order) => trades(order) && order.side === "buy"), "bought");
      if (!result.summary.stopped)
        for (const symbol of outside) assert.equal(opened.weights[symbols.indexOf(symbol)], 0);
    }
    return true;
  },

  async "--max-leverage 1 changes nothing for a long strategy on a full matrix"(draw) {
    if (!isLong(draw.strategy)) return false;
    const options = without(draw.options, "universe", ...LEVERAGE);
    const table = full(draw.table);
    const plain = await run({ ...draw, table, options });
    const levered = await run({ ...draw, table, options: { ...options, maxLeverage: 1 } });
    near(levered.summary.finalWealth, plain.summary.finalWealth, 1e-9, "wealth");
    return true;
  },

  "a margin call leaves the limit, where every position can trade"({ table, options }, result) {
    const { maxLeverage, lot, fee, fill, every } = options;
    const whole = table.prices.flat().every(Boolean);
    if (!maxLeverage || !whole || lot || fee || options.minOrder || !(fill || every)) return false;
    for (const { closed, opened } of result.steps) {
      const gross = opened.weights.reduce((total, weight) => total + Math.abs(weight), 0);
      const unpaid = result.summary.notices.some(({ kind }) => kind === "costs-too-high");
      if (closed.wealth > 0 && !unpaid && !options.withdraw)
        assert(gross <= 2 * maxLeverage + 1e-9, `gross exposure of ${gross}`);
    }
    return true;
  },

  async "raw prices with actions equal total-return prices, for short positions too"(draw) {
    const { table, strategy } = draw;
    if (!table.actions || ![...SMOOTH, "long-short"].includes(strategy.name)) return false;
    const { maxLeverage, maxWeight, inflow } = draw.options;
    const free = { ...draw, options: { cost: 0, maxLeverage, maxWeight, inflow } };
    const raw = await run(free);
    const adjusted = await run({ ...free, table: totalReturn(table) });
    if (![...raw.decisions.values(), ...adjusted.decisions.values()].every(Boolean)) return false;
    near(raw.summary.growth, adjusted.summary.growth, 1e-8, "growth");
    return true;
  },

  async "no close changes a fill at its open, and no later row an earlier step"(draw, { steps }) {
    if (draw.strategy.hindsight) return false;
    const { prices, times, columns } = draw.table;
    const rows = draw.roll.whole(2, prices.length);
    const cut = prices.slice(0, rows);
    const priced = cut.filter((row) => row.some(Boolean)).length;
    if (priced < 2 || !cut.at(-1).some(Boolean)) return false;
    const table = {
      ...draw.table,
      prices: cut.with(
        -1,
        cut.at(-1).map((price) => price && 1.1 * price),
      ),
      times: times?.slice(0, rows),
      columns: mapColumns(columns, (values) => values.slice(0, rows)),
    };
    const part = (await run({ ...draw, table })).steps;
    const same = Math.min(priced - 1, part.length);
    assert.deepEqual(part.slice(0, same), steps.slice(0, same));
    // A premium is by the adjusted share, which a dividend at this close revalues.
    if (draw.strategy.name !== "insurance")
      assert.deepEqual(part[same]?.actions, steps[same]?.actions);
    return true;
  },
};
