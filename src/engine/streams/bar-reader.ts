// From the bars of a stream, which name their symbols, to the engine's vectors.
import { ActionCalendar, checkAction } from "../../market/actions.js";
import { type Bar, type DenseBar, hasPrice, mapColumns } from "../../market/bar.js";
import { badPrice, isPrice } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import type { Run } from "../run.js";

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

/** Checks each bar, and adds to the run each symbol that it has not met. */
export function barReader(
  run: Pick<Run, "sourceSymbols" | "columns" | "addSymbols">,
): (bar: Bar) => DenseBar {
  const places = new Map(run.sourceSymbols.map((symbol, i) => [symbol, i]));
  const calendar = new ActionCalendar();
  let count = 0;
  let lastTime = Number.NaN;
  return (bar) => {
    const place = `Bar ${++count}`;
    requireBar(place, bar);
    const time = bar.time ?? Number.NaN;
    if (!Number.isFinite(bar.time ?? 0))
      throw new InputError(`${place}: the time must be in epoch milliseconds; got ${bar.time}.`);
    if (time <= lastTime) throw new InputError(`${place} is not later than the one before.`);
    const fresh = Object.keys(bar.prices).filter((symbol) => !places.has(symbol));
    if (fresh.length > 0) run.addSymbols(fresh);
    for (const symbol of fresh) places.set(symbol, places.size);

    const prices = new Float64Array(places.size).fill(Number.NaN);
    for (const [symbol, price] of Object.entries(bar.prices)) {
      if (!isPrice(price) && !Number.isNaN(price)) throw badPrice(place, symbol, price);
      prices[places.get(symbol) as number] = price;
    }
    for (const symbol of bar.worthless ?? []) prices[places.get(symbol) ?? -1] = 0;
    for (const { symbol, split = 1, dividend = 0 } of bar.actions ?? []) {
      checkAction(place, { symbol, split, dividend });
      const asset = places.get(symbol);
      if (asset !== undefined) calendar.add({ time: bar.time ?? count, asset, split, dividend });
    }
    if (hasPrice(prices)) lastTime = time;
    const dense = (read: (symbol: string) => number | undefined) =>
      Float64Array.from(run.sourceSymbols, (symbol) => read(symbol) ?? Number.NaN);
    const side = (name: "bid" | "ask") => dense((symbol) => bar.quotes?.[symbol]?.[name]);
    const quotes = bar.quotes && { bids: side("bid"), asks: side("ask") };
    const given = Object.entries(bar.columns ?? {}).filter(([name]) => run.columns.includes(name));
    const columns = mapColumns(Object.fromEntries(given), (values) =>
      dense((symbol) => values[symbol]),
    );
    return { time, row: bar.row, prices, columns, quotes, actions: calendar.due(time, prices) };
  };
}
