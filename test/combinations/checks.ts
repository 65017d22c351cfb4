// What must hold for any draw. Each check returns whether it applied.

import assert from "node:assert/strict";
import { lastValueFrom, map, toArray } from "rxjs";
import { backtest, createMarket, HOLD, replay, trade } from "trimtab";
import { ensemble } from "trimtab/strategies";
import { memorySource } from "../../src/data/bytes/source.js";
import { readSources } from "../../src/data/prices/read-market.js";
import { resolveSettings } from "../../src/engine/settings.js";
import { TearSheet } from "../../src/engine/tear-sheet.js";
import { wantedColumns } from "../../src/engine/wanted-columns.js";
import { freshHealth } from "../../src/feeds/feed.js";
import { openDatabase } from "../../src/journal/sqlite.js";
import { Journal, startJournal } from "../../src/journal/writer.js";
import { PaperAccount } from "../../src/live/paper-account.js";
import { mapColumns } from "../../src/market/bar.js";
import { rowsOf } from "../../src/market/market.js";
import { orderLine } from "../../src/output/csv/csv.js";
import { noted } from "../../src/support/notice.js";
import { rebuild } from "../support/markets.js";
import { withColumns } from "./draw.js";

/** They trade to a target that depends on prices alone, and that no tie can turn. */
export const SMOOTH = ["ucrp", "eg", "up", "olmar-2", "pamr-2", "ons"];

/** Options that only the stream's check draws: some need volumes, and some are mistakes. */
const VARIATIONS = [
  {},
  {},
  { benchmark: "A0" },
  { benchmark: "a1" },
  { impact: 1, adv: null },
  { lot: "NOPE=1" },
  { benchmark: "NOPE" },
  { start: "2031-01-01" },
  { every: "month" },
];

export function near(actual, expected, tolerance, what) {
  const gap = Math.abs(actual - expected);
  assert(gap <= tolerance * Math.max(1, Math.abs(expected)), `${what}: ${actual}, not ${expected}`);
}

/** Runs a draw, noting each decision by symbol. A decision to change nothing is noted as null. */
export async function run({ table, strategy, options }) {
  const decisions = new Map();
  const spy = (online) => ({
    ...online,
    start(context) {
      const trader = online.start(context);
      const decide = (holdings, account) => {
        const shown = [...holdings];
        const total = shown.reduce((sum, weight) => sum + weight, account.cash);
        if (total !== 0) near(total, 1, 1e-9, "holdings and cash");
        const decision = trader.decide(holdings, account);
        const weights = decision === HOLD ? shown : [...(decision.weights ?? decision)];
        const same = weights.every((weight, k) => Math.abs(weight - shown[k]) <= 1e-12);
        const named = new Map(context.symbols.map((symbol, k) => [symbol, weights[k]]));
        decisions.set(account.period, same ? null : named);
        return decision;
      };
      return { ...trader, decide };
    },
  });
  const spied = strategy.hindsight
    ? { ...strategy, plan: (history) => spy(strategy.plan(history)) }
    : spy(strategy);
  const result = await backtest(createMarket(table), spied, { ...options, history: true });
  return { ...result, decisions };
}

const pricedRows = ({ prices }) => prices.filter((row) => row.some((price) => price !== null));

/** The prices that raw ones and their actions imply, worked out without the engine. */
export function totalReturn({ symbols, prices, times, actions }) {
  const shares = symbols.map(() => 1);
  const since = symbols.map(() => undefined);
  const adjusted = prices.map((row, r) =>
    row.map((price, i) => {
      if (price === null) return null;
      let cash = 0;
      for (const { time, symbol, split, dividend } of actions) {
        if (symbol !== symbols[i] || !(time > since[i] && time <= times[r])) continue;
        shares[i] *= split;
        cash += shares[i] * dividend;
      }
      shares[i] += cash / price;
      since[i] = times[r];
      return shares[i] * price;
    }),
  );
  return { symbols, prices: adjusted, times };
}

const csvOf = ({ symbols, prices, times }, columns) => {
  const stamp = (r) => (times ? new Date(times[r]).toISOString() : r + 1);
  const lines = prices.map((row, r) => [stamp(r), ...columns.map((i) => row[i])]);
  return [[times ? "Date" : "", ...columns.map((i) => symbols[i])], ...lines].join("\n");
};

