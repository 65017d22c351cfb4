// A download's options, checked before any request is sent.
import { statSync } from "node:fs";
import { endOfPeriod } from "../../market/calendar.js";
import { currencyCode, wholeUnit } from "../../market/currencies.js";
import { duration } from "../../support/duration.js";
import { fileError, InputError } from "../../support/errors.js";
import { type Param, parseParam } from "../../support/param.js";
import { suggest } from "../../support/suggest.js";
import { DAY_MS } from "../../support/time.js";
import { requireUrl } from "../choose.js";
import { VENUE_NAMES, venueOf } from "../venues/index.js";
import type { Span } from "./source.js";

export interface DownloadProgress {
  readonly symbol: string;
  /** Its place among the `total` symbols, counted from 1. */
  readonly position: number;
  readonly total: number;
  /** How much of this symbol has arrived: 0 at its start, 1 once it is complete. */
  readonly share: number;
}

export interface DownloadOptions {
  /** As the source writes them, such as SPY, VOD.L, BTCUSDT, BTC-USD or BTC/USD, in any case. */
  readonly symbols: readonly string[];
  /** "yahoo" by default. */
  readonly source?: "yahoo" | "binance" | "coinbase" | "alpaca" | `ccxt:${string}`;
  /** The first and the last date to keep, such as 2024, 2024-03 or 2024-03-04. By default, all. */
  readonly from?: string;
  readonly to?: string;
  /** The length of a bar, such as "5m" or "4h". By default "1d", which is all that Yahoo has. */
  readonly period?: string;
  /** Also fetches the exchange rates that an account in this currency needs, as further symbols. */
  readonly currency?: string;
  /** A CSV file to write. It is replaced only once every symbol has arrived. */
  readonly out?: string;
  /** Another address for the source's REST API. */
  readonly restUrl?: string;
  /** Alpaca's. By default, APCA_API_KEY_ID and APCA_API_SECRET_KEY. */
  readonly keys?: { readonly key: string; readonly secret: string };
  /** Aborting rejects with the signal's reason, and writes nothing. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: DownloadProgress) => void;
  /** Hears of delays as they happen, such as a pause that the source has asked for. */
  readonly onNotice?: (text: string) => void;
}

const VENUES = VENUE_NAMES.join(", ").replace(/, (?!.*,)/, " or ");
const ISO = /^\d{4}(-\d\d(-\d\d(T\d\d:\d\d(:\d\d)?Z?)?)?)?$/;

function bound(description: string, end: boolean): Param<number | null> {
  return {
    description,
    accepts: "a date such as 2024, 2024-03 or 2024-03-04, or a UTC time such as 2024-03-04T15:30",
    default: null,
    parse(given) {
      const text = String(given).replace(" ", "T");
      if (!ISO.test(text)) return undefined;
      const time = Date.parse(text.includes("T") ? text.replace(/Z?$/, "Z") : text);
      // Date.parse takes 30 February for a day in March.
      if (Number.isNaN(time) || !new Date(time).toISOString().startsWith(text.slice(0, 10)))
        return undefined;
      if (!end) return time;
      const unit = (["year", "month", "day"] as const)[text.split("-").length - 1];
      return text.includes("T") ? time + 1 : endOfPeriod(time, unit);
    },
  };
}

export const DOWNLOAD_OPTIONS = {
  from: bound("the first date, such as 2010 or 2010-03-04 (default: the earliest)", false),
  to: bound("the last date (default: the last finished bar)", true),
  source: {
    description: `yahoo, or a venue: ${VENUES}`,
    accepts: `yahoo, ${VENUES}`,
    default: "yahoo",
    parse: (given) =>
      typeof given === "string" && (given === "yahoo" || venueOf(given)) ? given : undefined,
  } satisfies Param<string>,
  period: duration("the length of a venue's bars, such as 5m or 4h (default: 1d)"),
  currency: {
    description: "also fetch the rates that an account in this currency needs",
    accepts: "a currency's code, such as EUR",
    default: null,
    parse: (given) => (typeof given === "string" ? currencyCode(given) : undefined),
  } as Param<string | null>,
};

const NAMES = [
  ...Object.keys(DOWNLOAD_OPTIONS),
  ...["symbols", "out", "restUrl", "keys", "signal", "onProgress", "onNotice"],
];

export function checkOptions(options: DownloadOptions) {
  const stray = Object.keys(options).find((name) => !NAMES.includes(name));
  if (stray !== undefined) {
    throw new InputError(
      `download has no option "${stray}".${suggest(stray, NAMES)} It takes ${NAMES.join(", ")}.`,
    );
  }
  const source = parseParam(DOWNLOAD_OPTIONS.source, options.source, "--source");
  const periodMs = parseParam(DOWNLOAD_OPTIONS.period, options.period, "--period") ?? DAY_MS;
  const span: Span = {
    from: parseParam(DOWNLOAD_OPTIONS.from, options.from, "--from") ?? -Infinity,
    to: parseParam(DOWNLOAD_OPTIONS.to, options.to, "--to") ?? Infinity,
  };
  if (span.from >= span.to)
    throw new InputError(`--from ${options.from} is after --to ${options.to}.`);
  if (source === "yahoo" && periodMs !== DAY_MS) {
    throw new InputError(
      `Yahoo is asked for daily closes only. For --period ${options.period}, add --source ${VENUES}.`,
    );
  }
  const code = parseParam(DOWNLOAD_OPTIONS.currency, options.currency, "--currency");
  if (code && source !== "yahoo")
    throw new InputError(
      "--currency fetches rates from Yahoo only. Download them by themselves, as in: trimtab data download EURUSD=X --out fx.csv",
    );
  const currency = code && wholeUnit(code);
  if (periodMs > DAY_MS && periodMs % DAY_MS !== 0)
    throw new InputError(`A --period above 1d must be whole days; got ${options.period}.`);
  if (periodMs < DAY_MS && span.from === -Infinity)
    throw new InputError(`--period ${options.period} needs --from: all of history is too much.`);
  if (options.keys && source !== "alpaca")
    throw new InputError('keys have no effect unless the source is "alpaca".');
  requireUrl(options.restUrl, "--rest-url", "http");
  if (options.out !== undefined) checkOut(options.out);
  return { symbols: symbolsOf(options.symbols), source, periodMs, span, currency };
}

function symbolsOf(given: readonly string[]): string[] {
  if (!Array.isArray(given) || given.length === 0)
    throw new InputError('Give a list of one or more symbols, such as ["SPY", "TLT"].');
  const symbols = given.map((symbol) => {
    if (typeof symbol === "string" && /^[^\s,";]+$/.test(symbol) && /[\p{L}\d]/u.test(symbol))
      return symbol.toUpperCase();
    throw new InputError(`${JSON.stringify(symbol)} is not a symbol. Write them like SPY,TLT.`);
  });
  return [...new Set(symbols)];
}

function checkOut(out: string): void {
  if (out === "" || /(\.(parquet|xlsx?|jsonl?|gz|zip)|[\\/])$/i.test(out))
    throw new InputError(`--out takes the name of a CSV file, such as prices.csv; got "${out}".`);
  try {
    if (statSync(out, { throwIfNoEntry: false })?.isFile() ?? true) return;
  } catch (error) {
    throw fileError("write", out, error);
  }
  throw new InputError(
    `Cannot write ${out}: it is a folder or a device. Give --out a file's name.`,
  );
}
