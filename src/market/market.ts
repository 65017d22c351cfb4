import { InputError } from "../support/errors.js";
import { once } from "../support/lazy.js";
import type { Noted } from "../support/notice.js";
import { suggest } from "../support/suggest.js";
import { formatTime } from "../support/time.js";
import { ActionCalendar, type CorporateAction, checkAction } from "./actions.js";
import type { Dates, Stamping } from "./alignment.js";
import { type Columns, type DenseBar, ELIGIBLE, hasPrice } from "./bar.js";
import { Remapping } from "./remap.js";
import { holdsWeights, sliceWeights } from "./weights-column.js";

/** Consecutive rows of a market. */
export interface Block {
  /** Epoch milliseconds for each row; NaN in an undated market. */
  readonly times: Float64Array;
  /** Row after row, a price for each symbol; NaN where there is none. */
  readonly prices: Float64Array;
}

/** A price history that can be replayed any number of times. */
export interface Market extends Noted, Stamping {
  readonly name: string;
  readonly symbols: readonly string[];
  /** N rows make N − 1 periods. */
  readonly rows: number;
  readonly dated: boolean;
  readonly synthetic: boolean;
  /** One line on what was read. */
  readonly description: string;
  /** Splits and dividends, where the prices are not adjusted for them. */
  readonly actions?: readonly CorporateAction[];
  /** Whether the symbols were chosen by name. */
  readonly chosen?: boolean;
  readonly benchmark?: {
    readonly name: string;
    /** For each row, its return since the row before; null where it has no prices. */
    readonly returns: readonly (number | null)[];
    /** Its own column, where that is not to be traded. */
    readonly untraded?: string;
    /** Whether the user left that symbol out of the assets, so that there is no need to say so. */
    readonly leftOut?: boolean;
  };
  /** The file of members from which it has the column "eligible". Every run on it keeps to them. */
  readonly universe?: string;
  /** Other figures by name. Each gives its values row after row, with NaN where there is none. */
  readonly columns?: Columns<() => Float64Array>;
  /** Columns that its file has, and that were not kept. */
  readonly unreadColumns?: readonly string[];
  /** Each row's number in the whole file, where that is not 0, 1, 2 and so on. */
  readonly rowNumbers?: ArrayLike<number>;
  /** @internal The symbols of the file that were left out. */
  readonly unreadSymbols?: readonly string[];
  /** @internal By symbol, the currency that its file states. */
  readonly quotedIn?: ReadonlyMap<string, string>;
  /** @internal Where the prices were converted to one currency. */
  readonly conversion?: {
    readonly currency: string;
    /** By symbol, its own currency, and the rate that its last price was multiplied by. */
    readonly last: ReadonlyMap<string, { readonly currency: string; readonly rate: number }>;
    /** Converts a benchmark's prices alike. `currencies` takes the place of the market's list. */
    ofBenchmark(other: Market, currencies?: string): Market;
  };
  /** The same as the column "volume": the shares traded. */
  volumes?(): Float64Array;
  /** The rows in time order. A block's buffers may be reused for the next block. */
  blocks(): Iterable<Block>;
}

export interface MarketTable {
  readonly name?: string;
  readonly symbols: readonly string[];
  /** A row for each time. Null and NaN stand for a missing price. */
  readonly prices: readonly ArrayLike<number | null>[];
  /** Other figures by name, such as `volume`, each laid out as `prices` is. */
  readonly columns?: Columns<MarketTable["prices"]>;
  /** Epoch milliseconds, rising. */
  readonly times?: ArrayLike<number>;
  /** For prices that are not adjusted. They need `times`. */
  readonly actions?: readonly CorporateAction[];
}

const TABLE_KEYS = ["name", "symbols", "prices", "times", "actions", "columns"];

