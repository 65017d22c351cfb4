// Currency codes, the names of pairs, and the rate between two currencies at a time.
import { once } from "../support/lazy.js";
import { DAY_MS } from "../support/time.js";

export const MAX_RATE_AGE_MS = 5 * DAY_MS;
const MAX_LEGS = 3;

/** Units that are a hundredth of a currency. */
export const HUNDREDTHS: ReadonlyMap<unknown, string> = new Map([
  ["GBp", "GBP"],
  ["GBX", "GBP"],
  ["ZAc", "ZAR"],
  ["ILA", "ILS"],
]);
const SPELLINGS = new Map([
  ["GBX", "GBp"],
  ["ZAC", "ZAc"],
]);

/** A code in its usual spelling. Letter case matters only in GBp, which is pence. */
export function currencyCode(text: string): string | undefined {
  if (!/^[a-z]{3,5}$/i.test(text)) return undefined;
  return text === "GBp" ? text : (SPELLINGS.get(text.toUpperCase()) ?? text.toUpperCase());
}

export const wholeUnit = (code: string) => HUNDREDTHS.get(code) ?? code;

/** One `base` costs the pair's price in `quote`. */
export type Pair = readonly [base: string, quote: string];

/** Reads EURUSD, EUR/USD and EURUSD=X, and JPY=X, which is Yahoo's name for USDJPY. */
export function pairOf(symbol: string): Pair | undefined {
  const name = symbol.toUpperCase();
  if (/^[A-Z]{3}=X$/.test(name)) return ["USD", name.slice(0, 3)];
  const match =
    /^([A-Z]{3})([A-Z]{3}|USD[TC])(?:=X)?$/.exec(name) ??
    /^([A-Z]{3,5})[/_.-]([A-Z]{3,5})$/.exec(name);
  return match ? [match[1], match[2]] : undefined;
}

const nationalCodes = once(() => new Set(Intl.supportedValuesOf("currency")));
export const isNational = (code: string) => !code.startsWith("XA") && nationalCodes().has(code);

/** Unlike a coin, a metal or a ticker of six letters. */
export const isExchangeRate = (symbol: string) => pairOf(symbol)?.every(isNational) ?? false;

export interface RateSeries {
  readonly symbol: string;
  readonly pair: Pair;
  /** Rising: from when each rate is known. */
  readonly times: readonly number[];
  readonly rates: readonly number[];
}

/** The place of the latest rate that is known at `time`, or −1. */
export function latestAt({ times }: RateSeries, time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** NaN if there is none yet, or if it is too old. */
export function freshRate(series: RateSeries, time: number): number {
  const k = latestAt(series, time);
  return k >= 0 && time - series.times[k] <= MAX_RATE_AGE_MS ? series.rates[k] : Number.NaN;
}

type Route = readonly { readonly series: RateSeries; readonly inverse: boolean }[];

/** Turns amounts in one currency into another. */
export class Exchange {
  /** The chains of pairs that link the two, shortest first. An empty chain needs no rate. */
  readonly routes: Route[] = [];
  private readonly scale: number;

  constructor(from: string, to: string, pairs: readonly RateSeries[]) {
    this.scale = (HUNDREDTHS.has(to) ? 100 : 1) / (HUNDREDTHS.has(from) ? 100 : 1);
    const extend = (route: Route, passed: readonly string[]) => {
      if (passed[0] === wholeUnit(to)) this.routes.push(route);
      else if (route.length < MAX_LEGS)
        for (const series of pairs) {
          const side = series.pair.indexOf(passed[0]);
          const next = series.pair[1 - side];
          if (side >= 0 && !passed.includes(next))
            extend([...route, { series, inverse: side === 1 }], [next, ...passed]);
        }
    };
    extend([], [wholeUnit(from)]);
    this.routes.sort((a, b) => a.length - b.length);
  }

  /** By the shortest chain whose rates are all fresh, or NaN if there is none. */
  rateAt(time: number): number {
    for (const route of this.routes) {
      let rate = this.scale;
      for (const { series, inverse } of route)
        rate = inverse ? rate / freshRate(series, time) : rate * freshRate(series, time);
      if (rate > 0) return rate;
    }
    return Number.NaN;
  }
}
