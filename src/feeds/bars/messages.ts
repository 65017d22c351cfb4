// A program's messages, checked, as the reducer's events.
import { checkAction } from "../../market/actions.js";
import type { Bar, DenseBar } from "../../market/bar.js";
import { badPrice, isPrice } from "../../market/market.js";
import { InputError } from "../../support/errors.js";
import type { FeedEvent } from "../feed.js";
import { type FeedMessage, ORIGIN, type Origin, type Tick } from "../sources.js";

export type BarInput = FeedMessage | Tick | Bar;

/** A ready-made bar is handed on as it was given. */
export type GivenBar = DenseBar & { readonly given?: Bar };

export const originOf = (message: unknown) =>
  (message as { [ORIGIN]?: () => Origin } | null | undefined)?.[ORIGIN]?.();

export class MessageReader {
  symbols: readonly string[];
  private readonly places: Map<string, number>;
  private count = 0;
  /** Counted afresh on each connection, which may send the last bar again. */
  private bars = 0;
  private announced = -1;

  /** `origin` is the source of the first message, for as long as all are from that. */
  constructor(private origin: Origin | undefined) {
    this.symbols = origin?.symbols ?? [];
    this.places = new Map(this.symbols.map((symbol, i) => [symbol, i]));
  }

  read(message: BarInput): (FeedEvent | { kind: "merged" })[] {
    const place = `Message ${++this.count}`;
    if (typeof message !== "object" || message === null)
      throw new InputError(`${place} is no tick. A tick is { time, symbol, price }.`);
    const merged = this.origin !== undefined && originOf(message) !== this.origin;
    if (merged) this.origin = undefined;
    const event = this.eventOf(place, message);
    const events: (FeedEvent | { kind: "merged" })[] = merged ? [{ kind: "merged" }] : [];
    if (this.symbols.length > this.announced && event?.kind !== "subscribed")
      events.push({ kind: "subscribed", symbols: this.symbols });
    this.announced = this.symbols.length;
    return event ? [...events, event] : events;
  }

  private assetOf(symbol: string): number {
    if (!this.places.has(symbol)) {
      this.places.set(symbol, this.symbols.length);
      this.symbols = [...this.symbols, symbol];
    }
    return this.places.get(symbol) as number;
  }

  private eventOf(place: string, message: BarInput): FeedEvent | undefined {
    if ("prices" in message) return this.bar(message);
    if (!("type" in message) || message.type === "tick" || "price" in message)
      return this.tick(place, message as Tick);
    if (message.type === "heartbeat")
      return message.time === undefined
        ? { kind: "alive" }
        : { kind: "heartbeat", time: message.time };
    if (message.type === "action") {
      const { time, symbol } = message;
      const action = { time, split: message.split ?? 1, dividend: message.dividend ?? 0 };
      checkAction(place, { ...action, symbol });
      return { kind: "action", asset: this.assetOf(symbol), ...action };
    }
    // The rest speak of one connection, and mean nothing where several are merged.
    if (!this.origin) return undefined;
    if (message.type === "connected") {
      this.bars = 0;
      return { kind: "subscribed", symbols: this.symbols };
    }
    if (message.type === "disconnected") return { ...message, kind: "disconnected" };
    const asset = this.assetOf(message.symbol);
    if (message.type === "quote") return { ...message, kind: "quote", asset };
    return { kind: "halt", asset, halted: message.halted };
  }

  private tick(place: string, tick: Tick): FeedEvent {
    const { time, symbol, price, bid, ask, condition } = tick;
    const size = tick.size ?? undefined;
    if (typeof symbol !== "string" || symbol === "")
      throw new InputError(`${place} has no symbol. A tick is { time, symbol, price }.`);
    if (!Number.isFinite(time))
      throw new InputError(`${place}: the time must be in epoch milliseconds; got ${time}.`);
    if (!isPrice(price)) throw badPrice(place, symbol, price);
    if (size !== undefined && !(Number.isFinite(size) && size >= 0))
      throw new InputError(
        `${place}: the size must be a number, 0 or more; got ${JSON.stringify(size)}. Leave it out where it is not known.`,
      );
    return { kind: "tick", asset: this.assetOf(symbol), time, price, size, bid, ask, condition };
  }

  private bar(message: Bar): FeedEvent & GivenBar {
    const { type: _, [ORIGIN]: __, ...given } = { type: "bar", [ORIGIN]: 0, ...message };
    const priced = Object.entries(given.prices ?? {});
    const assets = priced.map(([symbol]) => this.assetOf(symbol));
    const prices = new Float64Array(this.symbols.length).fill(Number.NaN);
    for (const [i, asset] of assets.entries()) prices[asset] = priced[i][1];
    return { kind: "bar", seq: this.bars++, time: given.time ?? Number.NaN, prices, given };
  }
}
