// From aligned rows to a market, with a line on what was read and warnings on what looks wrong.

import { type Stamping, startOfDate } from "../../market/alignment.js";
import { describeSpan, type Market } from "../../market/market.js";
import { formatDuration } from "../../support/duration.js";
import { InputError } from "../../support/errors.js";
import { noted, noticesOf, warning } from "../../support/notice.js";
import type { RoleOptions } from "../roles/columns.js";
import { type ActionsFile, actionsFor } from "../side/actions.js";
import { type Fields, fieldTables } from "./field-tables.js";
import { inspect } from "./inspect.js";
import { accumulate } from "./relatives.js";
import type { RowStore } from "./row-store.js";
import type { Selection } from "./selection.js";

export interface Reading {
  readonly name: string;
  readonly store: RowStore;
  readonly selection: Selection;
  readonly fields?: Fields;
  readonly unreadColumns?: readonly string[];
  /** Where rows name their symbols, their order must not depend on the order of the rows. */
  readonly sorted?: boolean;
  readonly stamping?: Stamping;
  readonly how?: string;
  readonly warnings?: readonly string[];
  readonly input?: RoleOptions["input"];
  readonly periodMs?: number;
  readonly actions?: ActionsFile;
}

function view({ name, store, selection, stamping }: Reading, columns: readonly number[]): Market {
  const { dated } = selection;
  return {
    name,
    symbols: columns.map((asset) => selection.symbols[asset]),
    rows: store.rows,
    dated,
    synthetic: false,
    ...(selection.choosesAssets && { chosen: true }),
    ...stamping,
    description: "",
    warnings: [],
    *blocks() {
      for (const block of store.blocks(columns))
        yield dated ? block : { ...block, times: block.times.map(() => Number.NaN) };
    },
  };
}

/** With `lead`, the market starts a row before the first that was read. */
function rowNumbersOf({ store, selection }: Reading, lead: boolean) {
  if (!selection.dropsRows) return undefined;
  const times = Array.from(store.blocks([0]), (block) => [...block.times]).flat();
  const numbers = selection.rowNumbers(times);
  return lead ? [numbers[0], ...numbers.map((number) => number + 1)] : numbers;
}

const firstTen = (symbols: readonly string[]) =>
  `${symbols.slice(0, 10).join(", ")}${symbols.length > 10 ? " and others" : ""}`;

export function assemble(reading: Reading): Market {
  const { name, selection, store, periodMs, input = "prices" } = reading;
  const relatives = input !== "prices";
  const { symbols } = selection;
  selection.requireAllFound();
  if (store.rows === 0)
    throw new InputError(`${name} has no prices. Check the file, and --from, --to and --assets.`);
  const all = [...symbols.keys()];
  const known = reading.actions && actionsFor(reading.actions, symbols, selection.choosesAssets);
  const actions = known?.actions.map((action) => ({
    ...action,
    time: startOfDate(action.time, reading.stamping ?? {}),
  }));
  const found = inspect({ ...view(reading, all), actions });
  const columns = all.filter((asset) => found.counts[asset] > 0);
  if (reading.sorted) columns.sort((a, b) => (symbols[a] < symbols[b] ? -1 : 1));
  const market = { ...view(reading, columns), ...(actions && { actions }) };

  const notices = [...noticesOf(reading), ...noticesOf(known ?? {})];
  const warn = (text: string) => notices.push(warning("other", text));
  const empty = symbols.filter((_, asset) => found.counts[asset] === 0);
  if (empty.length > 0) warn(`${name} has no prices for ${firstTen(empty)}; left out.`);
  const lone = symbols.filter((_, asset) => found.counts[asset] === 1);
  if (reading.sorted && store.rows >= 10 && lone.length > 0)
    warn(
      `${name} has only one price for ${firstTen(lone)}. A symbol that is misspelt in one row counts as another asset.`,
    );
  const pricesPerRow = found.counts.reduce((total, count) => total + count) / store.rows;
  if (
    found.intraday &&
    !periodMs &&
    columns.length > 1 &&
    pricesPerRow < Math.max(1.2, 0.2 * columns.length)
  ) {
    throw new InputError(
      `${name} seldom has two symbols at the same time, so it holds ticks. Make bars of them with --period, such as --period 1m or 1d.`,
    );
  }
  if (!relatives) notices.push(...found.splits);
  if (!relatives && found.hovers)
    warn(
      `${name}: the values hover around 1 without accumulating. If they are price relatives, give --input relatives.`,
    );
  if (relatives && Math.abs(Math.log(found.mean)) > Math.log(1.5)) {
    if (input !== "relatives")
      throw new InputError(
        `${name}: as ${input}, the values average ${(100 * (found.mean - 1)).toFixed(0)}% a period. Check --input: they may be prices${input === "returns" ? ", or percent" : ""}.`,
      );
    warn(`${name}: the values are far from 1. If they are prices, leave out --input relatives.`);
  }

  const span = describeSpan(store.rows, columns.length, found.firstTime, found.lastTime);
  const notes = [
    reading.how,
    periodMs && `in bars of ${formatDuration(periodMs)}`,
    relatives && `as ${input === "percent" ? "returns in percent" : input}`,
    actions && `with ${actions.length} splits and dividends`,
  ];
  const description = [span, notes.filter(Boolean).join("; ")].filter(Boolean).join("; ");
  const tables = reading.fields && fieldTables(reading.fields, store, columns, relatives ? 1 : 0);
  const rowNumbers = rowNumbersOf(reading, relatives);
  const priced = new Set(market.symbols);
  const unreadSymbols = selection.met.filter((symbol) => !priced.has(symbol));
  const quotedIn = new Map<string, string>();
  for (const asset of columns)
    if (selection.currencies[asset]) quotedIn.set(symbols[asset], selection.currencies[asset]);
  const whole = {
    ...market,
    description,
    ...noted(notices),
    ...(tables && Object.keys(tables).length > 0 && { columns: tables, volumes: tables.volume }),
    ...(reading.unreadColumns?.length && { unreadColumns: reading.unreadColumns }),
    ...(unreadSymbols.length > 0 && { unreadSymbols }),
    ...(rowNumbers && { rowNumbers }),
    ...(quotedIn.size > 0 && { quotedIn }),
  };
  if (!relatives) return whole;
  const prices = accumulate(market);
  return {
    ...whole,
    rows: prices.rows,
    blocks: () => prices.blocks([...columns.keys()]),
  };
}