/** A market from prices that are already in memory. */
export function createMarket(table: MarketTable): Market {
  const { name = "market", symbols, prices, times, actions, columns = {}, ...rest } = table ?? {};
  const [stray] = Object.keys(rest);
  if (stray !== undefined)
    throw new InputError(
      `createMarket has no key "${stray}".${suggest(stray, TABLE_KEYS)} It takes ${TABLE_KEYS.join(", ")}.`,
    );
  if (
    !Array.isArray(symbols) ||
    !Array.isArray(prices) ||
    prices.some((row) => typeof row?.length !== "number")
  )
    throw new InputError(
      "createMarket needs a list of symbols, and prices with a row for each time.",
    );
  if (symbols.length === 0 || new Set(symbols).size < symbols.length) {
    throw new InputError(`${name}: give one or more symbols, each of them once.`);
  }
  if (times && times.length !== prices.length) {
    throw new InputError(`${name} has ${prices.length} rows of prices but ${times.length} times.`);
  }
  const block = {
    times: times ? Float64Array.from(times) : new Float64Array(prices.length).fill(Number.NaN),
    prices: new Float64Array(prices.length * symbols.length),
  };
  for (const [r, row] of prices.entries()) {
    const place = `${name}, row ${r + 1}`;
    if (row.length !== symbols.length) {
      throw new InputError(`${place}: ${row.length} prices for ${symbols.length} symbols.`);
    }
    if (times && !(times[r] > (r === 0 ? Number.NEGATIVE_INFINITY : times[r - 1]))) {
      throw new InputError(`${place}: times must be numbers that rise from row to row.`);
    }
    for (const [i, symbol] of symbols.entries()) {
      const price = row[i] ?? Number.NaN;
      if (!Number.isNaN(price) && !isPrice(price)) throw badPrice(place, symbol, price);
      block.prices[r * symbols.length + i] = price;
    }
  }
  if (actions?.length && !times) throw new InputError(`${name} has actions, so it needs times.`);
  for (const [k, action] of (actions ?? []).entries()) {
    const place = `${name}, action ${k + 1}`;
    if (!symbols.includes(action.symbol) || !Number.isFinite(action.time))
      throw new InputError(`${place} needs a time, and one of the market's symbols.`);
    checkAction(place, action);
  }
  const flat = Object.entries(columns).map(([column, rows]) => {
    if (rows.length !== prices.length || rows.some((row) => row.length !== symbols.length))
      throw new InputError(`${name}: the column ${column} needs a value, or null, for each price.`);
    const values = Float64Array.from(
      rows.flatMap((row) => Array.from(row, (value) => value ?? Number.NaN)),
    );
    return [column, () => values];
  });
  const facts = {
    name,
    symbols,
    ...(actions && { actions }),
    ...(flat.length > 0 && { columns: Object.fromEntries(flat) }),
  };
  return selectSymbols(marketOf(facts, block), symbols);
}

/** S01, S02 and so on, for columns without names. */
export const numberedSymbol = (index: number) => `S${String(index + 1).padStart(2, "0")}`;

export function isPrice(value: number): boolean {
  return typeof value === "number" && value > 0 && value < Number.POSITIVE_INFINITY;
}

export function badPrice(place: string, symbol: string, shown: unknown): InputError {
  return new InputError(
    `${place}: the price of ${symbol} is ${typeof shown === "string" ? `the text "${shown}"` : shown}. A price must be a positive number; leave it empty if there is none.`,
  );
}

export type MarketFacts = Pick<Market, "name" | "symbols"> &
  Partial<
    Pick<
      Market,
      | keyof Noted
      | "synthetic"
      | "description"
      | "actions"
      | "chosen"
      | keyof Stamping
      | "benchmark"
      | "universe"
      | "columns"
      | "unreadColumns"
      | "rowNumbers"
      | "volumes"
    >
  >;

/** Wraps one block whose prices are known to be sound. */
export function marketOf(facts: MarketFacts, block: Block): Market {
  const rows = block.times.length;
  return {
    synthetic: false,
    warnings: [],
    description: describeSpan(rows, facts.symbols.length, block.times[0], block.times[rows - 1]),
    ...facts,
    rows,
    dated: !Number.isNaN(block.times[0]),
    blocks: () => [block],
  };
}

export function describeSpan(rows: number, symbols: number, first: number, last: number): string {
  const span = Number.isFinite(first) ? `${formatTime(first)} to ${formatTime(last)}` : "undated";
  return `${rows} rows, ${symbols} ${symbols === 1 ? "symbol" : "symbols"}, ${span}`;
}

/** The first and the last of some rows, counted from 0. */
export type Rows = readonly [first: number, last: number];

export function sliceRows(market: Market, first: number, last: number): Market {
  const width = market.symbols.length;
  function* blocks() {
    let start = 0;
    for (const { times, prices } of market.blocks()) {
      const [from, to] = [Math.max(0, first - start), last + 1 - start];
      if (to <= 0) return;
      yield { times: times.subarray(from, to), prices: prices.subarray(from * width, to * width) };
      start += times.length;
    }
  }
  const { benchmark } = market;
  return {
    ...market,
    ...changeColumns(market, (values, name) =>
      holdsWeights(name)
        ? sliceWeights(values, width, first, last)
        : values.subarray(first * width, (last + 1) * width),
    ),
    ...(benchmark && { benchmark: { ...benchmark, returns: benchmark.returns.slice(first) } }),
    ...((first > 0 || market.rowNumbers) && {
      rowNumbers: Array.from({ length: last - first + 1 }, (_, r) => rowNumber(market, first + r)),
    }),
    rows: last - first + 1,
    blocks,
  };
}

