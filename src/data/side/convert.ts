// A market's prices and dividends, converted to the account's currency.
import { align, dayOf } from "../../market/alignment.js";
import { PRICE_COLUMNS } from "../../market/bar.js";
import {
  Exchange,
  freshRate,
  isExchangeRate,
  latestAt,
  pairOf,
  type RateSeries,
  wholeUnit,
} from "../../market/currencies.js";
import { columnsOf, datesOf, type Market, rowsOf, selectSymbols } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import { once } from "../../support/lazy.js";
import { noted, noticesOf, warning, withNotices } from "../../support/notice.js";
import { DAY_MS, formatTime } from "../../support/time.js";
import { type CurrencyRules, currenciesOf, currencyRules } from "./symbol-currencies.js";

interface Account {
  readonly currency: string;
  readonly rules?: CurrencyRules;
  /** A market whose symbols are pairs. */
  readonly fx?: Market;
}

/** The pairs' rates, on a scale of time that `placeOf` puts the market's bars on too. */
function ratesFor(market: Market, fx: Market | undefined) {
  if (!fx || !market.dated) return { pairs: [], placeOf: (time: number) => time, delay: 0 };
  const [bars, rows] = [datesOf(market), datesOf(fx)];
  const { ofBar, ofRow } = align(bars, rows);
  // A rate with only a date is that day's last, which a bar within the day cannot know.
  const isIntraday = new Set(bars.times.map(dayOf(bars))).size < bars.times.length;
  const delay = isIntraday && rows.times.every((time) => time % DAY_MS === 0) ? DAY_MS : 0;
  const pairs = fx.symbols.flatMap((symbol, column) => {
    const pair = pairOf(symbol);
    return pair ? { symbol, column, pair, times: [] as number[], rates: [] as number[] } : [];
  });
  for (const { time, prices } of rowsOf(fx))
    for (const { column, times, rates } of pairs)
      if (prices[column] > 0) {
        times.push(ofRow(time) + delay);
        rates.push(prices[column]);
      }
  return { pairs, placeOf: ofBar, delay };
}

function missingPair(market: Market, symbol: string, code: string, { currency, fx }: Account) {
  const pair = wholeUnit(currency) + wholeUnit(code);
  const need = `${symbol} is in ${code}, so --currency ${currency} needs the rate ${pair}`;
  if (!market.dated) return new InputError(`${need} by date, and ${market.name} has no dates.`);
  return new InputError(
    fx
      ? `${need}. ${fx.name} has neither that pair, its inverse, nor pairs that link the two: it has ${fx.symbols.slice(0, 8).join(", ")}${fx.symbols.length > 8 ? " and others" : ""}.`
      : `${need}. Give a file of rates with --fx.`,
  );
}

function lastKnown(series: RateSeries, place: number, delay: number): string {
  const k = latestAt(series, place);
  return k < 0
    ? `Its first is of ${formatTime(series.times[0] - delay)}${delay ? ", and counts once that day is over" : ""}. Add earlier rates, or start later with --from.`
    : `Its latest, of ${formatTime(series.times[k] - delay)}, is more than five days old. Add the missing rates, or end earlier with --to.`;
}

/** For each symbol, the rate at each row. Only a price for which `isNeeded` holds must have one. */
function ratesBySymbol(
  market: Market,
  codes: readonly string[],
  account: Account,
  isNeeded: (row: number) => boolean,
): Float64Array[] {
  const { pairs, placeOf, delay } = ratesFor(market, account.fx);
  const places = Float64Array.from(datesOf(market).times, placeOf);
  const known = new Map<string, { exchange: Exchange; rates: Float64Array }>();
  const bySymbol = codes.map((code, i) => {
    let found = known.get(code);
    if (found) return found;
    const exchange = new Exchange(code, account.currency, pairs);
    if (exchange.routes.length === 0) throw missingPair(market, market.symbols[i], code, account);
    found = { exchange, rates: places.map((place) => exchange.rateAt(place)) };
    known.set(code, found);
    return found;
  });
  let row = 0;
  for (const { time, prices } of rowsOf(market)) {
    const i = bySymbol.findIndex(({ rates }, k) => prices[k] > 0 && !(rates[row] > 0));
    if (i >= 0 && isNeeded(row)) {
      const legs = bySymbol[i].exchange.routes[0].map(({ series }) => series);
      const series = legs.find((leg) => !(freshRate(leg, places[row]) > 0)) ?? legs[0];
      throw new InputError(
        `${account.fx?.name} has no ${series.symbol} rate for the price of ${market.symbols[i]} on ${formatTime(time)}. ${lastKnown(series, places[row], delay)}`,
      );
    }
    row++;
  }
  return bySymbol.map(({ rates }) => rates);
}

/** Rows of prices, the first of which is the market's row `first`. What is worthless needs no rate. */
function scaled(values: Float64Array, rates: readonly Float64Array[], first = 0): Float64Array {
  const result = new Float64Array(values.length);
  for (let at = 0, row = first; at < values.length; row++)
    for (let i = 0; i < rates.length; i++, at++)
      result[at] = values[at] === 0 ? 0 : values[at] * rates[i][row];
  return result;
}

