// Holdings as brokers export them: read right, or refused.

import { cashLabel, MONEY } from "../../market/cash-label.js";
import { type Market, rowsOf } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { type Noted, noted, warning } from "../../support/notice.js";
import { readSmallTables, type SmallTable } from "../rows/small-table.js";
import { accountsOf, listed } from "./accounts.js";
import { cashEntries, currenciesOf } from "./cash.js";
import type { Quotes } from "./cells.js";
import {
  type ColumnOptions,
  type ColumnRole,
  columnsOf,
  optionsFor,
  surveyMark,
} from "./columns.js";
import { lotsOf } from "./lots.js";
import { cashScale } from "./pence.js";
import { QUANTITY_REMEDY } from "./quantity.js";
import { type Entry, entriesOf, mismatches, numberAt, strayPrices } from "./rows.js";
import { placeOf, type Section, sectionsOf } from "./sections.js";
import { sameHeadings, sortSections } from "./tables.js";
import { isSignOf } from "./words.js";

export interface Holdings extends Noted {
  readonly name: string;
  readonly cash: number;
  readonly quantities: ReadonlyMap<string, number>;
  /** One line on what was read, and what was passed over. */
  readonly description: string;
  /** The tables of positions, with each column's role. */
  readonly tables: readonly { readonly place: string; readonly columns: readonly ColumnRole[] }[];
}

export interface HoldingsOptions extends ColumnOptions {
  /** The one account to read. */
  readonly account?: string;
  /** Whether the market is a choice of assets, so that other holdings need not be tradable. */
  readonly chosen?: boolean;
  /** Whether positions may be short. */
  readonly shorts?: boolean;
}

export interface HoldingsFile {
  readonly name: string;
  readonly sheets: readonly SmallTable[];
}

export async function openHoldings(path: string, encoding?: string): Promise<HoldingsFile> {
  const sheets = await readSmallTables(path, "holdings", { encoding, everySheet: true });
  if (sheets.some(({ file }) => file !== sheets[0].file))
    throw new InputError(`${path} holds several files. Give the holdings in one.`);
  return { name: sheets[0].file, sheets };
}

export const hasHeading = ({ sheets }: HoldingsFile, heading: string) =>
  sheets.some(({ lines }) => lines.some(({ row }) => row.includes(heading)));

function lastQuotes(market: Market, local: boolean): Quotes {
  const last = new Float64Array(market.symbols.length).fill(Number.NaN);
  for (const { prices } of rowsOf(market))
    for (let i = 0; i < last.length; i++) if (prices[i] > 0) last[i] = prices[i];
  if (local)
    for (const [i, symbol] of market.symbols.entries())
      last[i] /= market.conversion?.last.get(symbol)?.rate ?? 1;
  const exact = new Map(market.symbols.map((symbol, i) => [symbol, last[i]]));
  const folded = new Map(market.symbols.map((symbol, i) => [symbol.toLowerCase(), last[i]]));
  return (symbol) => exact.get(symbol) ?? folded.get(symbol.toLowerCase());
}

