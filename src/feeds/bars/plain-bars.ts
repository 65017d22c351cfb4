// Bars from ticks of which nothing else is known: no sessions, candles or guards, and no clock.
import { checkAction } from "../../market/actions.js";
import type { Bar } from "../../market/bar.js";
import { closeOf } from "../../market/calendar.js";
import { badPrice, isPrice } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import type { FeedMessage, Tick } from "../sources.js";

export type BarInput = FeedMessage | Tick | Bar;

export class PlainBars {
  private readonly ticks = new Map<string, Tick>();
  private actions: Extract<FeedMessage, { type: "action" }>[] = [];
  private close = -Infinity;
  private count = 0;

  constructor(
    private readonly periodMs: number,
    private readonly emit: (bar: Bar) => void,
  ) {}

  take(input: BarInput): void {
    const place = `Message ${++this.count}`;
    if (typeof input !== "object" || input === null)
      throw new InputError(`${place} is no tick. A tick is { time, symbol, price }.`);
    if ("prices" in input) {
      this.flush();
      const { type: _, ...bar } = { type: "bar", ...input };
      this.emit(this.withActions(bar));
    } else if (!("type" in input) || input.type === "tick" || "price" in input)
      this.tick(place, input as Tick);
    else if (input.type === "heartbeat" && (input.time ?? -Infinity) >= this.close) this.flush();
    else if (input.type === "action") {
      const action = { ...input, split: input.split ?? 1, dividend: input.dividend ?? 0 };
      checkAction(place, action);
      this.actions.push(action);
    }
  }

  /** Closes the open bar, if there is one. */
  flush(): void {
    if (this.ticks.size === 0) return;
    const ticks = [...this.ticks.values()];
    const quoted = ticks.filter(({ bid, ask }) => (bid ?? ask) !== undefined);
    const bar = this.withActions({
      time: this.close,
      prices: Object.fromEntries(ticks.map(({ symbol, price }) => [symbol, price])),
      ...(quoted.length > 0 && {
        quotes: Object.fromEntries(quoted.map(({ symbol, bid, ask }) => [symbol, { bid, ask }])),
      }),
    });
    this.ticks.clear();
    this.emit(bar);
  }

  private tick(place: string, tick: Tick): void {
    const { time, symbol, price } = tick;
    if (typeof symbol !== "string" || symbol === "")
      throw new InputError(`${place} has no symbol. A tick is { time, symbol, price }.`);
    if (!Number.isFinite(time))
      throw new InputError(`${place}: the time must be in epoch milliseconds; got ${time}.`);
    if (!isPrice(price)) throw badPrice(place, symbol, price);
    const close = closeOf(time, this.periodMs);
    if (close < this.close || (close === this.close && this.ticks.size === 0)) return;
    if (close > this.close) this.flush();
    this.close = close;
    if (!(time < (this.ticks.get(symbol)?.time ?? time))) this.ticks.set(symbol, { ...tick });
  }

  /** An action waits for its symbol's first price on or after its time. */
  private withActions(bar: Bar): Bar {
    const due = this.actions.filter(
      ({ symbol, time }) =>
        Object.hasOwn(bar.prices, symbol) &&
        !(time > (this.ticks.get(symbol)?.time ?? bar.time ?? Infinity)),
    );
    if (due.length === 0) return bar;
    this.actions = this.actions.filter((action) => !due.includes(action));
    const added = due.map(({ symbol, split, dividend }) => ({ symbol, split, dividend }));
    return { ...bar, actions: [...(bar.actions ?? []), ...added] };
  }
}