/** Each symbol's last rate, and the actions. A dividend takes the rate of the price that it comes with. */
function followPrices(market: Market, rates: readonly Float64Array[]) {
  const actions = market.actions?.map((action) => ({ ...action }));
  const waiting = market.symbols.map((symbol) =>
    (actions ?? []).filter((action) => action.symbol === symbol).sort((a, b) => b.time - a.time),
  );
  const last = rates.map(() => 1);
  const settle = (i: number, time: number) => {
    for (const queue = waiting[i]; queue.length > 0 && queue[queue.length - 1].time <= time; )
      for (const action of queue.splice(-1)) action.dividend *= last[i];
  };
  let row = 0;
  for (const { time, prices } of rowsOf(market)) {
    for (let i = 0; i < last.length; i++)
      if (prices[i] > 0 && rates[i][row] > 0) {
        last[i] = rates[i][row];
        settle(i, time);
      }
    row++;
  }
  for (const i of last.keys()) settle(i, Infinity);
  return { actions, last };
}

function convert(
  market: Market,
  account: Account,
  remedy: string,
  isNeeded: (row: number) => boolean = () => true,
): Market {
  const { currency, fx } = account;
  const { codes, notices } = currenciesOf(market, account.rules, remedy);
  const rates = ratesBySymbol(market, codes, account, isNeeded);
  const { actions, last } = followPrices(market, rates);
  const columns = Object.entries(columnsOf(market)).map(([name, read]) => [
    name,
    PRICE_COLUMNS.includes(name) ? once(() => scaled(read(), rates)) : read,
  ]);
  const foreign = [...new Set(codes)].filter((code) => code !== currency);
  const how = `, converted from ${foreign.join(" and ")}${fx ? ` by ${fx.name}` : ""}`;
  return {
    ...market,
    ...(actions && { actions }),
    ...(columns.length > 0 && { columns: Object.fromEntries(columns) }),
    ...noted([...noticesOf(market).filter(({ kind }) => kind !== "mixed-currencies"), ...notices]),
    description: `${market.description}; in ${currency}${foreign.length > 0 ? how : ""}`,
    conversion: {
      currency,
      last: new Map(market.symbols.map((one, i) => [one, { currency: codes[i], rate: last[i] }])),
      ofBenchmark: (other, list) => convertBenchmark(other, market, account, list),
    },
    *blocks() {
      let row = 0;
      for (const { times, prices } of market.blocks()) {
        yield { times, prices: scaled(prices, rates, row) };
        row += times.length;
      }
    },
  };
}

/** A benchmark may reach further than the rates do, so only the rows that the market meets need one. */
function convertBenchmark(other: Market, market: Market, account: Account, list?: string): Market {
  const rules = list === undefined ? account.rules : currencyRules(list);
  if (list !== undefined && !rules)
    throw new InputError(`${other.name}: currencies must be a code such as USD; got "${list}".`);
  const [bars, rows] = [datesOf(market), datesOf(other)];
  const { ofBar, ofRow } = align(bars, rows);
  const [first, last] = [bars.times[0], bars.times[market.rows - 1]].map((bar) =>
    rows.times.findLastIndex((time) => ofRow(time) <= ofBar(bar)),
  );
  const remedy = "put :currencies=USD, or the like, after the benchmark's name";
  return convert(other, { ...account, rules }, remedy, (row) => row >= first && row <= last);
}

/** The market without the exchange rates among its symbols, unless they were chosen by name. */
export function withoutRates(market: Market): Market {
  const assets = market.symbols.filter((symbol) => !isExchangeRate(symbol));
  if (market.chosen || assets.length === 0 || assets.length === market.symbols.length)
    return market;
  const rest = selectSymbols(market, assets);
  return { ...rest, description: market.description.replace(/^[^;]*/, rest.description) };
}

export function inCurrency(market: Market, account: Account): Market {
  const { fx, rules } = account;
  if (fx && !fx.dated) throw new InputError(`The rates in ${fx.name} need dates.`);
  const all = [...market.symbols, ...(market.unreadSymbols ?? [])];
  const idle = (rules?.patterns ?? [])
    .filter(({ test }) => !all.some((symbol) => test.test(symbol)))
    .map(({ text }) => `${text} in --currencies matches no symbol of ${market.name}.`);
  const doubts = noticesOf(fx ?? {}).filter(
    ({ kind, text }) => kind === "suspected-split" && !market.warnings.includes(text),
  );
  return withNotices(convert(market, account, "give --currencies, as in '*.L=GBp,USD'"), [
    ...idle.map((text) => warning("other", text)),
    ...doubts.map(({ symbol }) =>
      warning("other", `${fx?.name}: the rate ${symbol} leaps. Check it for a wrong row.`),
    ),
  ]);
}