/** The market's symbols and last prices help to tell the columns apart. */
export function readHoldings(
  file: HoldingsFile,
  market: Market,
  options: HoldingsOptions = {},
): Holdings {
  const read = (local: boolean) => readAt(lastQuotes(market, local), file, market, options);
  if (!market.conversion) return read(false);
  // A broker may show a symbol's own currency or the account's. The reading with fewer doubts wins.
  const readings = [false, true].flatMap((local) => {
    try {
      return read(local);
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  return readings.sort((a, b) => a.warnings.length - b.warnings.length)[0] ?? read(false);
}

function readAt(
  quotes: Quotes,
  { name, sheets }: HoldingsFile,
  market: Market,
  options: HoldingsOptions,
): Holdings {
  const sections = sheets.flatMap(({ lines }) => sectionsOf(lines, quotes));
  const { positions, transactions, others } = sortSections(name, sections, quotes, options);
  const warnings: string[] = [];
  const accounts = accountsOf(positions, sheets, options.account);
  const isOneOfSeveral = accounts.chosen !== undefined && accounts.all.length > 1;
  const { chosen = false, shorts = false } = options;
  const namesMoney = positions.some(({ lines }) =>
    lines.some(({ row }) => row.some((cell) => cell.toUpperCase() === MONEY)),
  );
  const tables = positions
    .filter(({ lines }) => lines.some(accounts.includes))
    .map((section) => {
      const columns = columnsOf(section, quotes, optionsFor(section, options));
      const own = section.lines.filter(accounts.includes);
      const lots = lotsOf(own, columns, accounts.of);
      const lines = own.filter((line) => !lots.has(line));
      const entries = entriesOf({ ...section, lines }, columns, {
        quotes,
        chosen,
        shorts,
        namesMoney,
      });
      const traded = entries.filter((entry) => !chosen || quotes(entry.name) !== undefined);
      const faults = mismatches(traded, columns, quotes);
      if (faults.length > 0 && options.quantityColumn === undefined)
        throw new InputError(`${faults[0]} ${QUANTITY_REMEDY}`);
      warnings.push(...faults, ...(columns.warning ? [columns.warning] : []));
      warnings.push(...strayPrices(entries, columns, quotes));
      return { section, columns, entries, lots: lots.size };
    });
  refuseRepeats(tables);

  const entries = tables.flatMap((table) => table.entries);
  const held = entries.filter(({ kind }) => kind === "position");
  const quantities = new Map<string, number>();
  for (const { name: symbol, amount, line } of held) {
    if (quantities.has(symbol))
      warnings.push(`${line.place()}: ${symbol} is listed again; its quantities were added up.`);
    quantities.set(symbol, (quantities.get(symbol) ?? 0) + amount);
  }

  const mark = surveyMark(positions.flatMap(({ lines }) => lines)) ?? options.decimal;
  // A summary does not say which account its cash is in.
  const money = cashEntries(entries, isOneOfSeveral ? [] : others, mark);
  const [own, all] = [currenciesOf(money), currenciesOf([...held, ...money])];
  // A second column of values is the first one in the account's currency.
  const isConverted = tables.some(({ columns, entries: rows }) =>
    money.some((entry) => {
      const values = columns.values.map((column) => numberAt(entry.line, column, columns));
      return rows.includes(entry) && new Set(values.filter(Boolean)).size > 1;
    }),
  );
  if (own.length > 1 && !isConverted)
    throw new InputError(
      `${name} has cash in ${own.join(" and ")}. Give one CASH row, in the currency of the prices.`,
    );
  const currency = market.conversion?.currency;
  if (currency && !isConverted && own.some((one) => one !== currency && !isSignOf(one, currency)))
    throw new InputError(
      `${name} has cash in ${own[0]}, and the account is in ${currency}. Give one CASH row, in ${currency}.`,
    );
  const scale = currency ? 1 : cashScale(tables, money, quotes);
  const cash = money.reduce((sum, { amount }) => sum + amount * scale, 0);
  if (scale !== 1)
    warnings.push(
      `${name}: the prices are in hundredths of the cash's currency, such as pence, so the cash was multiplied by ${scale}. All money in the orders is in the prices' unit.`,
    );
  if (all.length > 1 && !currency)
    warnings.push(`${name} mixes ${all.join(" and ")}. Nothing was converted.`);
  if (money.every(({ kind }) => kind === "pending"))
    warnings.push(
      `${name} has no ${cashLabel(market.symbols)} row${isOneOfSeveral ? " in this account" : ""}, so cash was taken to be 0.`,
    );
  for (const { kind, name: label, amount, line } of money)
    if (kind === "pending")
      warnings.push(`${line.place()}: ${label}, ${amount}, was added to cash.`);

  for (const { name: label, amount, line } of money.filter((entry) => !entries.includes(entry)))
    warnings.push(`${line.place()}: cash was taken from a summary: ${label}, ${amount}.`);

  const unused = entries.filter((entry) => entry.kind !== "position" && !money.includes(entry));
  const at = (place: string) => place.slice(name.length + 2);
  const lots = tables.reduce((sum, table) => sum + table.lots, 0);
  const passed = [
    ...unused.map(({ kind, line }) => `a ${kind} (${at(line.place())})`),
    ...transactions.map((section) => `transactions (${at(placeOf(section))})`),
    ...others.map(
      (section) =>
        `${money.some(({ line }) => section.lines.includes(line)) ? "the rest of " : ""}${section.header ? "a table" : "a title"} (${at(placeOf(section))})`,
    ),
    ...(lots > 0 ? ["the lots of each position"] : []),
  ];
  const roles = tables.flatMap(({ columns }) => columns.roles);
  const labels = (role: ColumnRole["role"]) =>
    [...new Set(roles.filter((column) => column.role === role).map(({ label }) => label))].join(
      ", ",
    );
  const why = roles.find(({ role }) => role === "quantity")?.why;
  const description = [
    accounts.chosen !== undefined && `account "${accounts.chosen}"`,
    `${quantities.size} position${quantities.size === 1 ? "" : "s"}${tables.length > 1 ? ` in ${tables.length} tables` : ""}`,
    `symbols from ${labels("symbol")}, quantities from ${labels("quantity")} (${why})`,
    `cash ${Number(cash.toFixed(8))}${money.length > 0 ? ` from ${money.map((entry) => `"${entry.name}"`).join(" + ")}` : ""}`,
    labels("ignored") && `ignored ${labels("ignored")}`,
    passed.length > 0 && `passed over ${passed.join(", ")}`,
  ]
    .filter(Boolean)
    .join("; ");
  const notices = warnings.map((text) => warning("other", text));
  if (accounts.chosen === undefined && accounts.all.length > 1) {
    const text = `${name} seems to hold ${accounts.all.length} accounts, which were added up: ${listed(accounts.all)}. The orders may need money to move between them, and they may be taxed differently. Choose one with --account.`;
    notices.push(warning("merged-accounts", text));
  }
  return {
    name,
    cash,
    quantities,
    ...noted(notices),
    description,
    tables: tables.map(({ section, columns }) => ({
      place: placeOf(section),
      columns: columns.roles,
    })),
  };
}

/** Tables with the same headings are accounts. With other headings, they may be two views of one. */
function refuseRepeats(tables: readonly { section: Section; entries: readonly Entry[] }[]): void {
  const seen = new Map<string, Section>();
  for (const { section, entries } of tables) {
    for (const { kind, name, line } of entries) {
      if (kind !== "position") continue;
      if (!sameHeadings(seen.get(name) ?? section, section))
        throw new InputError(
          `${line.place()}: ${name} is also in an earlier table with other headings, and may be the same position. Take one of them out.`,
        );
      seen.set(name, section);
    }
  }
}
