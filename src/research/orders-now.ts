// The orders that take a real portfolio to a strategy's next target.

import { symbolsNamedBy, tradesBenchmark } from "../engine/benchmark/line-up.js";
import { openRun } from "../engine/open-run.js";
import { type Holdings as Held, openingOf } from "../engine/opening.js";
import { runOptions } from "../engine/run-options.js";
import type { RunOptions } from "../engine/settings.js";
import { allocate, type Order } from "../engine/step.js";
import { requireOnline, type Strategy } from "../engine/strategy/strategy.js";
import { wantedColumns } from "../engine/wanted-columns.js";
import { bySymbol } from "../market/bar.js";
import { cashLabel, isCashTicker, MONEY } from "../market/cash-label.js";
import { type Market, rowsOf } from "../market/market.js";
import { InputError } from "../support/errors.js";
import { type Noted, type Notice, noted, noticesOf, warning } from "../support/notice.js";
import { DAY_MS, formatTime } from "../support/time.js";
import { marketsOf, runOptionsIn } from "./work.js";

/** One decision on given holdings has no use for these. */
export const IDLE_OPTIONS = runOptions().flatMap(([name, { overTime }]) => (overTime ? name : []));

type Holdings = Held & Noted;

// Longer than a weekend with a holiday.
const FRESH_MS = 4.5 * DAY_MS;

export interface OrderList extends Noted {
  /** Where prices were converted, each also has its symbol's own currency, and its price in that. */
  readonly orders: readonly (Order & { localPrice?: number; localCurrency?: string })[];
  /** Where prices were converted, the currency of all other money here. */
  readonly currency?: string;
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
}

export interface OrdersOptions extends RunOptions {
  /**
   * Quantities by symbol, or the path of a holdings file. Money goes under `CASH`, or under `$CASH`
   * if an asset has the ticker CASH. If the market was loaded with `assets`, others are left alone.
   */
  readonly holdings: Readonly<Record<string, number>> | string;
  /** The one account to read from a holdings file, by number or name. */
  readonly account?: string;
}

/** The orders that take these holdings to the strategy's next target, at the market's last prices. */
export async function ordersNow(
  market: Market | string,
  strategy: Strategy,
  options: OrdersOptions,
): Promise<OrderList> {
  const run = runOptionsIn(options ?? {}, "ordersNow", ["holdings", "account"]);
  const idle = IDLE_OPTIONS.find((name) => name in run);
  if (idle) throw new InputError(`${idle} has no effect on ordersNow.`);
  const { holdings: given, account } = options ?? {};
  if (account !== undefined && typeof account !== "string")
    throw new InputError('ordersNow: account must be text, such as "Roth IRA" or "1234".');
  if (account !== undefined && typeof given !== "string")
    throw new InputError("account has no effect on ordersNow unless holdings is a file's path.");
  const [prices] = await marketsOf(market, run, wantedColumns([strategy], run));
  const shorts = (run.maxLeverage ?? null) !== null;
  const held =
    typeof given === "string"
      ? await holdingsIn(given, prices, shorts, account)
      : holdingsOf(given, prices, shorts);
  return ordersFor(prices, requireOnline(strategy), run, held, Date.now());
}

async function holdingsIn(
  path: string,
  market: Market,
  shorts: boolean,
  account?: string,
): Promise<Holdings> {
  const { openHoldings, readHoldings } = await import("../data/holdings/read.js");
  return readHoldings(await openHoldings(path), market, { account, shorts, chosen: market.chosen });
}

function holdingsOf(
  given: Readonly<Record<string, number>> | undefined,
  market: Market,
  shorts: boolean,
): Holdings {
  if (typeof given !== "object" || given === null)
    throw new InputError("ordersNow needs holdings, as in { holdings: { SPY: 10, CASH: 500 } }.");
  const quantities = new Map(given instanceof Map ? given : Object.entries(given));
  const priced = market.symbols.some(isCashTicker);
  if (priced && quantities.get("CASH") && !quantities.has(MONEY))
    throw new InputError(
      `holdings: CASH could be money, or the ticker CASH in ${market.name}. Give the money under "${MONEY}", as 0 if there is none. CASH then means the ticker.`,
    );
  const moneyKey = quantities.has(MONEY) ? MONEY : "CASH";
  for (const [symbol, quantity] of quantities) {
    if (!Number.isFinite(quantity))
      throw new InputError(`holdings: ${symbol} must be a number; got ${quantity}.`);
    if (quantity < 0 && symbol !== moneyKey && !shorts)
      throw new InputError(
        `holdings: ${symbol} must be a number of at least 0; got ${quantity}. Short positions need maxLeverage (--max-leverage).`,
      );
  }
  const cash = quantities.get(moneyKey) ?? 0;
  quantities.delete(moneyKey);
  return { name: "holdings", cash, quantities, warnings: [] };
}

