// Records as the rows of their tables, and back.
import type { OpenPosition } from "../engine/account/ledger.js";
import { type Order, orderOf } from "../engine/step.js";
import type { DenseBar } from "../market/bar.js";
import { Remapping } from "../market/remap.js";
import type { Alert, StepRecord } from "./records.js";

type Time = number | null;
type Text = string | null;
type StoredPosition = Omit<OpenPosition, "quantities"> & { readonly quantities: readonly number[] };
/** Format 1 has none of these, and format 2 only the first. */
type BarCells = [actions?: Text, columnNames?: Text, columns?: Buffer | null, extra?: Text];
export type WarmupRow = [number: number, time: Time, prices: Buffer, ...BarCells];
export type StepRow = [
  period: number,
  time: Time,
  missed: number,
  prices: Buffer,
  bids: Buffer | null,
  asks: Buffer | null,
  wealth: number,
  cash: number,
  deposit: number,
  costs: number,
  turnover: number,
  periodReturn: number,
  marketReturn: number,
  decidedRow: Time,
  decidedTime: Time,
  quantities: Buffer,
  ...account: [number, number, number, number, number, number, number, number, ...BarCells],
];
export type OrderRow = [
  period: number,
  number: number,
  time: Time,
  symbol: string,
  side: Order["side"],
  quantity: number,
  price: number,
  fee: number,
  extra?: Text,
];
export type AlertRow = [id: number, time: number, kind: Alert["kind"], message: string];

/** An order's `extra`, for a line that came with the bar that closes its period. */
const AT_OPEN = '{"atOpen":true}';
const AT_CLOSE = '{"closing":true}';

/** `closing` lines are a step's actions. */
export function orderRow(order: Order, number: number, closing: boolean): OrderRow {
  const { id, period, time, symbol, side, quantity, price, fee } = order;
  const atOpen = id !== orderOf({ period, time, symbol, side, quantity, price, fee }).id;
  const extra = atOpen ? AT_OPEN : closing && side === "interest" ? AT_CLOSE : null;
  return [period, number, time, symbol, side, quantity, price, fee, extra];
}

export const orderFrom = ([period, , time, symbol, side, quantity, price, fee, extra]: OrderRow) =>
  orderOf({ period, time, symbol, side, quantity, price, fee, atOpen: extra === AT_OPEN });

/** Whether a line came with the bar that closes its period. Format 2 left earned interest unmarked. */
export const isClosing = ([, , , , side, , , fee, extra]: OrderRow) =>
  side === "split" ||
  side === "dividend" ||
  (side === "interest" && fee < 0) ||
  extra === AT_OPEN ||
  extra === AT_CLOSE;

export const alertFrom = ([id, time, kind, message]: AlertRow): Alert => ({
  id,
  time,
  kind,
  message,
});

const toBlob = (values: Float64Array) =>
  Buffer.from(values.buffer, values.byteOffset, values.byteLength);

/** Copies only a blob that is unaligned, or is from before a symbol was added. */
function fromBlob(blob: Buffer, width = 0, absent = Number.NaN): Float64Array {
  if (blob.length < 8 * width) {
    const values = new Float64Array(width).fill(absent);
    values.set(fromBlob(blob));
    return values;
  }
  if (blob.byteOffset % 8 === 0)
    return new Float64Array(blob.buffer, blob.byteOffset, blob.length / 8);
  return new Float64Array(new Uint8Array(blob).buffer);
}

/** Rows have the symbols in the order in which they were `stored`, and records in the run's order. */
export class RowCodec {
  private readonly reading: Remapping;
  private readonly writing: Remapping;
  private readonly reordered: boolean;

  constructor(
    readonly stored: readonly string[],
    symbols = stored,
  ) {
    this.reading = Remapping.between(stored, symbols);
    this.writing = Remapping.between(symbols, stored);
    this.reordered = symbols.some((symbol, i) => symbol !== stored[i]);
  }

  warmupRow(number: number, given: DenseBar): WarmupRow {
    const bar = this.writing.bar(given);
    return [number, bar.time, toBlob(bar.prices), ...barCells(bar)];
  }

