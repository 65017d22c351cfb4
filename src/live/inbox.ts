// A program's own stream, heard from the moment of subscribing, though its journal opens later.
import { Observable, type Subscribable, type Unsubscribable } from "rxjs";
import { replayedMarket } from "../engine/streams/trade.js";
import type { FeedMessage, Tick } from "../feeds/sources.js";
import type { Bar } from "../market/bar.js";
import type { Market } from "../market/market.js";

export type FeedInput = Tick | Bar | FeedMessage;

/** A backlog is worked off in turns this long, so that timers, signals and the disk are served. */
export const TURN_MS = 20;

/** By its shape, since it may come from another copy of RxJS. */
export const isStream = (feed: unknown): feed is Subscribable<FeedInput> =>
  typeof (feed as Partial<Subscribable<unknown>> | undefined)?.subscribe === "function";

/** A source may fill one object again and again. */
function snapshot(input: FeedInput): FeedInput {
  if (typeof input !== "object" || input === null) return input;
  if (!("prices" in input)) return { ...input };
  const { prices, columns, quotes } = input;
  return {
    ...input,
    ...structuredClone({ prices, ...(columns && { columns }), ...(quotes && { quotes }) }),
  };
}

export class Inbox {
  /** The market that the stream replays, if it is known to. */
  market: Market | undefined;
  private waiting: FeedInput[] = [];
  private end: { readonly error: unknown } | "complete" | undefined;
  private wake = () => {};
  private readonly subscription: Unsubscribable;

  constructor(source: Subscribable<FeedInput>) {
    const finish = (end: Inbox["end"]) => {
      this.end = end;
      this.wake();
    };
    this.subscription = source.subscribe({
      next: (input) => {
        if (this.end) return;
        try {
          this.market ??= replayedMarket(input);
          this.waiting.push(snapshot(input));
          this.wake();
        } catch (error) {
          finish({ error });
        }
      },
      error: (error) => finish({ error }),
      complete: () => finish(this.end ?? "complete"),
    });
  }

  /** For one subscriber: all that has come and will come, and only then the end or the error. */
  readonly messages = new Observable<FeedInput>((subscriber) => {
    let turn: NodeJS.Immediate | undefined;
    let taken = 0;
    const work = () => {
      const until = performance.now() + TURN_MS;
      while (taken < this.waiting.length && !subscriber.closed && performance.now() < until)
        subscriber.next(this.waiting[taken++]);
      turn = undefined;
      if (2 * taken >= this.waiting.length) [this.waiting, taken] = [this.waiting.slice(taken), 0];
      if (this.waiting.length > 0) this.wake();
      else if (this.end === "complete") subscriber.complete();
      else if (this.end) subscriber.error(this.end.error);
    };
    this.wake = () => {
      if (!subscriber.closed) turn ??= setImmediate(work);
    };
    this.wake();
    return () => clearImmediate(turn);
  });

  close(): void {
    this.subscription.unsubscribe();
  }
}
