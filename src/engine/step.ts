// What a listener is told about each bar. These objects are built only when someone listens.
import { timeOrNull } from "../support/time.js";
import type { EntryListener, Side } from "./account/ledger.js";
import type { Engine } from "./engine.js";

/**
 * One line of the ledger. Premiums and interest have no quantity: their amount is the fee. A split's
 * quantity is the change in shares, and a dividend's price is the cash for each share.
 */
export interface Order {
  /** Made of the period, the side and the symbol, so it is the same in every run. */
  readonly id: string;
  /** The period that the order opens, from 1, or that a split or dividend closes. */
  readonly period: number;
  readonly time: number | null;
  readonly symbol: string;
  readonly side: Side;
  readonly quantity: number;
  readonly price: number;
  readonly value: number;
  readonly fee: number;
}

/** How a period ended. Period 0 is the start of the run. */
export interface Equity {
  readonly period: number;
  readonly time: number | null;
  readonly wealth: number;
  readonly cash: number;
  readonly deposit: number;
  readonly costs: number;
  readonly turnover: number;
  /** R and M: 1 is no change. */
  readonly periodReturn: number;
  readonly marketReturn: number;
}

/** How a period began, once its orders were filled. */
export interface Allocation {
  readonly period: number;
  /** The row, from 0, and the time of the decision in force; null until the first is filled. */
  readonly decidedRow: number | null;
  readonly decidedTime: number | null;
  /** For each of the run's symbols. */
  readonly weights: readonly number[];
  readonly cashWeight: number;
  readonly orders: readonly Order[];
}

/** What one bar did: it closed a period and opened the next. */
export interface Step {
  readonly closed: Equity;
  /** The period's later lines, if it had any: interest, splits, dividends and fills at the open. */
  readonly actions?: readonly Order[];
  readonly opened: Allocation;
}

/** The ledger's lines for the period that `step` closes, which began as `opened`. */
export const ordersUpTo = (step: Step, opened: Allocation | undefined): Order[] => [
  ...(opened?.orders ?? []),
  ...(step.actions ?? []),
];

/** A fill `atOpen` has an id of its own, since its symbol may also have been sold at the close before. */
export function orderOf(entry: Omit<Order, "id" | "value"> & { readonly atOpen?: boolean }): Order {
  const { period, time, symbol, side, quantity, price, fee } = entry;
  return {
    id: `${period}-${side}-${symbol}${entry.atOpen ? "-open" : ""}`,
    period,
    time,
    symbol,
    side,
    quantity,
    price,
    value: side === "split" ? 0 : quantity * price,
    fee,
  };
}

export function allocate(
  quantities: Float64Array,
  prices: Float64Array,
  cash: number,
): Pick<Allocation, "weights" | "cashWeight"> {
  const weights: number[] = [];
  let wealth = cash;
  for (let i = 0; i < prices.length; i++) {
    weights.push(quantities[i] * prices[i]);
    wealth += weights[i];
  }
  for (let i = 0; i < weights.length; i++) weights[i] = wealth > 0 ? weights[i] / wealth : 0;
  return { weights, cashWeight: wealth > 0 ? cash / wealth : 1 };
}

/** Listens to the engine's ledger. The function returned describes the step just taken. */
export function recordSteps(engine: Engine): () => Step {
  const { books, ledger, listings } = engine;
  const orders: Order[] = [];
  const actions: Order[] = [];
  const lineTo =
    (lines: Order[]): EntryListener =>
    (asset, side, quantity, price, fee) => {
      const symbol = asset < 0 ? "CASH" : listings.symbols[asset];
      const atOpen = engine.nextOpen?.isFilling;
      (atOpen || side === "split" || side === "dividend" ? actions : lines).push(
        orderOf({
          period: books.periods + 1,
          time: timeOrNull(listings.time),
          symbol,
          side,
          quantity,
          price,
          fee,
          atOpen,
        }),
      );
    };
  ledger.onEntry = lineTo(orders);
  ledger.onInterest = (asset, amount) => lineTo(actions)(asset, "interest", 0, 1, amount);
  return () => {
    return {
      closed: equityOf(engine),
      ...(actions.length > 0 && { actions: actions.splice(0) }),
      opened: {
        period: books.periods + 1,
        decidedRow: engine.decidedRow < 0 ? null : engine.decidedRow,
        decidedTime: timeOrNull(engine.decidedTime),
        ...allocate(ledger.quantities, listings.prices, ledger.cash),
        orders: orders.splice(0),
      },
    };
  };
}

export function equityOf({ books }: Engine): Equity {
  return {
    period: books.periods,
    time: timeOrNull(books.time),
    wealth: books.wealth,
    cash: books.cash,
    deposit: books.last.deposit,
    costs: books.last.costs,
    turnover: books.turnover,
    periodReturn: books.periodReturn,
    marketReturn: books.marketReturn,
  };
}
