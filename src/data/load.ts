import type { Market } from "../market/market.js";
import { duration } from "../support/duration.js";
import { InputError } from "../support/errors.js";
import { fileExists } from "../support/host.node.js";
import { type Param, param, parseParams } from "../support/param.js";
import { suggest } from "../support/suggest.js";
import { DATASETS } from "./datasets.js";
import { demoMarket } from "./demo.js";
import type { ReadOptions } from "./prices/read-market.js";
import { LAYOUTS, type RoleOptions } from "./roles/columns.js";
import { type DateFormat, dateFormatOf } from "./rows/dates.js";
import type { DecimalMark } from "./rows/numbers.js";

const CLASSIC_SETS = 6;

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
  sheet: text("the sheet of a workbook to read"),
  actions: text("for unadjusted prices, a file of date,symbol,split,dividend"),
} satisfies Record<keyof LoadOptions, Param<unknown>>;

/** The options that were given: those that select from any market, and those for files alone. */
function readOptions(options: LoadOptions, caller: string) {
  const { from, to, assets, period, input, ...rest } = parseParams(
    LOAD_OPTIONS,
    options,
    caller,
    "option",
  );
  const given = <Values extends object>(values: Values) =>
    Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null)) as {
      [Key in keyof Values]?: NonNullable<Values[Key]>;
    };
  const select = given({ from, to, assets });
  const file = given({ ...rest, periodMs: period, input: input === "prices" ? null : input });
  return { select, file };
}

export interface ParseOptions extends LoadOptions {
  /** Stands for the file's name: in messages, in results, and as the symbol of a lone asset. */
  readonly name?: string;
}

/** Reads the text or the bytes of a price file, just as `loadMarket` reads the file. */
export async function parseMarket(
  content: string | ArrayBuffer | ArrayBufferView,
  given: ParseOptions = {},
): Promise<Market> {
  requireOptions(given, "parseMarket");
  const { name = "prices", ...options } = given;
  const { select, file } = readOptions(options, "parseMarket");
  if (typeof name !== "string" || name === "")
    throw new InputError('parseMarket: name must be text, such as "prices.csv".');
  if (typeof content === "string" && file.encoding !== undefined)
    throw new InputError("parseMarket: encoding has no effect on text. Give the bytes instead.");
  if (typeof content === "string" && /^[^\n\r,;\t]{1,260}$/.test(content))
    throw new InputError(
      `parseMarket takes the content of a file, and "${content}" holds no rows of prices. For a path or a data set, use loadMarket.`,
    );
  const bytes = bytesOf(content);
  const { readBytes } = await import("./prices/read-market.js");
  return readBytes(name, bytes, { ...select, ...file });
}

function requireOptions(options: unknown, caller: string): void {
  if (Object.prototype.toString.call(options) !== "[object Object]")
    throw new InputError(`${caller}: the options must be an object, such as { from: "2024" }.`);
}

function requireSource(source: unknown): void {
  if (typeof source === "string" && source !== "" && !/[\n\0]/.test(source)) return;
  const remedy =
    source instanceof URL
      ? "For a file's URL, give it fileURLToPath(url)."
      : source instanceof Promise
        ? "Await the promise first."
        : "For the text or the bytes of a file, use parseMarket.";
  throw new InputError(`loadMarket takes one path, the name of a data set, or "demo". ${remedy}`);
}

function bytesOf(content: unknown): Uint8Array {
  if (typeof content === "string") return new TextEncoder().encode(content);
  if (ArrayBuffer.isView(content))
    return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  // Unlike instanceof, this also knows a buffer that another frame made.
  if (Object.prototype.toString.call(content) === "[object ArrayBuffer]")
    return new Uint8Array(content as ArrayBuffer);
  throw new InputError(
    "parseMarket takes text, a Uint8Array or an ArrayBuffer. For a File or a Response, give it `await file.arrayBuffer()`.",
  );
}

/** Reads a price file, a folder of them, standard input ("-"), a named data set, or "demo". */
export const loadMarket = (source: string, options: LoadOptions = {}): Promise<Market> =>
  openSource(source, options);

/** @internal `onColumns` hears how a file is to be read. */
export async function openSource(
  source: string,
  options: LoadOptions,
  onColumns?: ReadOptions["onColumns"],
): Promise<Market> {
  requireSource(source);
  requireOptions(options, "loadMarket");
  const { select, file } = readOptions(options, "loadMarket");
  // A file of the user's own is never hidden by a set that was named later.
  const dataset = DATASETS.find(
    ({ name }, k) => name === source && (k < CLASSIC_SETS || !fileExists(source)),
  );
  if (!dataset && source !== "demo") {
    const { readMarket } = await import("./prices/read-market.js");
    return readMarket(source, { ...select, ...file, onColumns }).catch((error) => {
      if (error instanceof InputError && error.message.endsWith("no such file or folder.")) {
        error.message += suggest(source, ["demo", ...DATASETS.map(({ name }) => name)]);
      }
      throw error;
    });
  }
  const [stray] = Object.keys(file);
  if (stray) {
    const flag = stray.replace(/Ms$/, "").replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw new InputError(`--${flag} is for files, and has no effect on ${source}.`);
  }
  const market = dataset
    ? await (await import("./dataset-cache.node.js")).loadDataset(dataset)
    : demoMarket();
  return Object.values(select).every((value) => value === undefined)
    ? market
    : (await import("./prices/read-market.js")).selectFrom(market, select);
}
