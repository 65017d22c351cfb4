// How prices are to be read, and which of them to keep.
import { currencyCode } from "../market/currencies.js";
import { duration } from "../support/duration.js";
import { InputError } from "../support/errors.js";
import { type Param, param, parseParams } from "../support/param.js";
import { LAYOUTS, type RoleOptions } from "./roles/columns.js";
import { type DateFormat, dateFormatOf } from "./rows/dates.js";
import type { DecimalMark } from "./rows/numbers.js";
import { currencyRules } from "./side/symbol-currencies.js";

export interface LoadOptions {
  /** The first and the last date or time to keep, such as 2024, 2024-03 or 2024-03-04. */
  readonly from?: string;
  readonly to?: string;
  /** The symbols to keep, in this order. */
  readonly assets?: readonly string[];
  readonly input?: RoleOptions["input"];
  /** What a price of 0 means. Without this, it is refused. */
  readonly zero?: "missing" | "worthless";
  /** Makes bars of this length, such as "1m", from ticks. */
  readonly period?: string;
  /** For dates that can be read in more than one way: dmy, mdy, ymd, epoch-s, epoch-ms or excel. */
  readonly dateFormat?: string;
  readonly decimal?: "point" | "comma" | DecimalMark;
  /** A column is named by its heading or its number from 1, with commas between several. */
  readonly priceColumn?: string;
  /** Also a date and a time of day, or "none". */
  readonly dateColumn?: string;
  readonly symbolColumn?: string;
  readonly layout?: RoleOptions["layout"];
  /** Such as "shift_jis", where it is not detected. */
  readonly encoding?: string;
  readonly sheet?: string;
  /** For unadjusted prices, the path of a file of date,symbol,split,dividend. */
  readonly actions?: string;
  /** The account's currency, such as "EUR". Prices and dividends are converted to it. */
  readonly currency?: string;
  /** The path of a price file whose symbols are pairs, such as EURUSD. */
  readonly fx?: string;
  /** The symbols' own currencies, with a default last, such as "*.L=GBp,USD". */
  readonly currencies?: string;
  /** Other tables to join as columns: a path for each name, such as { vix: "vix.csv" }. */
  readonly column?: Readonly<Record<string, string>>;
  /** The path of a file that says when each symbol may be held. */
  readonly universe?: string | null;
  /** The only columns to keep, which makes reading faster. Without this, all are kept. */
  readonly columns?: readonly string[];
}

function optional<Value>(
  description: string,
  accepts: string,
  read: (text: string) => Value | undefined,
): Param<Value | null> {
  return {
    description,
    accepts,
    default: null,
    parse: (given) => (typeof given === "string" ? read(given) : undefined),
  };
}

const text = (description: string) => optional(description, "text", (given) => given);
const oneOf = <Choice extends string>(description: string, choices: readonly Choice[]) =>
  optional(`${description}: ${choices.join(", ")}`, `one of ${choices.join(", ")}`, (given) =>
    choices.find((choice) => choice === given),
  );
const MARKS = new Map<string, DecimalMark>([
  ["point", "."],
  ["dot", "."],
  [".", "."],
  ["comma", ","],
  [",", ","],
]);
const assets: Param<readonly string[] | null> = {
  description: "the symbols to keep, separated by commas",
  accepts: "one or more symbols",
  default: null,
  parse(given) {
    const list: unknown =
      typeof given === "string"
        ? given
            .split(",")
            .map((symbol) => symbol.trim())
            .filter(Boolean)
        : given;
    return Array.isArray(list) &&
      list.length > 0 &&
      list.every((symbol) => typeof symbol === "string")
      ? list
      : undefined;
  },
};

export const LOAD_OPTIONS = {
  from: text("the first date to keep"),
  to: text("the last date to keep"),
  assets,
  input: param.choice(["prices", "relatives", "returns", "percent"], {
    description: "prices; relatives (1.01), returns (0.01) or percent (1)",
    default: "prices",
  }),
  zero: oneOf("what a price of 0 means", ["missing", "worthless"] as const),
  period: duration("make bars of this length from ticks, such as 1m or 1d"),
  dateFormat: optional<DateFormat>(
    "how to read dates that leave doubt: dmy, mdy or ymd",
    "dmy, mdy, ymd, a pattern such as dd/MM/yyyy, epoch-s, epoch-ms or excel",
    dateFormatOf,
  ),
  decimal: optional("the decimal mark: point or comma", "point or comma", (given) =>
    MARKS.get(given.toLowerCase()),
  ),
  priceColumn: text("the column to take prices from, by heading or number"),
  dateColumn: text("the column of dates, or none"),
  symbolColumn: text("the column of symbols"),
  layout: oneOf("how the table is laid out", LAYOUTS),
  encoding: text("the text encoding, such as shift_jis, where it is not detected"),
  sheet: text("the sheet, or the MATLAB matrix, to read"),
  actions: text("for unadjusted prices, a file of date,symbol,split,dividend"),
  currency: optional(
    "convert all prices to this currency, such as EUR",
    "a currency's code, such as EUR",
    currencyCode,
  ),
  fx: text("for --currency, a price file of pairs such as EURUSD"),
  currencies: optional(
    "each symbol's own currency, as in '*.L=GBp,USD'",
    "a list such as '*.L=GBp,SAP.DE=EUR,USD', with any default last",
    (given) => currencyRules(given) && given,
  ),
} satisfies Record<Exclude<keyof LoadOptions, keyof typeof COLUMN_OPTIONS>, Param<unknown>>;

const areTexts = (values: readonly unknown[]) =>
  values.every((value) => typeof value === "string" && value !== "");

const column: Param<LoadOptions["column"] | null> = {
  description: "tables to join as columns",
  accepts: 'a path for each name, such as { vix: "vix.csv" }',
  default: null,
  parse: (given) =>
    typeof given === "object" && given && !Array.isArray(given) && areTexts(Object.values(given))
      ? (given as Record<string, string>)
      : undefined,
};
const columns: Param<readonly string[] | null> = {
  description: "the columns to keep",
  accepts: 'a list of names, such as ["volume"]',
  default: null,
  parse: (given) => (Array.isArray(given) && areTexts(given) ? given : undefined),
};
const COLUMN_OPTIONS = { column, columns, universe: text("a file of members") };

/** The options that were given: those that select from any market, and those for files alone. */
export function readOptions(options: LoadOptions, caller: string) {
  const {
    from,
    to,
    assets,
    period,
    input,
    column,
    columns,
    universe,
    currency,
    fx,
    currencies,
    ...rest
  } = parseParams({ ...LOAD_OPTIONS, ...COLUMN_OPTIONS }, options, caller, "option");
  if (currency === null && (fx ?? currencies) !== null)
    throw new InputError(
      `${fx === null ? "--currencies" : "--fx"} has no effect without --currency. Name the account's currency, as in --currency EUR.`,
    );
  const given = <Values extends object>(values: Values) =>
    Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null)) as {
      [Key in keyof Values]?: NonNullable<Values[Key]>;
    };
  const select = given({ from, to, assets });
  const file = given({ ...rest, periodMs: period, input: input === "prices" ? null : input });
  return {
    select,
    file,
    ...given({ currency, fx, currencies }),
    ...given({ column, columns, universe }),
  };
}

export type ReadingOptions = ReturnType<typeof readOptions>["file"];

export const readingOptions = (flags: LoadOptions, owner: string) => readOptions(flags, owner).file;