  warmup([, time, prices, ...cells]: WarmupRow): DenseBar {
    return this.bar(time, prices, undefined, cells).bar;
  }

  stepRow(record: StepRecord): StepRow {
    const { closed, next, filled } = record;
    const { tally } = next;
    const bar = this.writing.bar(record.bar);
    return [
      closed.period,
      closed.time,
      Number(record.missed),
      toBlob(bar.prices),
      bar.quotes ? toBlob(bar.quotes.bids) : null,
      bar.quotes ? toBlob(bar.quotes.asks) : null,
      closed.wealth,
      closed.cash,
      closed.deposit,
      closed.costs,
      closed.turnover,
      closed.periodReturn,
      closed.marketReturn,
      record.decidedRow,
      record.decidedTime,
      toBlob(this.reordered ? this.writing.values(next.quantities) : next.quantities),
      next.cash,
      tally.deposit,
      tally.fees,
      tally.spread,
      tally.premiums,
      tally.interest,
      tally.traded,
      tally.orders,
      ...barCells(
        bar,
        record.extra,
        filled && { ...filled, quantities: [...this.writing.values(filled.quantities)] },
      ),
    ];
  }

  step(row: StepRow): StepRecord {
    const width = this.stored.length;
    const [period, time, missed, prices, bids, asks, ...books] = row;
    const [wealth, cash, deposit, costs, turnover, periodReturn, marketReturn, ...opened] = books;
    const [decidedRow, decidedTime, held, nextCash, nextDeposit, ...tally] = opened;
    const [fees, spread, premiums, interest, traded, orders, ...cells] = tally;
    const quotes =
      bids && asks ? { bids: fromBlob(bids, width), asks: fromBlob(asks, width) } : undefined;
    const quantities = fromBlob(held, width, 0);
    return {
      ...this.bar(time, prices, quotes, cells),
      missed: missed === 1,
      closed: { period, time, wealth, cash, deposit, costs, turnover, periodReturn, marketReturn },
      decidedRow,
      decidedTime,
      next: {
        quantities: this.reordered ? this.reading.values(quantities) : quantities,
        cash: nextCash,
        tally: { deposit: nextDeposit, fees, spread, premiums, interest, traded, orders },
      },
    };
  }

  private bar(time: Time, prices: Buffer, quotes: DenseBar["quotes"], cells: BarCells) {
    const [actions, columnNames, columns, extra] = cells;
    const width = this.stored.length;
    const more: { bar?: object; step?: StepRecord["extra"]; filled?: StoredPosition } = extra
      ? JSON.parse(extra)
      : {};
    const names: string[] = columnNames ? JSON.parse(columnNames) : [];
    const column = (blob: Buffer, k: number) =>
      fromBlob(blob.subarray(k * prices.length, (k + 1) * prices.length), width);
    const bar = this.reading.bar({
      ...more.bar,
      time: time ?? Number.NaN,
      prices: fromBlob(prices, width),
      quotes,
      actions: actions ? JSON.parse(actions) : undefined,
      ...(columns && {
        columns: Object.fromEntries(names.map((name, k) => [name, column(columns, k)])),
      }),
    });
    return { bar, extra: more.step, ...(more.filled && { filled: this.position(more.filled) }) };
  }

  private position({ quantities, ...rest }: StoredPosition): OpenPosition {
    const held = Float64Array.from(this.stored, (_, i) => quantities[i] ?? 0);
    return { ...rest, quantities: this.reading.values(held) };
  }
}

/** A field of a bar that has no column of its own is kept as JSON, so it must be plain data. */
function barCells(
  bar: DenseBar,
  step?: StepRecord["extra"],
  filled?: StoredPosition,
): Required<BarCells> {
  const { time: _t, prices: _p, quotes: _q, marketReturn: _m, actions, columns, ...rest } = bar;
  const hasMore = Object.values(rest).some((value) => value !== undefined);
  return [
    actions ? JSON.stringify(actions) : null,
    columns ? JSON.stringify(Object.keys(columns)) : null,
    columns ? Buffer.concat(Object.values(columns).map(toBlob)) : null,
    hasMore || step || filled ? JSON.stringify({ bar: rest, step, filled }) : null,
  ];
}
