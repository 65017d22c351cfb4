// Price files, step by step: sources, tables, dialects, rows, alignment.

import type { Stamping } from "../../market/alignment.js";
import { type Market, rowsOf } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { noted, noticesOf } from "../../support/notice.js";
import { withSources } from "../bytes/files.node.js";
import { type Sources, sourcesIn } from "../bytes/source.js";
import { EVIDENCE_USES, type FieldUse } from "../roles/columns.js";
import { fieldNames, fieldsOf } from "../roles/field-names.js";
import { currencyColumn, pricesOf } from "../roles/layout.js";
import { type Dialect, type DialectOptions, settleDialects } from "../rows/dialect.js";
import { Grids, OrderedGrid, OutOfOrder, UnorderedGrid } from "../rows/grid.js";
import { isFactor, stemOf } from "../rows/vocabulary.js";
import { readActions } from "../side/actions.js";
import { assemble, type Reading } from "./assemble.js";
import { columnGrid, Ingest } from "./ingest.js";
import { joinedParts } from "./parts.js";
import { priceTables } from "./price-tables.js";
import { adjustRawCloses } from "./raw-closes.js";
import { adjustAsCloses, adjustByReturns } from "./relatives.js";
import type { RowStore } from "./row-store.js";
import { Selection, type SelectOptions, spanOf } from "./selection.js";
import type { ValueOptions } from "./values.js";

const NAMED = 40;

export interface ReadOptions extends SelectOptions, DialectOptions, ValueOptions {
  readonly encoding?: string;
  readonly periodMs?: number;
  readonly sheet?: string;
  readonly actions?: string;
}

export function readMarket(path: string, options: ReadOptions): Promise<Market> {
  return withSources(path, (sources) =>
    readSources(path === "-" ? "stdin" : path, sources, options),
  );
}

export async function readBytes(
  name: string,
  bytes: Uint8Array,
  options: ReadOptions,
): Promise<Market> {
  return readSources(name, { files: await sourcesIn(name, bytes), skipped: [] }, options);
}

export async function readSources(
  name: string,
  { files, skipped }: Sources,
  options: ReadOptions,
): Promise<Market> {
  const { periodMs, sheet, input = "prices" } = options;
  const relatives = input !== "prices";
  if (
    sheet !== undefined &&
    !files.some((file) => file.workbook || file.format === "matlab" || file.format === "hdf5")
  )
    throw new InputError(`--sheet has no effect: ${name} is no workbook or MATLAB file.`);
  if (periodMs && relatives)
    throw new InputError(
      "--period takes the last price of each bar, so it cannot be used with --input.",
    );
  if (relatives && options.actions !== undefined)
    throw new InputError("--actions is for prices as traded, so it cannot be used with --input.");
  spanOf(options);
  const actions =
    options.actions === undefined ? undefined : await readActions(options.actions, options);
  const { tables, notes } = await priceTables(files, options);
  const dialects = await settleDialects(tables, options);
  const dated = datedAlike(dialects, options);
  if (periodMs && !dated)
    throw new InputError(
      `--period needs times, and ${name} has none. If its numbers are times, give --date-format epoch-s or epoch-ms.`,
    );
  if (actions && !dated) throw new InputError(`--actions needs dates, and ${name} has none.`);

  requireNamed(name, dialects, dated, options);

  let read = await align(name, dialects, dated, options);
  const joined =
    dated && tables.length > 1 ? joinedParts(name, dialects, read, options) : undefined;
  if (joined)
    read = await align(name, dialects, dated, options, (symbol) => joined.get(symbol) ?? symbol);
  read.warnings.push(...notes);
  if (skipped.length > 0)
    read.warnings.push(
      `${name}: passed over ${skipped.slice(0, 5).join(", ")}${skipped.length > 5 ? " and others" : ""}.`,
    );
  if (!dated && tables.length > 1) requireEqualLengths(name, dialects.length, read);
  const how = describeRoles(dialects, read.used, options);
  const sorted =
    !options.assets && dialects.some(({ layout }) => layout.symbolColumn !== undefined);
  return assemble({
    name,
    ...read,
    how,
    stamping: stampingOf(dialects, periodMs),
    sorted,
    input,
    periodMs,
    actions,
  });
}

