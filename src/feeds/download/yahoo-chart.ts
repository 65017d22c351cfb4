// Adjusted daily closes from Yahoo's chart of one symbol.
import { zones } from "../../market/calendar.js";
import { HUNDREDTHS } from "../../market/currencies.js";
import { DAY_MS, formatTime } from "../../support/time.js";
import { dateOf } from "../bars/sessions.js";
import * as wire from "../connection/wire.js";
import type { History, PastBar, Span } from "./source.js";
import { repairRows, type YahooRow } from "./yahoo-faults.js";

const HOUR_MS = 3_600_000;
// A quote can be 15 minutes old, and the last trade can come some minutes after the close.
const SETTLED_MS = HOUR_MS;
// An open, high or low this many times from its close is in other units.
const OTHER_UNITS = 50;

/** The library turns some of Yahoo's epoch seconds into dates. */
const timeOf = (value: unknown) =>
  value instanceof Date ? value.getTime() : typeof value === "number" ? 1000 * value : Number.NaN;

export function historyOf(
  reply: unknown,
  now: number,
  span: Span,
  doubt: (text: string) => void,
): History {
  const chart = wire.fields(reply);
  const meta = wire.fields(chart.meta);
  const major = HUNDREDTHS.get(meta.currency);
  const currency = major ?? (typeof meta.currency === "string" ? meta.currency : null);
  const stamps = wire.list(chart.timestamp ?? []);
  if (stamps.length === 0) return { currency, bars: [] };
  if ((meta.dataGranularity ?? "1d") !== "1d") wire.malformed("daily bars");

  const indicators = wire.fields(chart.indicators);
  const column = (group: unknown, name: string) => {
    const cells = wire.fields(wire.list(group ?? [])[0] ?? {})[name];
    if (cells === undefined) return undefined;
    const values = wire.list(cells);
    return values.length === stamps.length ? values : wire.malformed(`a ${name} for each date`);
  };
  const closes = column(indicators.quote, "close") ?? wire.malformed("closes");
  const volumes = column(indicators.quote, "volume");
  const adjusted = column(indicators.adjclose, "adjclose");
  if (!adjusted) doubt("Yahoo sent no adjusted closes, so dividends are left out.");
  if (!currency) doubt("Yahoo does not say which currency it is in.");

  const zone = wire.text(meta.exchangeTimezoneName);
  const local = (time: number) => time + 60_000 * zones().tzOffset(zone, new Date(time));
  const unfinished = firstUnfinishedDate(meta, now, (time) => dateOf(local(time)));
  function tradingDate(stamp: unknown): number {
    const time = local(timeOf(stamp));
    if (Number.isNaN(time)) wire.malformed("a time and a known time zone");
    // Some days are stamped an hour before their midnight. A live row has its quote's time.
    const early =
      time - dateOf(time) === 23 * HOUR_MS && timeOf(stamp) !== timeOf(meta.regularMarketTime);
    return dateOf(time) + (early ? DAY_MS : 0);
  }

  const byDate = new Map<number, YahooRow & { readonly index: number }>();
  const unpriced: number[] = [];
  const rebuilt = adjusted?.some((cell) => Number(cell) < 0);
  for (const [index, stamp] of stamps.entries()) {
    const time = tradingDate(stamp);
    if (time < dateOf(span.from) || time >= span.to || time >= unfinished) continue;
    const [raw, cell] = [closes[index], (adjusted ?? closes)[index]];
    if (raw === null && cell === null) continue;
    const close = wire.size(raw) || Number.NaN;
    // An unadjusted close among adjusted ones would be a false return.
    if (!cell || (rebuilt && !close)) {
      unpriced.push(time);
      continue;
    }
    if (Number(raw) < 0) wire.malformed(`a price on ${formatTime(time)}, not ${raw}`);
    const price = Number(cell) < 0 ? Number(cell) : wire.price(cell);
    const volume = wire.size(volumes?.[index]);
    byDate.set(time, { index, time, close, adjusted: price, volume, dividend: 0, split: 1 });
  }
  const lost = unpriced.filter((time) => !byDate.has(time));
  if (lost.length > 0)
    doubt(
      `days without an adjusted close are left out: ${lost.length}, from ${formatTime(lost[0])}.`,
    );

  const rows = [...byDate.values()].sort((a, b) => a.time - b.time);
  const listed = (kind: string) =>
    Object.values(wire.fields(chart.events ?? {})[kind] ?? {})
      .filter(wire.isFields)
      .filter(({ date }) => Number.isFinite(timeOf(date)))
      .flatMap((event) => {
        const date = tradingDate(event.date);
        const row = rows.find(({ time }) => time >= date);
        return row && date > rows[0].time ? [{ event, row }] : [];
      });
  for (const { event, row } of adjusted ? listed("dividends") : [])
    row.dividend += wire.size(event.amount) || 0;
  for (const { event, row } of listed("splits"))
    row.split *=
      (wire.size(event.numerator) || Number.NaN) / (wire.size(event.denominator) || Number.NaN) ||
      1;
  const type = String(meta.instrumentType);
  const listing = {
    hundredths: major !== undefined,
    splits: !["CRYPTOCURRENCY", "INDEX", "CURRENCY", "FUTURE"].includes(type),
    quote: wire.size(meta.regularMarketPrice),
  };
  for (const warning of repairRows(rows, listing)) doubt(warning);

  const others = ["open", "high", "low"].map((name) => column(indicators.quote, name));
  const bars = rows.map(({ index, time, close: raw, adjusted: price, volume }): PastBar => {
    const close = major ? price / 100 : price;
    const [open, high, low] = others.map((cells) => {
      const ratio = wire.size(cells?.[index]) / Number(closes[index]);
      return ratio > 1 / OTHER_UNITS && ratio < OTHER_UNITS ? close * ratio : Number.NaN;
    });
    // Yahoo counts a coin's volume in money, and others' in shares at the unadjusted close.
    const unitValue = type === "CRYPTOCURRENCY" ? 1 : raw;
    return { time, open, high, low, close, volume: volume * (unitValue / price) };
  });
  return { currency, bars };
}

/** Today's row is final only once its quote is from the close, or the close is long past. */
function firstUnfinishedDate(
  meta: wire.Fields,
  now: number,
  localDate: (time: number) => number,
): number {
  const end = timeOf(wire.fields(wire.fields(meta.currentTradingPeriod ?? {}).regular ?? {}).end);
  const today = localDate(now);
  if (Number.isNaN(end)) return today;
  const session = localDate(end - 1);
  const ended = now >= end + SETTLED_MS || timeOf(meta.regularMarketTime) >= end;
  return ended ? Math.max(session + 1, today) : session;
}
