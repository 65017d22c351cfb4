// The CSV form of orders, equity and weights, the same from a backtest and from a journal.
import type { Allocation, Equity, Order } from "../../engine/step.js";
import { cashLabel } from "../../market/cash-label.js";
import { formatTime } from "../../support/time.js";

type Cell = string | number | boolean | null;

function cell(value: Cell): string {
  if (typeof value !== "string") return value === null || Number.isNaN(value) ? "" : String(value);
  // A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(cell).join(",")}\n`;
}

export const timeCell = (time: number | null) =>
  time === null || Number.isNaN(time) ? "" : formatTime(time);

export const ORDERS_HEADER = "id,period,time,symbol,side,quantity,price,value,fee\n";

export function orderLine({
  id,
  period,
  time,
  symbol,
  side,
  quantity,
  price,
  value,
  fee,
}: Order): string {
  return csvLine([id, period, timeCell(time), symbol, side, quantity, price, value, fee]);
}

export const EQUITY_HEADER = "period,time,wealth,cash,deposit,costs,turnover,return,marketReturn\n";

export function equityLine(equity: Equity): string {
  const { period, time, wealth, cash, deposit, costs, turnover } = equity;
  return csvLine([
    period,
    timeCell(time),
    wealth,
    cash,
    deposit,
    costs,
    turnover,
    equity.periodReturn,
    equity.marketReturn,
  ]);
}

export function weightsHeader(symbols: readonly string[]): string {
  return csvLine(["period", "decided", "heldUntil", ...symbols, cashLabel(symbols)]);
}

/** `end` is absent for the period to come. Undated data gives row numbers for times. */
export function weightsLine(allocation: Omit<Allocation, "orders">, end?: Equity): string {
  const { period, decidedRow, decidedTime, weights, cashWeight } = allocation;
  const until = end ? timeCell(end.time) || end.period : "";
  return csvLine([period, timeCell(decidedTime) || decidedRow, until, ...weights, cashWeight]);
}