function stampingOf(dialects: readonly Dialect[], periodMs: number | undefined): Stamping {
  // A bar made from ticks is stamped with its close, so one at midnight belongs to the day before.
  if (periodMs) return { dayShiftMs: -1 };
  if (dialects.every(({ layout }) => layout.time?.monthly)) return { labelledByMonth: true };
  const [{ dayShiftMs }] = dialects;
  const oneZone = dialects.every((other) => Math.abs(other.dayShiftMs - dayShiftMs) <= 3_600_000);
  return oneZone && dayShiftMs !== 0 ? { dayShiftMs } : {};
}

/** Where headings or file names give every symbol, a mistyped --assets is known before any row is read. */
function requireNamed(
  name: string,
  dialects: readonly Dialect[],
  dated: boolean,
  options: ReadOptions,
): void {
  if (!options.assets || dialects.some(({ layout }) => layout.symbolColumn !== undefined)) return;
  const selection = new Selection(name, dated, options);
  for (const { layout } of dialects)
    for (const { symbol = "" } of pricesOf(layout)) {
      selection.assetOf(symbol);
      if (layout.fromName) selection.assetOf(stemOf(symbol));
    }
  selection.requireAllFound();
}

/** Which column is the price, and every column that is not read. */
function describeRoles(
  dialects: readonly Dialect[],
  used: ReadonlySet<string>,
  options: ReadOptions,
): string {
  const asked = new Set(
    (options.columns?.length ? dialects : []).flatMap(({ layout }) =>
      pricesOf(layout)
        .flatMap((price) => fieldsOf(price, layout, options))
        .flatMap(({ name, column }) => (options.columns?.includes(name) ? column : [])),
    ),
  );
  const isIdle = (use?: FieldUse) =>
    !use || (EVIDENCE_USES.some((kind) => kind === use) && !used.has(use));
  const evidence = new Set(
    dialects
      .flatMap(({ layout }) => layout.columns)
      .flatMap(({ use, field, name }) =>
        use && used.has(use) ? (field ? `"${field}"` : name) : [],
      ),
  );
  const readings = new Set(dialects.map(({ layout }) => layout.reading));
  const unread = dialects
    .flatMap(({ layout }) => {
      const currency = options.converts && currencyColumn(layout);
      return layout.columns.filter((column) => column !== currency);
    })
    .filter((column) => !asked.has(column))
    .filter(
      ({ role, use, why }) =>
        (role === "field" || role === "ignored") && isIdle(use) && why !== "it is empty",
    );
  const names = [...new Set(unread.map(({ field, heading, name }) => field || heading || name))];
  const more = names.length > NAMED ? ` and ${names.length - NAMED} more` : "";
  const volumes = new Set(
    dialects.flatMap(({ layout }) =>
      layout.columns
        .filter(({ use }) => use === "volume")
        .map(({ field, name }) => (field ? `"${field}"` : name)),
    ),
  );
  return [
    [...readings].slice(0, 3).join(" and "),
    evidence.size > 0 && `adjusted by ${[...evidence].slice(0, 3).join(" and ")}`,
    dialects.some(({ layout }) => layout.columns.some(({ use }) => use === "close")) &&
      "adjusted as the close is",
    volumes.size > 0 &&
      `volumes from ${[...volumes].slice(0, 3).join(", ")}${volumes.size > 3 ? " and the like" : ""}`,
    names.length > 0 && `left out: ${names.slice(0, NAMED).join(", ")}${more}`,
  ]
    .filter(Boolean)
    .join("; ");
}

