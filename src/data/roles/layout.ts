// Gives every column of a table its role, or refuses the table.

import { numberedSymbol } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import type { Row } from "../rows/csv-rows.js";
import { isDate } from "../rows/dates.js";
import { findHead, type Head } from "../rows/header.js";
import { isNumber } from "../rows/numbers.js";
import type { Table } from "../rows/table.js";
import { isDateWord, isField, isLevel, symbolFromFileName } from "../rows/vocabulary.js";
import {
  type Column,
  columnsOf,
  doubt,
  named,
  namesOf,
  type RoleOptions,
  unsettled,
} from "./columns.js";
import {
  areFields,
  type Evidence,
  holdsPrices,
  priceByContent,
  priceByHeading,
  priceByInitials,
  settleFields,
} from "./fields.js";
import { isJumpy, stepsOf } from "./motion.js";
import { datedGroups, titleOf } from "./pairs.js";
import { settleStacked } from "./stacked.js";
import { findSymbols, isListOfNames } from "./symbols.js";
import { sampleTimes, settleTimes, type TimeColumns } from "./times.js";
import { refuseReturns, settleWide, soleAsset } from "./wide.js";

export interface Layout {
  /** The index of the first row of data. */
  readonly start: number;
  readonly header: Row | undefined;
  readonly width: number;
  /** Whether it is one of several series side by side, each with dates of its own. */
  readonly partial: boolean;
  readonly time: TimeColumns | undefined;
  /** Where each row names its symbol, the column that does; then there is one price column. */
  readonly symbolColumn?: number;
  readonly columns: readonly Column[];
  /** Whether the symbol was taken from the file's name. */
  readonly fromName: boolean;
  /** Which column is the price, in words. */
  readonly reading: string;
}

export const pricesOf = ({ columns }: Layout) => columns.filter(({ role }) => role === "price");

/** The one column that names the prices' currency, if there is one. */
export function currencyColumn({ columns }: Layout): Column | undefined {
  const found = columns.filter(
    (column) =>
      (column.role === "ignored" || column.role === "field") &&
      /^(currency([ _-]?code)?|ccy)$/i.test(column.heading) &&
      (column.isText || column.filled.length === 0),
  );
  return found.length === 1 ? found[0] : undefined;
}

/** The end of a sentence on two prices for one symbol and time. A bond can be listed under its issuer's symbol. */
export function remedyForRepeats({ columns, symbolColumn, time }: Layout): string {
  const kinds = columns.filter((column) => column.role === "ignored" && column.isText);
  const series =
    kinds.length > 0 ? `. If ${namesOf(kinds)} tells kinds of rows apart, keep one kind` : "";
  if (symbolColumn === undefined)
    return `, or name the column of symbols with --symbol-column${series}`;
  const timed = columns.some((column) => column.role === "date" && /:|\d{9}/.test(column.cells[0]));
  return series && !timed && !time?.counts
    ? series
    : `, or give --period if these are ticks${series}`;
}

/** `later` are rows from further down, where the first ones did not show every symbol. */
export function detectLayouts(
  table: Table,
  rows: readonly Row[],
  options: RoleOptions,
  later: readonly Row[] = [],
): Layout[] {
  const head = requireHead(table.name, rows);
  const { header, width } = shapeOf(head);
  const all = columnsOf(header, [...head.sample, ...later], width);
  const isDated = (row: Row) => isDateWord(row[0] ?? "");
  // Under a header of several rows, "Date" can stand in any of them.
  const dateWord = header && head.above.find(isDated)?.[0];
  if (dateWord) all[0] = columnsOf([dateWord], [...head.sample, ...later], 1)[0];
  for (const column of all)
    if (!column.heading && column.filled.length === 0) column.assign("ignored", "it is empty");
  options.onColumns?.(table.name, all);

  const { dateColumn } = options;
  const chosen =
    dateColumn === undefined
      ? undefined
      : /^none$/i.test(dateColumn)
        ? null
        : named(table.name, all, dateColumn, "--date-column");
  const groups = datedGroups(table.name, all, header !== undefined, chosen, options);
  return groups.map((columns, k) => {
    const partial = groups.length > 1;
    const own = partial ? chosen?.filter((column) => columns.includes(column)) : chosen;
    const time = settleTimes(columns, header !== undefined, own);
    const title = partial ? (titleOf(columns, head) ?? numberedSymbol(k)) : undefined;
    const found = settlePrices({ table, head, columns, all, time, title, options });
    return { start: head.start, header, width, partial, time, columns, ...found };
  });
}

function requireHead(name: string, rows: readonly Row[]): Head {
  const head = findHead(rows);
  const above = head?.above ?? rows.slice(0, 10);
  if (above.some((row) => row.filter((cell) => !isNumber(cell) && isDate(cell)).length > 2)) {
    throw new InputError(
      `${name} has its dates across the top. Transpose it, so that each row is a date, or give --layout transposed.`,
    );
  }
  if (head) return head;
  const empty = rows.every((row) => row.join("").trim() === "");
  throw new InputError(
    `${name} ${empty ? "is empty" : "has no rows of prices"}. It needs a row for each date, with numbers in it.`,
  );
}

function shapeOf({ header: given, sample }: Head) {
  // R leaves out the heading of its row names.
  const shifted =
    given &&
    sample.every(
      (row, k) =>
        row.length === given.length + 1 &&
        (isDate(row[0]) || row[0] === `${k + 1}`) &&
        row.at(-1) !== "",
    );
  const header = shifted ? ["", ...given] : given;
  const inUse = (row: Row) => row.findLastIndex((cell) => cell !== "") + 1;
  const width = header
    ? Math.max(inUse(header), Math.min(header.length, inUse(sample[0])))
    : Math.max(...sample.filter((row) => row.length === sample[0].length).map(inUse));
  return { header, width };
}

