// The orders that take a real portfolio to a strategy's next target.

import type { Holdings as HoldingsRead } from "../data/holdings/read.js";
import { tradedMarket } from "../engine/benchmark/line-up.js";
import { Engine } from "../engine/engine.js";
import { volumesFor } from "../engine/execution/impact.js";
import { TRADING } from "../engine/listings.js";
import { type RunOptions, resolveSettings, type Settings } from "../engine/settings.js";
import { allocate, type Order, recordSteps } from "../engine/step.js";
import { requireOnline, type Strategy } from "../engine/strategy/strategy.js";
import { bySymbol } from "../market/bar.js";
import { type Market, rowsOf } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { DAY_MS, formatTime } from "../support/time.js";
import { marketsOf, runOptionsIn } from "./work.js";

/** One decision on given holdings has no use for these. */
export const IDLE_OPTIONS = [
  "capital",
  "inflow",
  "delay",
  "every",
  "maxDrawdown",
  "onStop",
  "deposit",
  "withdraw",
  "cashRate",
  "start",
  "periodsPerYear",
] as const;

type Holdings = Omit<HoldingsRead, "description" | "tables">;

// Longer than a weekend with a holiday.
const FRESH_MS = 4.5 * DAY_MS;

export interface OrderList {
  readonly orders: readonly Order[];
  /** After the orders. */
  readonly holdings: Readonly<Record<string, number>>;
  readonly cash: number;
  /** The time of the prices used. */
  readonly time: number | null;
  readonly wealth: number;
  readonly estimatedCost: number;
  /** Money that the strategy needs paid in first. */
  readonly deposit: number;
  /** `after` differs from `target` by lots, minimum orders and halts. */
  readonly weights: readonly { symbol: string; current: number; target: number; after: number }[];
  readonly warnings: readonly string[];
}

export interface OrdersOptions extends RunOptions {
  /** Quantities by symbol, with the money under `CASH`; or the path of a holdings file. */
  readonly holdings: Readonly<Record<string, number>> | string;
}

/** The orders that take these holdings to the strategy's next target, at the market's last prices. */
export async function ordersNow(
  market: Market | string,
  strategy: Strategy,
  options: OrdersOptions,
): Promise<OrderList> {
  const run = runOptionsIn(options ?? {}, "ordersNow", ["holdings"]);
  const idle = IDLE_OPTIONS.find((name) => name in run);
  if (idle) throw new InputError(`${idle} has no effect on ordersNow.`);
  const given = options?.holdings;
  const [prices] = await marketsOf(market, run);
  const held = typeof given === "string" ? await holdingsIn(given, prices) : holdingsOf(given);
  return ordersFor(prices, requireOnline(strategy), resolveSettings(run), held, Date.now());
}

async function holdingsIn(path: string, market: Market): Promise<Holdings> {
  const { openHoldings, readHoldings } = await import("../data/holdings/read.js");
  return readHoldings(await openHoldings(path), market, {});
}

function holdingsOf(given: Readonly<Record<string, number>> | undefined): Holdings {
  if (typeof given !== "object" || given === null)
    throw new InputError("ordersNow needs holdings, as in { holdings: { SPY: 10, CASH: 500 } }.");
  const quantities = new Map(given instanceof Map ? given : Object.entries(given));
  for (const [symbol, quantity] of quantities) {
    if (!Number.isFinite(quantity) || (quantity < 0 && symbol !== "CASH"))
      throw new InputError(`holdings: ${symbol} must be a number of at least 0; got ${quantity}.`);
  }
  const cash = quantities.get("CASH") ?? 0;
  quantities.delete("CASH");
  return { name: "holdings", cash, quantities, warnings: [] };
}

export function ordersFor(
  given: Market,
  strategy: Strategy,
  settings: Settings,
  held: Holdings,
  now: number,
): OrderList {
  // A benchmark that is held has to be valued, and so stays.
  const requires = [...(strategy.requires ?? []), ...held.quantities.keys()];
  const market = tradedMarket(given, { ...strategy, requires }, settings.benchmark);
  const quantities = quantitiesOf(market, held);
  if (held.cash < 0 && !strategy.credit?.limit)
    throw new InputError(`${held.name}: CASH is negative, and ${strategy.name} does not borrow.`);
  const engine = new Engine(market, strategy, settings, { cash: held.cash, quantities });
  const { listings, ledger } = engine;
  const { symbols } = market;
  const describe = recordSteps(engine);
  let [time, spacing, row] = [Number.NaN, 0, 0];
  const volumes = volumesFor(market, settings);
  for (const plain of rowsOf(market)) {
    const bar = { ...plain, volumes: volumes?.(row) };
    if (++row < market.rows) engine.prime(bar);
    else engine.step(bar);
    [time, spacing] = [bar.time, bar.time - time || 0];
  }
  engine.host.requireValid();
  const before = allocate(quantities, listings.prices, held.cash);
  if (!(engine.books.wealth > 0))
    throw new InputError(
      `${held.name} holds nothing of value. Add the money to invest as a CASH row.`,
    );
  const { opened } = describe();

  const warnings = [
    ...market.warnings,
    ...held.warnings,
    ...engine.notices(),
    ...engine.warnings.open.map((text) => `${text}.`),
  ];
  if (now - time > Math.max(FRESH_MS, 1.5 * spacing)) {
    warnings.push(
      `The prices are old: the last are from ${formatTime(time)}, ${Math.floor((now - time) / DAY_MS)} days ago.`,
    );
  }
  for (const [i, symbol] of symbols.entries()) {
    if (quantities[i] > 0 && listings.states[i] !== TRADING)
      warnings.push(
        `${symbol} has no price in the last row. It is valued at an old price and not traded.`,
      );
  }
  const wanted = engine.portfolio.aim ?? { weights: opened.weights, cash: opened.cashWeight };
  const weights = symbols.map((symbol, i) => ({
    symbol,
    current: before.weights[i],
    target: wanted.weights[i],
    after: opened.weights[i],
  }));
  return {
    orders: opened.orders,
    holdings: bySymbol(symbols, ledger.quantities, (quantity) => quantity > 0),
    cash: ledger.cash,
    time: market.dated ? time : null,
    wealth: engine.books.wealth,
    estimatedCost: ledger.tally.costs,
    deposit: ledger.tally.deposit,
    weights: [
      ...weights.filter(({ current, target }) => current > 0 || target > 0),
      { symbol: "CASH", current: before.cashWeight, target: wanted.cash, after: opened.cashWeight },
    ],
    warnings,
  };
}

function quantitiesOf({ name, symbols }: Market, held: Holdings): Float64Array {
  const quantities = new Float64Array(symbols.length);
  for (const [symbol, quantity] of held.quantities) {
    const alike = symbols.filter((known) => known.toLowerCase() === symbol.toLowerCase());
    const asset = symbols.indexOf(alike.length === 1 ? alike[0] : symbol);
    if (asset >= 0) quantities[asset] += quantity;
    else if (quantity > 0) {
      throw new InputError(
        `${held.name} holds ${symbol}, but ${name} has no prices for it.${suggest(symbol, symbols)} Add its prices, or take it out of the holdings.`,
      );
    }
  }
  return quantities;
}
