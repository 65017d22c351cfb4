import { duration } from "../support/duration.js";
import { InputError } from "../support/errors.js";
import { type Param, param, parseParams } from "../support/param.js";
import { suggest } from "../support/suggest.js";
import { DATASETS, loadDataset } from "./datasets.js";
import { demoMarket } from "./demo.js";
import { type DateFormat, dateFormatOf } from "./files/dates.js";
import type { DecimalMark } from "./files/numbers.js";
import type { Market } from "./market.js";

export interface LoadOptions {
  /** The first and the last date or time to keep, such as 2024, 2024-03 or 2024-03-04. */
  readonly from?: string;
  readonly to?: string;
  /** The symbols to keep, in this order. */
  readonly assets?: readonly string[];
  readonly input?: "prices" | "relatives";
  /** Makes bars of this length, such as "1m", from ticks. */
  readonly period?: string;
  /** For dates that can be read in more than one way: dmy, mdy, ymd, epoch-s, epoch-ms or excel. */
  readonly dateFormat?: string;
  readonly decimal?: "point" | "comma" | DecimalMark;
  readonly priceColumn?: string;
  readonly sheet?: string;
  /** For unadjusted prices, the path of a file of date,symbol,split,dividend. */
  readonly actions?: string;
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
  input: param.choice(["prices", "relatives"], {
    description: "prices, or relatives: each price over the last",
    default: "prices",
  }),
  period: duration("make bars of this length from ticks, such as 1m or 1d"),
  dateFormat: optional<DateFormat>(
    "how to read dates that leave doubt: dmy, mdy or ymd",
    "dmy, mdy, ymd, a pattern such as dd/MM/yyyy, epoch-s, epoch-ms or excel",
    dateFormatOf,
  ),
  decimal: optional("the decimal mark: point or comma", "point or comma", (given) =>
    MARKS.get(given.toLowerCase()),
  ),
  priceColumn: text("the heading of the column to take prices from"),
  sheet: text("the sheet of a workbook to read"),
  actions: text("for unadjusted prices, a file of date,symbol,split,dividend"),
} satisfies Record<keyof LoadOptions, Param<unknown>>;

/** Reads a price file, a folder of them, standard input ("-"), a named data set, or "demo". */
export async function loadMarket(source: string, options: LoadOptions = {}): Promise<Market> {
  const given = parseParams(LOAD_OPTIONS, options, "loadMarket", "option");
  const select = {
    from: given.from ?? undefined,
    to: given.to ?? undefined,
    assets: given.assets ?? undefined,
  };
  const file = {
    relatives: given.input === "relatives" || undefined,
    periodMs: given.period ?? undefined,
    dateFormat: given.dateFormat ?? undefined,
    decimal: given.decimal ?? undefined,
    priceColumn: given.priceColumn ?? undefined,
    sheet: given.sheet ?? undefined,
    actions: given.actions ?? undefined,
  };
  const dataset = DATASETS.find(({ name }) => name === source);
  if (!dataset && source !== "demo") {
    const { readMarket } = await import("./files/read-market.js");
    return readMarket(source, { ...select, ...file }).catch((error) => {
      if (error instanceof InputError && error.message.endsWith("no such file or folder.")) {
        error.message += suggest(source, ["demo", ...DATASETS.map(({ name }) => name)]);
      }
      throw error;
    });
  }
  if (Object.values(file).some(Boolean)) {
    throw new InputError(
      `--input, --period, --date-format, --decimal, --price-column, --sheet and --actions are for files, and have no effect on ${source}.`,
    );
  }
  const market = dataset ? await loadDataset(dataset) : demoMarket();
  return Object.values(select).every((value) => value === undefined)
    ? market
    : (await import("./files/read-market.js")).selectFrom(market, select);
}
