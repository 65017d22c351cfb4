// Adjusted daily closes from Yahoo's chart of one symbol.
import { zones } from "../../market/calendar.js";
import { formatTime } from "../../support/time.js";
import { dateOf } from "../bars/sessions.js";
import * as wire from "../connection/wire.js";
import type { History, PastBar, Span } from "./source.js";

/** Currencies that are quoted in hundredths. */
const HUNDREDTHS = new Map<unknown, string>([
  ["GBp", "GBP"],
  ["GBX", "GBP"],
  ["ZAc", "ZAR"],
  ["ILA", "ILS"],
]);
// Half of the factor by which a mix-up of pounds and pence moves a price.
const UNIT_JUMP = 50;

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
  const localDate = (time: number) =>
    dateOf(time + 60_000 * zones().tzOffset(zone, new Date(time)));
  const unfinished = firstUnfinishedDate(meta, now, localDate);
  const byDate = new Map<number, PastBar>();
  const unpriced: number[] = [];
  for (const [r, stamp] of stamps.entries()) {
    const time = localDate(timeOf(stamp));
    if (Number.isNaN(time)) wire.malformed("a time and a known time zone");
    if (time < dateOf(span.from) || time >= span.to || time >= unfinished) continue;
    const [raw, close] = [closes[r], (adjusted ?? closes)[r]];
    if (raw === null && close === null) continue;
    // An unadjusted close among adjusted ones would be a false return.
    if (!close) {
      unpriced.push(time);
      continue;
    }
    if (Number(close) < 0) wire.malformed(`a price on ${formatTime(time)}, not ${close}`);
    const price = wire.price(close);
    // Yahoo counts a coin's volume in money, and others' in shares at the unadjusted close.
    const unitValue = meta.instrumentType === "CRYPTOCURRENCY" ? 1 : Number(raw);
    const traded = wire.size(volumes?.[r]) * (unitValue / price);
    const volume = unitValue > 0 && traded >= 0 ? traded : null;
    byDate.set(time, { time, close: major ? price / 100 : price, volume });
  }

  const lost = unpriced.filter((time) => !byDate.has(time));
  if (lost.length > 0)
    doubt(
      `days without an adjusted close are left out: ${lost.length}, from ${formatTime(lost[0])}.`,
    );
  const bars = [...byDate.values()].sort((a, b) => a.time - b.time);
  const jump = bars.find(
    ({ close }, r) => r > 0 && Math.abs(Math.log(close / bars[r - 1].close)) > Math.log(UNIT_JUMP),
  );
  if (jump) {
    doubt(
      `the price moves more than ${UNIT_JUMP}-fold on ${formatTime(jump.time)}. Check it: Yahoo sometimes mixes up units.`,
    );
  }
  return { currency, bars };
}

/** Today's row is final only once the regular session has ended. */
function firstUnfinishedDate(
  meta: wire.Fields,
  now: number,
  localDate: (time: number) => number,
): number {
  const end = timeOf(wire.fields(wire.fields(meta.currentTradingPeriod ?? {}).regular ?? {}).end);
  const today = localDate(now);
  if (Number.isNaN(end)) return today;
  const session = localDate(end - 1);
  const ended = now >= end || timeOf(meta.regularMarketTime) >= end;
  return ended ? Math.max(session + 1, today) : session;
}