interface Part {
  readonly table: Table;
  readonly head: Head;
  readonly columns: readonly Column[];
  readonly all: readonly Column[];
  readonly time: TimeColumns | undefined;
  /** The name of a series that stands beside others. */
  readonly title: string | undefined;
  readonly options: RoleOptions;
}

function settlePrices(part: Part): Pick<Layout, "symbolColumn" | "fromName" | "reading"> {
  const { table, head, columns, all, time, title, options } = part;
  const { name } = table;
  const layout =
    options.layout === "transposed"
      ? "wide"
      : options.layout === "pairs"
        ? undefined
        : options.layout;
  if (unsettled(columns).length === 0)
    throw new InputError(`${name} has dates but no column of prices.`);
  const times = time && sampleTimes(columns, time);
  const names = !time && !layout && !options.dateColumn && unsettled(columns).find(isListOfNames);
  if (names) {
    throw new InputError(
      `${name} has no dates, and another name in each row of ${names.name}: it is one day's list, not a history. If a column has the dates, name it with --date-column.`,
    );
  }
  const symbols = options.symbolColumn
    ? named(name, all, options.symbolColumn, "--symbol-column")[0].assign(
        "symbol",
        "--symbol-column names it",
      )
    : (layout ?? "long") === "long" && !title
      ? findSymbols(name, unsettled(columns), times, layout === "long")
      : undefined;
  const rest = unsettled(columns);
  const isRemark = (column: Column) =>
    column.isText &&
    column.filled.length > 1 &&
    !column.mostly((cell) => /^#|^-?inf|^\W*\d[\d.,\s]*\S{0,3}$/i.test(cell), 0.01);
  const numeric = rest.filter((column) => !isRemark(column));
  if (numeric.length > 0)
    for (const column of rest.filter(isRemark)) column.assign("ignored", "it holds text");
  const open = numeric.length > 0 ? numeric : rest;
  if (open.length === 0) throw new InputError(`${name} has symbols but no column of prices.`);
  const evidence = {
    table: name,
    options,
    steps: stepsOf(open[0].cells.length, times, symbols?.cells),
  };
  const oneAsset = symbols !== undefined || layout === "single";

  const field =
    !oneAsset && layout !== "wide" && !title
      ? settleStacked(open, head.above, evidence)
      : undefined;
  if (field) return { fromName: false, reading: `prices from ${field}` };
  const given =
    options.priceColumn === undefined
      ? undefined
      : named(name, all, options.priceColumn, "--price-column").filter((column) =>
          columns.includes(column),
        );
  if (given && (given.length > 1 || layout === "wide") && !symbols) {
    settleWide(
      given.map((column) => Object.assign(column, { role: undefined })),
      evidence,
      true,
    );
    for (const column of unsettled(open))
      column.assign("ignored", "--price-column does not name it");
    return { fromName: false, reading: "a column of prices for each symbol" };
  }
  if (given && given.length !== 1)
    throw doubt(name, "each row or series needs just one price", "--price-column");
  const kline = isKline(all) ? all[4] : undefined;
  if (kline) [all[1].level, all[2].level, all[3].level] = ["open", "high", "low"];
  const price =
    given?.[0].assign("price", "--price-column names it") ??
    kline?.assign("price", "it is the close of Binance klines") ??
    (layout === "wide" ? undefined : onePrice(open, evidence, oneAsset));
  if (!price) {
    settleWide(open, evidence, layout === "wide");
    return { fromName: false, reading: "a column of prices for each symbol" };
  }
  // A heading that is no field's names its asset, as it would among others.
  const own =
    price.heading &&
    !isField(price.heading) &&
    (title !== undefined
      ? open.length === 1
      : given !== undefined &&
        !open.some(({ heading }) => isLevel(heading)) &&
        /^[A-Z][A-Z.\d-]*$/.test(price.heading));
  price.symbol = symbols
    ? undefined
    : own
      ? price.heading
      : (title ?? symbolFromFileName(table.fileName));
  settleFields(open, price, evidence);
  if (holdsPrices(options) && !open.some(({ use }) => use === "return"))
    refuseReturns([price], name);
  if (!time && !layout && !given && open.length > 3 && isJumpy(price, evidence.steps))
    throw new InputError(
      `${name} has no dates, and its prices leap from row to row: it is one day's list, not a history. Name a column of dates with --date-column, or give --layout single.`,
    );
  const returns = open.find(({ use }) => use === "return");
  return {
    symbolColumn: symbols?.index,
    fromName: !symbols && !own && !title,
    reading: `prices from ${price.name}${returns ? `, adjusted by the returns in ${returns.name}` : ""}`,
  };
}

const isKline = ([open, , , , , , close]: readonly Column[]) =>
  close !== undefined &&
  !open.heading &&
  /^\d{13,16}$/.test(open.cells[0]) &&
  /^\d+999$/.test(close.cells[0]);

/** The price, if the columns are all about one asset. */
function onePrice(
  open: readonly Column[],
  evidence: Evidence,
  oneAsset: boolean,
): Column | undefined {
  const headed = priceByHeading(open, evidence);
  const initial = headed ? undefined : priceByInitials(open);
  if (initial) return initial.assign("price", "it is the close of o, h, l and c");
  if (headed && (oneAsset || areFields(open, headed, evidence)))
    return headed.assign("price", "its heading says so");
  if (oneAsset || (open.length === 1 && !open[0].heading)) return priceByContent(open, evidence);
  return soleAsset(open, evidence);
}
