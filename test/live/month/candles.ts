import { between, floorTo } from "./time.js";

export function candleOf(start, trades) {
  const prices = trades.map(({ price }) => price);
  return {
    start,
    open: prices[0],
    high: Math.max(...prices),
    low: Math.min(...prices),
    close: prices.at(-1),
    count: prices.length,
  };
}

/** The candles that start in [from, to] and have a trade. The one running at `now` is partial. */
export function candlesOf(trades, interval, from, to, now) {
  const groups = new Map();
  for (const trade of between(trades, from, Math.min(now + 1, floorTo(to, interval) + interval))) {
    const start = floorTo(trade.at, interval);
    if (start >= from) groups.set(start, [...(groups.get(start) ?? []), trade]);
  }
  return [...groups].map(([start, group]) => candleOf(start, group));
}