/** The holdings that are not among the assets to trade. */
function outside(held: Holdings, market: Market, strategy: Strategy, options: RunOptions) {
  const traded = market.symbols
    .filter(
      (symbol) =>
        symbol !== market.benchmark?.untraded ||
        tradesBenchmark(symbol, options, symbolsNamedBy(strategy)),
    )
    .map((symbol) => symbol.toLowerCase());
  return new Map(
    [...held.quantities].filter(
      ([symbol, quantity]) => quantity !== 0 && !traded.includes(symbol.toLowerCase()),
    ),
  );
}

function leftAlone(symbols: readonly string[]): Notice[] {
  if (symbols.length === 0) return [];
  const text = `--assets leaves out ${symbols.join(", ")}, so ${symbols.length > 1 ? "they are" : "it is"} left alone: not traded, and not counted in the wealth or the weights.`;
  return [warning("left-alone", text)];
}

/** With `chosen`, the market is a choice of assets, and every other holding is left alone. */
export function ordersFor(
  source: Market,
  strategy: Strategy,
  options: RunOptions,
  all: Holdings,
  now: number,
  chosen = source.chosen,
): OrderList {
  const kept = chosen ? outside(all, source, strategy, options) : new Map<string, number>();
  const held = {
    ...all,
    quantities: new Map([...all.quantities].filter(([symbol]) => !kept.has(symbol))),
  };
  const cashName = cashLabel([...source.symbols, ...kept.keys()]);
  const run = openRun(source, strategy, options, { holdings: held, warmUpRows: -1 });
  const { market, symbols } = run;
  const describe = run.recordSteps();
  run.replay();
  const { wealth, time } = run.equity();
  if (wealth < 0)
    throw new InputError(
      `${held.name} owes more than it holds. Its ${cashName} row must include the proceeds of short sales.`,
    );
  if (!(wealth > 0))
    throw new InputError(
      `${held.name} holds nothing of value${kept.size > 0 ? " among --assets" : ""}. Add the money to invest as a ${cashName} row.`,
    );
  const { opened } = describe();
  const { quantities, cash, tally } = run.account();
  const opening = openingOf(held, market, strategy, run.settings);
  const before = allocate(opening.quantities, run.prices(), held.cash);
  const target = run.target() ?? opened;
  const weights = symbols.map((symbol, i) => ({
    symbol,
    current: before.weights[i],
    target: target.weights[i],
    after: opened.weights[i],
  }));
  const unpriced = run.positions().filter(({ stale }) => stale);
  return {
    orders: opened.orders.map((order) => withLocalPrice(order, source)),
    ...(source.conversion && { currency: source.conversion.currency }),
    holdings: {
      ...bySymbol(symbols, quantities, (quantity) => quantity !== 0),
      ...Object.fromEntries(kept),
    },
    cash,
    time,
    wealth,
    estimatedCost: tally.fees + tally.spread + tally.premiums + tally.interest,
    deposit: tally.deposit,
    weights: [
      ...weights.filter(({ current, target }) => current !== 0 || target !== 0),
      {
        symbol: cashName,
        current: before.cashWeight,
        target: target.cashWeight,
        after: opened.cashWeight,
      },
    ],
    ...noted([
      ...run.notices(),
      ...noticesOf(held),
      ...leftAlone([...kept.keys()]),
      ...run.openNotices(),
      ...oldPrices(market, now),
      ...unpriced.map(({ symbol }) =>
        warning(
          "no-last-price",
          `${symbol} has no price in the last row. It is valued at an old price and not traded.`,
          { symbol },
        ),
      ),
    ]),
  };
}

function withLocalPrice(order: Order, { conversion }: Market) {
  const local = conversion?.last.get(order.symbol);
  if (!local) return order;
  // Dividing by the rate leaves noise in the last digits.
  const localPrice = Number((order.price / local.rate).toPrecision(13));
  return { ...order, localPrice, localCurrency: local.currency };
}

function oldPrices(market: Market, now: number): Notice[] {
  const [time, before] = Array.from(rowsOf(market), (bar) => bar.time).reverse();
  if (!(now - time > Math.max(FRESH_MS, 1.5 * (time - before || 0)))) return [];
  const text = `The prices are old: the last are from ${formatTime(time)}, ${Math.floor((now - time) / DAY_MS)} days ago.`;
  return [warning("old-prices", text, { time })];
}