/** Starts on the hope that rows are in time order and that letter case means nothing, and starts again if not. */
async function align(
  name: string,
  dialects: readonly Dialect[],
  dated: boolean,
  options: ReadOptions,
  rename = (symbol: string) => symbol,
) {
  const names = fieldNames(
    dialects.map(({ layout }) => layout),
    options,
  );
  const kept = names.filter((column) => options.columns?.includes(column) ?? true);
  const unreadColumns = names.filter((column) => !kept.includes(column));
  for (let ordered = true, exactSymbols = false; ; ) {
    const { periodMs } = options;
    const grids = new Grids((merge) =>
      ordered ? new OrderedGrid(periodMs, merge) : new UnorderedGrid(name, periodMs, merge),
    );
    const selection = new Selection(name, dated, options, exactSymbols);
    const warnings: string[] = [];
    try {
      for (const dialect of dialects)
        warnings.push(...(await new Ingest(dialect, selection, grids, options, rename).run()));
      const [respelled] = selection.respelled;
      if (respelled)
        warnings.push(
          `${name}: symbols that differ only in spelling, such as ${respelled}, were taken to be the same.`,
        );
      const prices = grids.price.finish();
      const { store, used } = adjustedPrices(prices, grids, dialects, selection.symbols.length);
      const fields = {
        stores: Object.fromEntries(
          kept.map((column) => [column, columnGrid(grids, column).finish()]),
        ),
        unadjusted: store === prices || kept.length === 0 ? undefined : prices,
      };
      return { selection, warnings, store, used, fields, unreadColumns };
    } catch (error) {
      if (error instanceof OutOfOrder) ordered = false;
      else if (error instanceof InputError && selection.respelled.length > 0) exactSymbols = true;
      else throw error;
    }
  }
}

function adjustedPrices(
  prices: RowStore,
  grids: Grids,
  dialects: readonly Dialect[],
  width: number,
) {
  const read = (use: FieldUse) => grids.field(use).finish();
  const [returns, closes] = [read("return"), read("close")];
  const raw = closes.rows > 0 ? closes : prices;
  const returned = returns.rows > 0 ? adjustByReturns(raw, returns, width) : raw;
  const named = dialects
    .flatMap(({ layout }) => layout.columns)
    .flatMap(({ use, field, heading }) => (use && isFactor(field ?? heading) ? use : []));
  const { store, used } = adjustRawCloses(returned, read, new Set(named), width);
  if (closes.rows === 0) return { store, used };
  const scaled = adjustAsCloses(prices, closes, read("adjustedClose"), width);
  return { store: store === raw ? scaled : adjustAsCloses(scaled, closes, store, width), used };
}

/** Whether the tables have dates. Either all do or none. */
function datedAlike(dialects: readonly Dialect[], { dateFormat }: ReadOptions): boolean {
  const isDated = ({ layout: { time } }: Dialect) =>
    time !== undefined && (time.counts !== "order" || dateFormat !== undefined);
  const undated = dialects.find((dialect) => !isDated(dialect));
  if (undated && dialects.some(isDated)) {
    throw new InputError(
      `${undated.table.name} has no dates, so it cannot be lined up with the rest. Move it away, or choose a sheet with --sheet.`,
    );
  }
  if (undated && dateFormat)
    throw new InputError(`--date-format has no effect: ${undated.table.name} has no dates.`);
  if (undated && !undated.layout.time && undated.layout.symbolColumn !== undefined) {
    throw new InputError(
      `${undated.table.name} has a row for each symbol, but no column of dates. If it has one, name it with --date-column.`,
    );
  }
  return !undated;
}

/** Without dates, nothing says whether a shorter file starts late or ends early. */
function requireEqualLengths(
  name: string,
  files: number,
  { store, selection }: Pick<Reading, "store" | "selection">,
): void {
  const width = selection.symbols.length;
  let complete = true;
  for (const { prices } of store.blocks([...selection.symbols.keys()]))
    complete = !prices.slice(-width).some(Number.isNaN);
  if (complete) return;
  throw new InputError(
    `The ${files} tables in ${name} have no dates and differ in length, so they cannot be lined up.`,
  );
}

/** Part of a market that is already in memory. */
export function selectFrom(market: Market, options: SelectOptions): Market {
  const { labelledByMonth, dayShiftMs } = market;
  const selection = new Selection(market.name, market.dated, options);
  const assets = market.symbols.map((symbol) => selection.assetOf(symbol));
  const grid = new OrderedGrid(undefined);
  let row = 0;
  for (const { time, prices } of rowsOf(market)) {
    const place = market.dated ? time : row++;
    selection.count(place);
    if (!selection.covers(time)) continue;
    grid.seek(place);
    for (const [i, asset] of assets.entries()) if (asset >= 0) grid.put(asset, prices[i]);
  }
  return {
    ...assemble({
      name: market.name,
      selection,
      store: grid.finish(),
      stamping: { labelledByMonth, dayShiftMs },
    }),
    synthetic: market.synthetic,
    ...noted(noticesOf(market)),
  };
}