/** Rows that are left without a price go too, and the benchmark's returns span them. */
export function selectSymbols(market: Market, symbols: readonly string[]): Market {
  const remapping = Remapping.between(market.symbols, symbols);
  const [before, width] = [market.symbols.length, symbols.length];
  const times = new Float64Array(market.rows);
  const table = new Float64Array(market.rows * width);
  const returns: (number | null)[] = [];
  const kept: number[] = [];
  let [row, carried] = [-1, 1];
  for (const { time, prices, marketReturn = 1 } of rowsOf(market)) {
    row++;
    carried *= marketReturn;
    const selected = remapping.values(prices);
    if (!hasPrice(selected)) continue;
    times[kept.length] = time;
    table.set(selected, kept.length * width);
    kept.push(row);
    returns.push(Number.isNaN(carried) ? null : carried);
    carried = 1;
  }
  const columns = changeColumns(market, (values) => {
    const selected = new Float64Array(kept.length * width);
    for (const [k, r] of kept.entries())
      selected.set(remapping.values(values.subarray(r * before, (r + 1) * before)), k * width);
    return selected;
  });
  const { description: _, benchmark, ...facts } = market;
  return marketOf(
    {
      ...facts,
      symbols,
      ...columns,
      ...(kept.length < market.rows && { rowNumbers: kept.map((r) => rowNumber(market, r)) }),
      ...(benchmark && { benchmark: { name: benchmark.name, returns } }),
    },
    { times: times.subarray(0, kept.length), prices: table.subarray(0, kept.length * width) },
  );
}

const rowNumber = ({ rowNumbers }: Market, row: number) => rowNumbers?.[row] ?? row;

export const columnsOf = ({ columns, volumes }: Market): Columns<() => Float64Array> => ({
  ...(volumes && { volume: volumes }),
  ...columns,
});

/** The market with no columns but these, and that of its universe. */
export function keepColumns(market: Market, wanted: readonly string[]): Market {
  const names = market.universe ? [...wanted, ELIGIBLE] : wanted;
  const all = Object.entries(columnsOf(market));
  const dropped = all.flatMap(([name]) => (names.includes(name) ? [] : name));
  if (dropped.length === 0) return market;
  const columns = Object.fromEntries(all.filter(([name]) => names.includes(name)));
  const unreadColumns = [...(market.unreadColumns ?? []), ...dropped];
  return { ...market, columns, volumes: columns.volume, unreadColumns };
}

/** A market's columns, each changed in the same way when it is first read. */
function changeColumns(
  market: Market,
  change: (values: Float64Array, name: string) => Float64Array,
) {
  const columns = Object.fromEntries(
    Object.entries(columnsOf(market)).map(([name, read]) => [
      name,
      once(() => change(read(), name)),
    ]),
  );
  return Object.keys(columns).length > 0 ? { columns, volumes: columns.volume } : {};
}

/** Gives a row's values in the named columns. It is undefined if no column is named. */
export function columnReader(market: Market, names: readonly string[]) {
  if (names.length === 0) return undefined;
  const [all, width] = [columnsOf(market), market.symbols.length];
  const tables = Object.fromEntries(names.map((name) => [name, all[name]()]));
  return (row: number): Columns<Float64Array> => {
    // A copy, so that a name such as `__proto__` is a key like any other.
    const views = { ...tables };
    for (const name of names) views[name] = tables[name].subarray(row * width, (row + 1) * width);
    return views;
  };
}

/** NaN where the benchmark has no prices, and undefined without one. */
export const benchmarkReturn = ({ benchmark }: Market, row: number) =>
  benchmark && (benchmark.returns[row] ?? Number.NaN);

/** Every row in one block, in memory that threads can share. */
export function wholeTable(market: Market): Block {
  const allocate = (length: number) => new Float64Array(new SharedArrayBuffer(8 * length));
  const times = allocate(market.rows);
  const prices = allocate(market.rows * market.symbols.length);
  let row = 0;
  for (const block of market.blocks()) {
    times.set(block.times, row);
    prices.set(block.prices, row * market.symbols.length);
    row += block.times.length;
  }
  return { times, prices };
}

/** Row after row, with the named columns. A row's view of the prices is valid until the next. */
export function* rowsOf(market: Market, columns: readonly string[] = []): Generator<DenseBar> {
  const columnsAt = columnReader(market, columns);
  const width = market.symbols.length;
  const calendar = actionsOf(market);
  let row = 0;
  for (const block of market.blocks()) {
    for (const [r, time] of block.times.entries()) {
      const prices = block.prices.subarray(r * width, (r + 1) * width);
      yield {
        time,
        prices,
        row: market.rowNumbers?.[row],
        columns: columnsAt?.(row),
        actions: calendar?.due(time, prices),
        marketReturn: benchmarkReturn(market, row++),
      };
    }
  }
}

export const actionsOf = ({ symbols, actions }: Market) =>
  actions?.length ? ActionCalendar.of(symbols, actions) : undefined;

export function datesOf(market: Market): Dates {
  const { labelledByMonth, dayShiftMs } = market;
  const times = Array.from(market.blocks(), (block) => [...block.times]).flat();
  return { times, labelledByMonth, dayShiftMs };
}
