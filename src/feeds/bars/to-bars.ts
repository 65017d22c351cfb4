// The public operator from ticks to bars. A source's own go through the stages of a paper run.
import {
  concat,
  from,
  mergeMap,
  Observable,
  type OperatorFunction,
  Subject,
  type Subscription,
} from "rxjs";
import { type Bar, sparseBar } from "../../market/bar.js";
import { duration } from "../../support/duration.js";
import { InputError } from "../../support/errors.js";
import { param, parseParam } from "../../support/param.js";
import { SYSTEM } from "../connection/system.js";
import type { FeedEvent } from "../feed.js";
import { type Origin, originOf } from "../sources.js";
import type { LiveEvent } from "./bar-events.js";
import { clockGrid } from "./grid.js";
import { DEFAULT_MAX_JUMP } from "./jump-guard.js";
import { type BarInput, PlainBars } from "./plain-bars.js";
import { prepare } from "./prepare.js";
import { DEFAULT_MAX_SPREAD } from "./quote-book.js";
import { SessionGrid } from "./sessions.js";
import { ticksToBars } from "./ticks-to-bars.js";

export const GUARD_OPTIONS = {
  maxJump: param.number({
    description: "hold back a tick that rises or falls by more than this",
    default: DEFAULT_MAX_JUMP,
    above: 0,
  }),
  maxSpread: param.number({
    description: "ignore a quote that is further than this from its bar's price",
    default: DEFAULT_MAX_SPREAD,
    min: 0,
  }),
};

/** The guards on a source's ticks, as fractions of the price. Other ticks are taken as they are. */
export interface BarOptions {
  readonly maxJump?: number;
  readonly maxSpread?: number;
}

/**
 * Bars of a period such as "1m" or "1d", each stamped with its close. Ready-made bars pass through,
 * and the last bar closes when the source completes. A source's bars close on time. Those of other
 * ticks, or of merged sources, close at the next period's first tick or heartbeat.
 */
export function toBars(period: string, options: BarOptions = {}): OperatorFunction<BarInput, Bar> {
  const periodMs = parseParam(duration(""), period, "period");
  if (periodMs === null) throw new InputError('toBars needs a period, as in toBars("1m").');
  const guards = {
    maxJump: parseParam(GUARD_OPTIONS.maxJump, options.maxJump, "maxJump"),
    maxSpread: parseParam(GUARD_OPTIONS.maxSpread, options.maxSpread, "maxSpread"),
  };
  return (messages) =>
    new Observable<Bar>((out) => {
      let piped: { origin: Origin; events: Subject<FeedEvent>; bars: Subscription } | undefined;
      let mixed = false;
      let lastTime = -Infinity;
      const emit = (bar: Bar) => {
        if (mixed && piped && (bar.time ?? Infinity) <= lastTime) return;
        lastTime = bar.time ?? lastTime;
        out.next(bar);
      };
      // It always follows along, so that it has the open bar if a second source turns up.
      const plain = new PlainBars(periodMs, (bar) => mixed && emit(bar));

      function take(message: BarInput): void {
        const known = originOf(message);
        if (known && !piped && !mixed) {
          if (known.origin.symbols.length === 0) return;
          const events = new Subject<FeedEvent>();
          const bars = sourceBars(known.origin, events, periodMs as number, guards).subscribe({
            next: emit,
            error: (error) => out.error(error),
            complete: () => out.complete(),
          });
          out.add(bars);
          piped = { origin: known.origin, events, bars };
          if (known.event.kind !== "subscribed")
            events.next({ kind: "subscribed", symbols: known.origin.symbols });
        }
        mixed ||= !known || known.origin !== piped?.origin;
        if (mixed) piped?.bars.unsubscribe();
        else if (known) piped?.events.next(known.event);
        plain.take(message);
      }

      return messages.subscribe({
        next(message) {
          try {
            take(message);
          } catch (error) {
            out.error(error);
          }
        },
        error: (error) => out.error(error),
        complete() {
          if (piped && !mixed) {
            piped.events.next({ kind: "ended" });
            piped.events.complete();
          } else {
            plain.flush();
            out.complete();
          }
        },
      });
    });
}

function sourceBars(
  { feed, hours, health, probes, symbols, warn }: Origin,
  events: Observable<FeedEvent>,
  periodMs: number,
  guards: Required<BarOptions>,
): Observable<Bar> {
  return new Observable((subscriber) => {
    const ended = new AbortController();
    const grid = hours ? new SessionGrid(periodMs, hours) : clockGrid(periodMs);
    const context = { feed, grid, warn, health, environment: SYSTEM, signal: ended.signal };
    const none = new Float64Array(symbols.length).fill(Number.NaN);
    const position = {
      time: Number.NaN,
      shownTime: Number.NaN,
      prices: none,
      priceTimes: none,
      cursor: {},
    };
    // Events wait while the venue is asked for its calendar.
    const early: FeedEvent[] = [];
    const waiting = events.subscribe((event) => early.push(event));
    subscriber.add(() => ended.abort());
    return from(
      prepare({ ...context, symbols, established: false, verified: true, since: Infinity }),
    )
      .pipe(
        mergeMap(({ reference }) => {
          waiting.unsubscribe();
          return concat(from(early.splice(0)), events).pipe(
            ticksToBars({
              ...context,
              ...guards,
              reference,
              start: () => position,
              probe: () => probes.next(),
            }),
          );
        }),
        mergeMap((event) => barOf(event, symbols)),
      )
      .subscribe(subscriber);
  });
}

function barOf(event: LiveEvent, symbols: readonly string[]): Bar[] {
  if (event.kind !== "bar") return [];
  const { quotes } = event.bar;
  const quoted = symbols.flatMap((symbol, i) => {
    const [bid, ask] = [quotes?.bids[i] ?? 0, quotes?.asks[i] ?? 0];
    const sides = { ...(bid > 0 && { bid }), ...(ask > 0 && { ask }) };
    return bid > 0 || ask > 0 ? [[symbol, sides] as const] : [];
  });
  return [
    {
      ...sparseBar(symbols, event.bar),
      ...(quotes && { quotes: Object.fromEntries(quoted) }),
      ...(event.missed && { missed: true }),
    },
  ];
}
