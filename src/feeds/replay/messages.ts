// A market as the numbered messages of the feed protocol.
import { sparseBar } from "../../market/bar.js";
import { columnsOf, type Market, rowsOf } from "../../market/market.js";
import { Remapping } from "../../market/remap.js";
import { DAY_MS } from "../../support/time.js";

// Ticks need a time, so undated rows get a day each from here.
const UNDATED_START = Date.UTC(2000, 0, 1);
// It settles the numbering that journals resume by, so it never changes.
const JUMP = 1.5;

export interface Subscription {
  readonly symbols: readonly string[];
  readonly after: number;
  readonly ticks: boolean;
}

/** For each row that has any, its messages with a `seq` above `after`. */
export function* replayMessages(
  market: Market,
  { symbols, after, ticks }: Subscription,
): Generator<{ time: number; messages: object[] }> {
  const remapping = Remapping.between(market.symbols, symbols);
  const previous = new Float64Array(symbols.length).fill(Number.NaN);
  const names = Object.keys(columnsOf(market)).filter((name) => !ticks || name === "volume");
  let seq = 0;
  let row = 0;
  for (const bar of rowsOf(market, names)) {
    const { prices, columns, actions = [] } = remapping.bar(bar);
    // A bar is stamped with its close, and the last moment inside it is a millisecond earlier.
    const time = (market.dated ? bar.time : UNDATED_START + row++ * DAY_MS) - 1;
    const messages: object[] = [];
    const publish = (type: string, body: () => object) => {
      if (seq > after) messages.push({ type, seq, ...body() });
      seq++;
    };
    for (const { asset, split, dividend } of actions)
      publish("action", () => ({
        time: ticks ? time : bar.time,
        symbol: symbols[asset],
        split,
        dividend,
      }));
    if (!ticks) publish("bar", () => sparseBar(symbols, { time: bar.time, prices, columns }));
    else {
      for (const [i, price] of prices.entries()) {
        if (Number.isNaN(price)) continue;
        const volume = columns?.volume[i] ?? Number.NaN;
        const tick = (size: number) => () => ({
          time,
          symbol: symbols[i],
          price,
          ...(volume >= 0 && { size }),
        });
        publish("tick", tick(volume));
        // A real jump is followed by more trades; without one, the client's guard would drop it.
        if (price > previous[i] * JUMP || price * JUMP < previous[i]) publish("tick", tick(0));
        previous[i] = price;
      }
    }
    if (messages.length > 0) yield { time, messages };
  }
}
