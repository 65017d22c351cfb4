// Which currency each symbol is quoted in: by --currencies, by a column, or as its suffix suggests.
import { currencyCode, isExchangeRate, isNational, wholeUnit } from "../../market/currencies.js";
import type { Market } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { type Notice, warning } from "../../support/notice.js";

const EXCHANGES = {
  USD: "US",
  GBP: "L LON LSE UK",
  EUR: "AS AT BE BR DE DU F HE HM IR LS MC MI MU PA SG VI XETRA",
  CAD: "CN NE TO V",
  CHF: "SW",
  JPY: "JP T",
  HKD: "HK",
  CNY: "SH SS SZ",
  AUD: "AX",
  NZD: "NZ",
  INR: "BO NS",
  KRW: "KQ KS",
  TWD: "TW TWO",
  SGD: "SI",
  SEK: "ST",
  NOK: "OL",
  DKK: "CO",
  PLN: "WA",
  BRL: "SA",
  MXN: "MX",
  ZAR: "JO",
  ILS: "TA",
  TRY: "IS",
  IDR: "JK",
  THB: "BK",
  MYR: "KL",
};
const BY_SUFFIX = new Map(
  Object.entries(EXCHANGES).flatMap(([code, all]) => all.split(" ").map((one) => [one, code])),
);

/** As in VOD.L or BTC-EUR. It is only evidence: London also lists funds in dollars. */
function suggestedBy(symbol: string): string | undefined {
  const [, exchange, quote] = /.(?:\.([A-Z]+)|[-/]([A-Z]{3}))$/.exec(symbol.toUpperCase()) ?? [];
  return quote && isNational(quote) ? quote : BY_SUFFIX.get(exchange);
}

const some = (symbols: readonly string[]) =>
  `${symbols.slice(0, 3).join(", ")}${symbols.length > 3 ? " and others" : ""}`;

/** For a market that is not converted. */
export function currencyNotices({ name, symbols, quotedIn }: Market): Notice[] {
  const rates = symbols.filter((symbol) => symbol.endsWith("=X") && isExchangeRate(symbol));
  const assets = symbols.filter((symbol) => !rates.includes(symbol));
  const found = assets.map((symbol) => quotedIn?.get(symbol) ?? suggestedBy(symbol));
  const hasSuffixes = assets.some((symbol, i) => found[i] && !quotedIn?.has(symbol));
  const groups = new Map<string, string[]>();
  for (const [i, symbol] of assets.entries()) {
    // Beside tickers with a suffix, one without is American. An index's name says nothing.
    const code = found[i] ?? (hasSuffixes && !symbol.startsWith("^") ? "USD" : undefined);
    if (code) groups.set(code, [...(groups.get(code) ?? []).slice(0, 3), symbol]);
  }
  const listed = Array.from(groups, ([code, members]) => `${code} (${some(members)})`).join(", ");
  const texts = [
    groups.size > 1 &&
      `${name} ${hasSuffixes ? "seems to mix" : "mixes"} currencies: ${listed}. Nothing was converted, so the results leave out exchange rates. Give --currency and --fx.`,
    quotedIn &&
      rates.length > 0 &&
      assets.length > 0 &&
      `${name} has exchange rates, ${some(rates)}, which count as assets. Give --currency to convert prices by them instead.`,
  ];
  return texts.flatMap((text) => (text ? warning("mixed-currencies", text) : []));
}

export interface CurrencyRules {
  readonly patterns: readonly { text: string; test: RegExp; code: string }[];
  readonly fallback?: string;
}

/** Reads "*.L=GBp,USD". Undefined if it is faulty. */
export function currencyRules(list: string): CurrencyRules | undefined {
  const entries = list.split(",").map((entry) => entry.trim());
  const fallback = currencyCode(entries[entries.length - 1]);
  const patterns = [];
  for (const entry of fallback ? entries.slice(0, -1) : entries) {
    const [, text, given = ""] = /^(.+?)\s*=\s*(\w+)$/.exec(entry) ?? [];
    const code = currencyCode(given);
    if (!code) return undefined;
    const source = text.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*");
    patterns.push({ text, test: new RegExp(`^${source}$`, "i"), code });
  }
  return { patterns, fallback };
}

/** Each symbol's currency: by the first pattern that fits, then by the file's column, then the default. */
export function currenciesOf(market: Market, rules: CurrencyRules | undefined, remedy: string) {
  const { name, symbols, quotedIn } = market;
  const overruled: string[] = [];
  const doubtful: string[] = [];
  const codes = symbols.map((symbol) => {
    const named = rules?.patterns.find(({ test }) => test.test(symbol))?.code;
    const stated = quotedIn?.get(symbol);
    if (named && stated && named !== stated) overruled.push(`${symbol} in ${stated}`);
    if (named ?? stated) return named ?? stated ?? "";
    const [fallback = "", suggested] = [rules?.fallback, suggestedBy(symbol)];
    if (suggested && suggested !== wholeUnit(fallback)) doubtful.push(symbol);
    return fallback;
  });
  const unknown = symbols.filter((_, i) => codes[i] === "");
  if (unknown.length > 0)
    throw new InputError(
      `${name} does not say which currency ${some(unknown)} ${unknown.length > 1 ? "are" : "is"} in. Add a currency column, or ${remedy}.`,
    );
  const texts = [
    overruled.length > 0 &&
      `${name} has ${some(overruled)}, but --currencies says otherwise, and was followed.`,
    doubtful.length > 0 &&
      `${some(doubtful)} took the default currency, ${rules?.fallback}, although the suffix suggests another. Name the currency in --currencies.`,
  ];
  return { codes, notices: texts.flatMap((text) => (text ? warning("other", text) : [])) };
}
