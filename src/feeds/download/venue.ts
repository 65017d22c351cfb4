// A venue's candles as bars with volumes, on the grid that a paper run would use.
import { formatDuration } from "../../support/duration.js";
import { InputError, messageOf } from "../../support/errors.js";
import { DAY_MS, formatTime } from "../../support/time.js";
import { clockGrid, type Grid } from "../bars/grid.js";
import { dateOf, SessionGrid } from "../bars/sessions.js";
import { chooseFeed, type FeedOptions } from "../choose.js";
import { RefusedError } from "../connection/rest.js";
import type { Candle, CandleRequest, CandleSource, Feed, Patience } from "../feed.js";
import { venueOf } from "../venues/index.js";
import type { PastBar, Source, SourceContext, Span } from "./source.js";

// Before any of the venues' records.
const EARLIEST = Date.UTC(2010, 0);
// Candles between two reports of progress.
const BATCH = 10_000;
// Binance joins the two currencies with nothing between them.
const QUOTE = /(?<=\/)\w+|(?<=-)\w+$|(FDUSD|[BT]USD|USD[TC]|BTC|ETH|BNB|EUR|GBP|TRY|BRL|JPY)$/;

export async function venueSource(
  venue: Pick<FeedOptions, "feed" | "symbols" | "keys">,
  periodMs: number,
  context: SourceContext,
): Promise<Source> {
  const { span, patience, restUrl } = context;
  const stocks = venue.feed === "alpaca";
  // All exchanges' trades, not IEX's alone: any plan has them after 15 minutes.
  const alpacaFeed = stocks ? "delayed_sip" : undefined;
  const feed = chooseFeed({ ...venue, restUrl, alpacaFeed }).create(context);
  const { candles } = feed;
  if (!candles || periodMs % candles.intervalsMs[0] !== 0) {
    throw new InputError(
      `${feed.label} has no candles that make a --period of ${formatDuration(periodMs)}. ${candles?.intervalsMs.length ? `Give a multiple of ${formatDuration(candles.intervalsMs[0])}.` : "Try another --source."}`,
    );
  }
  const told = await feed.now?.(patience).catch(() => undefined);
  const now = (told ?? context.environment.clock.now()) - (feed.delayMs ?? 0);
  const daily = periodMs >= DAY_MS;
  const from = Math.floor(Math.max(span.from, EARLIEST) / periodMs) * periodMs;
  const to = Math.min(now, span.to);
  const grid = await gridOf(feed, periodMs, { from, to }, context);
  const intervalMs =
    candles.intervalsMs.findLast((length) => grid.fits(length, from, to)) ?? candles.intervalsMs[0];

  /** The time of the finished, wanted bar that a candle belongs to. */
  function barTimeOf(time: number): number | undefined {
    const slot = grid.slotFrom(time);
    const inside = grid.bySession ? dateOf(time) === dateOf(slot.open) : time >= slot.open;
    if (!inside || slot.until > now) return undefined;
    if (!daily) return slot.open >= span.from && slot.close <= span.to ? slot.time : undefined;
    const date = dateOf(slot.close - 1);
    return date >= dateOf(span.from) && date < span.to ? date : undefined;
  }

  return async (symbol, onShare) => {
    const bars = new Map<number, PastBar>();
    for (let start = from; start < to; start += BATCH * intervalMs) {
      if (start > from) onShare((start - from) / (to - from));
      const end = Math.min(to, start + BATCH * intervalMs);
      const request = { symbols: [symbol], intervalMs, from: start, to: end, strict: true };
      const found = await (stocks ? adjusted : distinct)(candles, request, patience).catch(
        (error) => {
          throw explained(error, venue.feed);
        },
      );
      for (const candle of found.values()) {
        const time = barTimeOf(candle.time);
        if (time === undefined) continue;
        bars.set(time, extended(bars.get(time), candle, time));
      }
    }
    const [first] = bars.keys();
    if (venue.feed.startsWith("ccxt:") && span.from > -Infinity && first > from + 2 * periodMs) {
      context.doubt(
        `${symbol}: the prices start only at ${formatTime(first)}. Some exchanges serve only their latest candles, and a longer --period then reaches further back.`,
      );
    }
    return {
      currency: stocks ? "USD" : (QUOTE.exec(symbol)?.[0] ?? null),
      bars: [...bars.values()],
    };
  };
}

/** A bar with its next candle added. */
function extended(bar: PastBar | undefined, candle: Candle, time: number): PastBar {
  const { open = Number.NaN, high = Number.NaN, low = Number.NaN, volume = Number.NaN } = candle;
  return {
    time,
    open: bar?.open ?? open,
    high: Math.max(bar?.high ?? high, high),
    low: Math.min(bar?.low ?? low, low),
    close: candle.price,
    volume: (bar?.volume ?? 0) + volume,
  };
}

async function gridOf(
  feed: Feed,
  periodMs: number,
  { from, to }: Span,
  { patience, doubt }: SourceContext,
): Promise<Grid> {
  if (!feed.sessions) return clockGrid(periodMs);
  const grid = new SessionGrid(periodMs, "regular");
  // A holiday has no daily candle, so single days need no calendar.
  if (periodMs === DAY_MS || from >= to) return grid;
  const [first, last] = [dateOf(from), dateOf(to + periodMs)];
  try {
    grid.setCalendar(await feed.sessions(first, last, patience), first, last);
  } catch (error) {
    doubt(`Holidays and half days count as full sessions: no calendar (${messageOf(error)}).`);
  }
  return grid;
}

/** By time, oldest first. Pages overlap, and reach beyond what was asked for. */
async function distinct(source: CandleSource, request: CandleRequest, patience: Patience) {
  const { symbols, from, to } = request;
  const found = (await source.fetch(request, patience))
    .filter(({ symbol, time }) => symbols.includes(symbol) && time >= from && time < to)
    .sort((a, b) => a.time - b.time);
  return new Map<number, Candle>(found.map((candle) => [candle.time, candle]));
}

/** Dividends lower past prices but leave volumes, so the value traded comes from the raw candles. */
async function adjusted(source: CandleSource, request: CandleRequest, patience: Patience) {
  const found = await distinct(source, { ...request, adjustment: "all" }, patience);
  const raw = found.size > 0 ? await distinct(source, request, patience) : found;
  for (const [time, candle] of found) {
    const { price = Number.NaN, volume = Number.NaN } = raw.get(time) ?? {};
    found.set(time, { ...candle, volume: volume * (price / candle.price) });
  }
  return found;
}

function explained(error: unknown, venue: string): unknown {
  if (!(error instanceof RefusedError)) return error;
  if (venue === "alpaca" && [401, 403].includes(error.status))
    return new InputError(`${error.message}. Check APCA_API_KEY_ID and APCA_API_SECRET_KEY`);
  return error.status === 404 || /symbol/i.test(error.reason)
    ? new InputError(`${error.message}. Write the symbol like ${venueOf(venue)?.example}`)
    : error;
}
