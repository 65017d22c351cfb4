// From the bars of a stream, which name their symbols, to the engine's columns.
import { ActionCalendar, checkAction } from "../../market/actions.js";
import type { Bar, DenseBar } from "../../market/bar.js";
import { badPrice, isPrice } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import type { Engine } from "../engine.js";

function requireBar(place: string, bar: unknown): void {
  if (
    typeof bar === "object" &&
    bar !== null &&
    "prices" in bar &&
    typeof bar.prices === "object" &&
    bar.prices
  )
    return;
  const isTick = typeof bar === "object" && bar !== null && ("symbol" in bar || "type" in bar);
  throw new InputError(
    isTick
      ? `${place} is a tick or a feed's message, not a bar. Put toBars("1m") from "trimtab/feeds" before this operator.`
      : `${place} is no bar. A bar is { time, prices: { SYMBOL: price } }.`,
  );
}

/** Checks each bar, and gives the engine a column for each symbol that it has not met. */
export function barReader(engine: Engine): (bar: Bar) => DenseBar {
  const { listings } = engine;
  const columns = new Map(listings.symbols.map((symbol, i) => [symbol, i]));
  const calendar = new ActionCalendar();
  let count = 0;
  return (bar) => {
    const place = `Bar ${++count}`;
    requireBar(place, bar);
    const time = bar.time ?? Number.NaN;
    if (!Number.isFinite(bar.time ?? 0))
      throw new InputError(`${place}: the time must be in epoch milliseconds; got ${bar.time}.`);
    if (time <= listings.time) throw new InputError(`${place} is not later than the one before.`);
    const fresh = Object.keys(bar.prices).filter((symbol) => !columns.has(symbol));
    if (fresh.length > 0) engine.addSymbols(fresh);
    for (const symbol of fresh) columns.set(symbol, columns.size);

    const prices = new Float64Array(columns.size).fill(Number.NaN);
    for (const [symbol, price] of Object.entries(bar.prices)) {
      if (!isPrice(price) && !Number.isNaN(price)) throw badPrice(place, symbol, price);
      prices[columns.get(symbol) as number] = price;
    }
    for (const symbol of bar.worthless ?? []) prices[columns.get(symbol) ?? -1] = 0;
    for (const { symbol, split = 1, dividend = 0 } of bar.actions ?? []) {
      checkAction(place, { symbol, split, dividend });
      const asset = columns.get(symbol);
      if (asset !== undefined) calendar.add({ time: bar.time ?? count, asset, split, dividend });
    }
    const side = (name: "bid" | "ask") =>
      Float64Array.from(listings.symbols, (symbol) => bar.quotes?.[symbol]?.[name] ?? Number.NaN);
    const quotes = bar.quotes && { bids: side("bid"), asks: side("ask") };
    return { time, prices, quotes, actions: calendar.due(time, prices) };
  };
}
