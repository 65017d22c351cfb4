import { isExchangeRate } from "../market/currencies.js";
import { type Market, selectSymbols } from "../market/market.js";
import { joinUniverse } from "../market/membership.js";
import { weightsPath } from "../market/weights-column.js";
import { InputError } from "../support/errors.js";
import { fileExists, isSameFile } from "../support/host.node.js";
import { withNotices } from "../support/notice.js";
import { suggest } from "../support/suggest.js";
import { DATASETS } from "./datasets.js";
import { demoMarket } from "./demo.js";
import { type LoadOptions, readOptions } from "./load-options.js";
import type { ReadOptions } from "./prices/read-market.js";
import { splitFlags } from "./side/path-flags.js";
import { currencyNotices, currencyRules } from "./side/symbol-currencies.js";

const CLASSIC_SETS = 6;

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
  const parsed = readOptions(options, "parseMarket");
  const { select, file } = parsed;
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
  return withSideFiles(parsed, (more) => readBytes(name, bytes, { ...select, ...file, ...more }));
}

type Parsed = ReturnType<typeof readOptions>;

async function withSideFiles(
  parsed: Parsed,
  read: (more: ReadOptions) => Promise<Market>,
  source?: string,
): Promise<Market> {
  const { universe, file } = parsed;
  const market = await inOneCurrency(parsed, read, source);
  if (universe === undefined) return market;
  const { readUniverse } = await import("./side/universe.js");
  return joinUniverse(market, universe, await readUniverse(universe, file));
}

/** Converts the prices, or warns if they seem to need it. Without --fx, the rates are among them. */
async function inOneCurrency(
  parsed: Parsed,
  read: (more: ReadOptions) => Promise<Market>,
  source?: string,
): Promise<Market> {
  const { currency, fx, currencies, select, file } = parsed;
  if (currency === undefined) {
    const market = await withColumns(parsed, read);
    const notices = currencyNotices(market);
    return notices.length > 0 ? withNotices(market, notices) : market;
  }
  const { inCurrency, withoutRates } = await import("./side/convert.js");
  const rules = currencies === undefined ? undefined : currencyRules(currencies);
  const market = await withColumns(parsed, (more) => read({ ...more, converts: true }));
  if (fx !== undefined && !(source !== undefined && isSameFile(fx, source))) {
    const { path, flags } = splitFlags(fx);
    const rates = await loadMarket(path, { ...flags, columns: [] });
    return inCurrency(market, { currency, rules, fx: rates });
  }
  const pairs = [...market.symbols, ...(market.unreadSymbols ?? [])].filter(isExchangeRate);
  if (pairs.length === 0) return inCurrency(market, { currency, rules });
  const isPart = select.assets !== undefined || select.from !== undefined;
  if (file.input || (isPart && source === "-"))
    throw new InputError(
      `The rates cannot be taken from ${market.name} with ${file.input ? "--input" : "--assets or --from"}. Give --fx a file of their own.`,
    );
  const whole = {
    assets: pairs,
    from: undefined,
    actions: undefined,
    columns: [],
    onColumns: undefined,
  };
  const rates = isPart ? await read(whole) : selectSymbols(market, pairs);
  return inCurrency(withoutRates(market), { currency, rules, fx: rates });
}

/** Reads the tables that are to be joined, then the prices, and joins them. */
async function withColumns(
  { column = {}, columns, file }: Parsed,
  read: (more: ReadOptions) => Promise<Market>,
): Promise<Market> {
  const idle = columns && Object.keys(column).find((name) => !columns.includes(name));
  if (idle)
    throw new InputError(
      `--column ${idle} has no effect: no strategy reads a column of that name.${suggest(idle, columns)} A strategy declares it as columns: ["${idle}"].`,
    );
  const paths = { ...column };
  for (const name of columns ?? []) {
    const path = weightsPath(name);
    if (path) paths[name] = path;
  }
  if (Object.keys(paths).length === 0) return read({ columns });
  const { join, readJoined } = await import("./side/join.js");
  const tables = await readJoined(paths, file);
  const market = await read({ columns, countsEveryFile: tables.some(([, { dated }]) => !dated) });
  return join(market, tables);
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
  const parsed = readOptions(options, "loadMarket");
  return withSideFiles(
    parsed,
    (more) => openPrices(source, parsed, { onColumns, ...more }),
    source,
  );
}

async function openPrices(
  source: string,
  { select, file }: Parsed,
  more: ReadOptions,
): Promise<Market> {
  // A file of the user's own is never hidden by a set that was named later.
  const dataset = DATASETS.find(
    ({ name }, k) => name === source && (k < CLASSIC_SETS || !fileExists(source)),
  );
  if (!dataset && source !== "demo") {
    const { readMarket } = await import("./prices/read-market.js");
    return readMarket(source, { ...select, ...file, ...more }).catch((error) => {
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