export const CHECKS = {
  "wealth rebuilds from orders.csv"({ table }, { orders, summary }) {
    const lines = orders.map((order) => orderLine(order).trim().split(","));
    const parsed = lines.map(([, , , symbol, side, quantity, price, , fee]) => {
      return { symbol, side, quantity: +quantity, price: +price, fee: +fee };
    });
    const rows = pricedRows(table).slice(0, summary.periods + 1);
    const lastPrice = (symbol) =>
      rows.map((row) => row[table.symbols.indexOf(symbol)]).findLast((price) => price !== null);
    const money = summary.settings.capital + summary.deposits - summary.withdrawals;
    const scale = summary.settings.capital + summary.deposits;
    const { wealth, positions } = rebuild(parsed, money, lastPrice);
    near(wealth / scale, summary.finalWealth / scale, 1e-9, "wealth");
    if (!summary.settings.maxLeverage)
      assert([...positions.values()].every((quantity) => quantity > -1e-9 * scale));
    assert.equal(new Set(lines.map(([id]) => id)).size, lines.length);
    assert.doesNotMatch(summary.warnings.join(), / gave /);
    return true;
  },

  "nothing is bought while closed, beyond its target or cap, or for less than its fee"(
    { table, strategy },
    { steps, summary, decisions },
  ) {
    const { maxWeight, fee } = summary.settings;
    const rows = pricedRows(table);
    for (const [r, { opened, closed }] of steps.entries()) {
      assert(strategy.credit?.limit > 0 || opened.cashWeight >= 0, "cash is negative");
      const target = decisions.get(opened.decidedRow + 1);
      // A delisting raises the other weights.
      const whole = [...(target ?? [])].every(([symbol, weight]) => {
        const prices = rows.slice(0, r + 1).map((row) => row[table.symbols.indexOf(symbol)]);
        const { delistAfter, delistWait } = summary.settings;
        const away = r - prices.findLastIndex((price) => price !== null);
        const gap = prices.slice(opened.decidedRow).includes(null);
        return (
          weight === 0 ||
          delistWait === "never" ||
          !gap ||
          (away === r - opened.decidedRow && away < delistAfter)
        );
      });
      for (const { symbol, side, value, period } of opened.orders) {
        const i = table.symbols.indexOf(symbol);
        const place = `${side} ${symbol} in period ${period}`;
        if (side === "sell" && rows[r][i] !== null && !summary.settings.withdraw)
          assert(value > fee, `${place} is small`);
        if (side !== "buy") continue;
        assert(rows[r][i] !== null && value > fee, `${place} is closed or small`);
        const wanted =
          target && whole && summary.settings.rounding === "down" ? target.get(symbol) : Infinity;
        const most = Math.min(wanted, maxWeight ?? Infinity);
        // Premiums on what rounding left unsold come out of the wealth that it was sized on.
        const slack =
          1e-9 +
          opened.orders.reduce((sum, o) => sum + (o.side === "premium" ? o.fee : 0), 0) /
            closed.wealth;
        assert(opened.weights[i] <= most + slack, `${place}: ${opened.weights[i]} > ${most}`);
      }
    }
    return true;
  },

  "profits sum to the change in wealth less the flows, and months multiply to the growth"(
    { table },
    { steps, orders, summary, lastPrices },
  ) {
    const course = new TearSheet(false);
    for (const { closed } of steps) course.add(closed);
    course.book(orders);
    const sheet = course.finish((symbol) => lastPrices[table.symbols.indexOf(symbol)], summary);
    const paid = summary.settings.capital + summary.deposits;
    const profit = sheet.profits.reduce((total, [, amount]) => total + amount, 0);
    near(
      (paid + profit) / paid,
      (summary.finalWealth + summary.withdrawals) / paid,
      1e-9,
      "profit",
    );
    near(sheet.drawdowns[0]?.depth ?? 0, summary.maxDrawdown, 1e-9, "the worst drawdown");
    for (const rows of table.times ? [sheet.yearly, sheet.monthly] : [])
      near(
        rows.reduce((total, row) => total * (1 + row.return), 1),
        summary.growth,
        1e-10,
        "growth",
      );
    return true;
  },

  async "a benchmark is not traded, and nothing is before the start"(draw) {
    const { table, framing } = draw;
    const options = {
      ...draw.options,
      ...framing,
      lot: draw.options.lot && 1,
      tradeBenchmark: "no",
    };
    const others = {
      symbols: table.symbols.slice(1),
      prices: table.prices.map((row) => row.slice(1)),
    };
    const whole = table.prices.every((row, r) => row[0] && others.prices[r].some(Boolean));
    if (
      framing.benchmark
        ? !whole
        : !framing.start || !table.prices.at(-2).some(Boolean) || !table.prices.at(-1).some(Boolean)
    )
      return false;
    const { orders, steps } = await run({ ...draw, options });
    if (framing.start) assert(steps[0].closed.time >= Date.parse(framing.start));
    if (framing.benchmark) {
      const actions = table.actions?.filter(({ symbol }) => symbol !== "A0");
      const without = {
        table: { ...table, ...others, actions },
        options: { ...options, benchmark: null },
      };
      assert.deepEqual(orders, (await run({ ...draw, ...without })).orders);
    }
    return true;
  },

  async "a stream gives the backtest's steps and summary, or its refusal"(draw) {
    const { table, strategy, roll } = draw;
    if (strategy.hindsight) return false;
    const { symbols, prices } = table;
    const volume = prices.map((row) => row.map(() => 100 + roll.whole(0, 9999)));
    const options = { ...draw.options, ...draw.framing, ...roll.pick(VARIATIONS) };
    const market = {
      ...createMarket({
        ...table,
        columns: { ...table.columns, ...(roll.chance(0.7) && { volume }) },
      }),
      chosen: roll.chance(0.2),
    };
    const refusal = (error) => (error.name === "InputError" ? error.message : assert.fail(error));
    const whole = await backtest(market, strategy, { ...options, history: true }).catch(refusal);
    const eventsOf = (bars, more) =>
      lastValueFrom(bars.pipe(trade(strategy, { ...options, ...more }), toArray())).catch(refusal);
    const events = await eventsOf(replay(market));
    if (typeof whole === "string") return assert.equal(events, whole) ?? true;
    assert.deepEqual(events.at(-1).summary, whole.summary);
    assert.deepEqual(events.at(-1).symbols, whole.symbols);
    assert.deepEqual(
      events.map(({ symbols, summary, ...step }) => step),
      whole.steps,
    );
    // Copies of the bars are an anonymous stream, which knows nothing of the market.
    if (market.chosen || symbols.length === 1) return true;
    const copied = await eventsOf(replay(market).pipe(map((bar) => ({ ...bar }))), { symbols });
    assert.equal(copied.at(-1).summary.finalWealth, whole.summary.finalWealth);
    near(copied.at(-1).summary.marketGrowth, whole.summary.marketGrowth, 1e-12, "the benchmark");
    return true;
  },

  async "decisions are the same at every delay"(draw, { decisions }) {
    // An ensemble reads the delay in its members' wealth, and calibration allows for it.
    if (["ensemble", "calibrated"].includes(draw.strategy.name)) return false;
    const delay = draw.options.delay ? 0 : draw.roll.whole(1, 4);
    const other = await run({ ...draw, options: { ...draw.options, delay } });
    // A drawdown can stop either run first.
    const both = Math.min(decisions.size, other.decisions.size);
    if (!draw.options.maxDrawdown && !draw.options.withdraw)
      assert.equal(decisions.size, other.decisions.size);
    assert.deepEqual([...other.decisions].slice(0, both), [...decisions].slice(0, both));
    return true;
  },

  async "an ensemble of one equals its member"(draw, { orders }) {
    if (draw.strategy.hindsight) return false;
    const lone = await run({ ...draw, strategy: ensemble({ of: [draw.strategy] }) });
    assert.deepEqual(lone.orders, orders);
    return true;
  },

  async "so does a mixture of two copies"(draw, { summary }) {
    const { strategy } = draw;
    if (strategy.hindsight || strategy.credit?.limit || strategy.name === "insurance") return false;
    const twice = await run({ ...draw, strategy: ensemble({ of: [strategy, strategy] }) });
    near(twice.summary.growth, summary.growth, 1e-7, "growth");
    return true;
  },

  async "--assets equals a file with only those columns"({ table, strategy, options, roll }) {
    const all = [...table.symbols.keys()];
    const chosen = all.filter(
      (i) => roll.chance(0.6) && table.prices.filter((row) => row[i] !== null).length > 5,
    );
    if (
      chosen.length === 0 ||
      (typeof options.lot === "string" && chosen[0] > 0) ||
      table.times?.[1] % 86_400_000 > 0
    )
      return false;
    // Prices that split every few rows pass for volumes.
    const layout = table.actions && "wide";
    const result = async (columns, assets) => {
      const files = [memorySource("prices.csv", Buffer.from(csvOf(table, columns)))];
      const market = await readSources("prices.csv", { files, skipped: [] }, { assets, layout });
      return backtest(market, strategy, { ...options, history: true });
    };
    const picked = await result(
      all,
      chosen.map((i) => table.symbols[i]),
    );
    assert.deepEqual(picked, await result(chosen));
    return true;
  },

  async "the order of the columns changes nothing"(draw, { summary }) {
    if (![...SMOOTH, "market"].includes(draw.strategy.name)) return false;
    const { symbols, prices } = draw.table;
    const table = {
      ...draw.table,
      symbols: symbols.toReversed(),
      prices: prices.map((row) => row.toReversed()),
    };
    near((await run({ ...draw, table })).summary.growth, summary.growth, 1e-7, "growth");
    return true;
  },

  async "raw prices with actions equal total-return prices"(draw) {
    if (!draw.table.actions) return false;
    const { delay, delistAfter, maxWeight, inflow } = draw.options;
    const free = { ...draw, options: { cost: 0, delay, delistAfter, maxWeight, inflow } };
    const [raw, adjusted] = [
      await run(free),
      await run({ ...free, table: totalReturn(draw.table) }),
    ];
    near(raw.summary.marketGrowth, adjusted.summary.marketGrowth, 1e-10, "the market");
    // A decision to hold is no rebalance: it leaves a dividend in cash while an asset is waited for.
    const rebalances = [...raw.decisions.values(), ...adjusted.decisions.values()].every(Boolean);
    if (SMOOTH.includes(draw.strategy.name) && rebalances && !delay)
      near(raw.summary.growth, adjusted.summary.growth, 1e-8, "growth");
    return true;
  },

  async "a split alone changes nothing, at any cost"(draw) {
    const actions = draw.table.actions?.map((action) => ({ ...action, dividend: 0 }));
    if (!actions) return false;
    const unsplit = {
      ...draw,
      table: { ...draw.table, actions },
      options: { ...draw.options, lot: null, rounding: "down" },
    };
    const { summary } = await run(unsplit);
    const adjusted = await run({ ...unsplit, table: totalReturn(unsplit.table) });
    near(summary.growth, adjusted.summary.growth, 1e-9, "growth");
    return true;
  },

  async "a stream that meets its symbols one by one equals the backtest"(draw) {
    const { table, strategy, options } = draw;
    if (strategy.hindsight) return false;
    const listedAt = (i) => table.prices.findIndex((row) => row[i] !== null);
    const order = [...table.symbols.keys()]
      .filter((i) => listedAt(i) >= 0)
      .sort((a, b) => listedAt(a) - listedAt(b));
    const symbols = order.map((i) => table.symbols[i]);
    if (typeof options.lot === "string" && !symbols.includes("A0")) return false;
    const actions = table.actions?.filter(({ symbol }) => symbols.includes(symbol));
    const market = createMarket({
      ...table,
      symbols,
      actions,
      prices: table.prices.map((row) => order.map((i) => row[i])),
    });
    const last = await lastValueFrom(
      replay(market).pipe(
        map((bar) => ({ ...bar })),
        trade(strategy, options),
      ),
    );
    assert.equal(
      last.summary.finalWealth,
      (await backtest(market, strategy, options)).summary.finalWealth,
    );
    return true;
  },

  async "dropping later rows changes nothing earlier"(draw, { steps }) {
    if (draw.strategy.hindsight) return false;
    const { prices, times } = draw.table;
    const rows = draw.roll.whole(2, prices.length);
    const table = { ...draw.table, prices: prices.slice(0, rows), times: times?.slice(0, rows) };
    if (pricedRows(table).length < 2) return false;
    const part = await run({ ...draw, table });
    assert.deepEqual(part.steps, steps.slice(0, part.steps.length));
    return true;
  },

  async "columns reach ensembles, streams and resumed runs, and no later row changes an earlier order"(
    plain,
  ) {
    const draw = withColumns(plain);
    const { table, roll } = draw;
    const result = await run(draw);
    for (const name of [
      "wealth rebuilds from orders.csv",
      "an ensemble of one equals its member",
      "a stream gives the backtest's steps and summary, or its refusal",
      "a paper run equals the backtest, across a restart",
    ])
      await CHECKS[name](draw, result);
    const from = roll.whole(1, table.prices.length - 1);
    const columns = mapColumns(table.columns, (rows) =>
      rows.map((row, r) => (r < from ? row : row.map(() => roll.random() / 9))),
    );
    const { steps } = await run({ ...draw, table: { ...table, columns } });
    const earlier = pricedRows({ prices: table.prices.slice(0, from) }).length;
    assert.deepEqual(steps.slice(0, earlier), result.steps.slice(0, earlier));
    return true;
  },

  "a paper run equals the backtest, across a restart"(
    { table, strategy, options, roll },
    { orders, summary },
  ) {
    if (strategy.hindsight) return false;
    const settings = resolveSettings(options);
    const db = openDatabase(":memory:");
    const market = createMarket(table);
    const health = freshHealth();
    const create = (symbols, warmup, state) => {
      startJournal(db, { settings }, symbols, warmup, state);
      return new Journal(db);
    };
    let account = PaperAccount.create({ create }, market, strategy, settings, [], health);
    const restartAt = roll.whole(0, market.rows - 1);
    for (const [r, bar] of [...rowsOf(market, wantedColumns([strategy], settings))].entries()) {
      if (r === restartAt) account = new PaperAccount(account.journal, strategy, settings);
      account.take(bar, false, { feed: health });
    }
    assert.equal(account.divergedAt, undefined);
    assert.deepEqual([...account.journal.orders(1, summary.periods)], orders);
    const notices = summary.notices.filter(({ kind }) => kind !== "short-span");
    assert.deepEqual(account.state.summary, { ...summary, ...noted(notices) });
    account.journal.close();
    return true;
  },
};
