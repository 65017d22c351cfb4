// The public operator from ticks to bars. Anyone's go through the reducer of a paper run.
import {
  concat,
  connect,
  EMPTY,
  filter,
  from,
  map,
  mergeMap,
  Observable,
  type ObservedValueOf,
  type OperatorFunction,
  of,
  take,
} from "rxjs";
import { type Bar, sparseBar } from "../../market/bar.js";
import { duration } from "../../support/duration.js";
import { InputError } from "../../support/errors.js";
import { param, parseParam } from "../../support/param.js";
import { SYSTEM } from "../connection/system.js";
import { type Feed, freshHealth } from "../feed.js";
import type { Origin } from "../sources.js";
import { type BarEvent, freshPosition } from "./bar-events.js";
import { clockGrid } from "./grid.js";
import { DEFAULT_MAX_JUMP } from "./jump-guard.js";
import { type BarInput, type GivenBar, MessageReader, originOf } from "./messages.js";
import { prepare } from "./prepare.js";
import { DEFAULT_MAX_SPREAD } from "./quote-book.js";
import { Reference } from "./reference.js";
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

/** Guards, as fractions of the price. A program's own ticks get only those that are given. */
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
  const guard = (name: keyof BarOptions, own: boolean) =>
    own && options[name] === undefined
      ? Infinity
      : parseParam(GUARD_OPTIONS[name], options[name], name);
  const guardsFor = (own: boolean) => ({
    maxJump: guard("maxJump", own),
    maxSpread: guard("maxSpread", own),
  });
  const [ownGuards, sourceGuards] = [guardsFor(true), guardsFor(false)];
  return (messages) =>
    messages.pipe(
      // Until a source has connected, it has nothing to make bars of.
      filter((message) => originOf(message)?.symbols.length !== 0),
      connect((shared) =>
        shared.pipe(
          take(1),
          mergeMap((first) => {
            const origin = originOf(first);
            const all = concat(of(first), shared);
            return barsOf(all, origin, periodMs, origin ? sourceGuards : ownGuards);
          }),
        ),
      ),
    );
}

/** Of a program's own ticks nothing is known but their stamps, as with a replay. */
const OWN_FEED: Feed = { label: "toBars", replays: true, silenceMs: Infinity, events: () => EMPTY };

function barsOf(
  messages: Observable<BarInput>,
  origin: Origin | undefined,
  periodMs: number,
  guards: Required<BarOptions>,
): Observable<Bar> {
  return new Observable((subscriber) => {
    const { feed = OWN_FEED, hours, health = freshHealth(), warn = () => {} } = origin ?? {};
    const ended = new AbortController();
    const grid = hours ? new SessionGrid(periodMs, hours) : clockGrid(periodMs);
    const context = { feed, grid, warn, health, environment: SYSTEM, signal: ended.signal };
    const reader = new MessageReader(origin);
    const { symbols } = reader;
    const prepared: Observable<{ reference: Reference }> = origin
      ? from(prepare({ ...context, symbols, established: false, verified: true, since: Infinity }))
      : of({ reference: new Reference(feed, symbols, grid, context) });
    subscriber.add(() => ended.abort());
    return concat(
      messages.pipe(mergeMap((message) => reader.read(message))),
      of({ kind: "ended" } as const),
    )
      .pipe(
        connect((events) => {
          // Events wait while the venue is asked for its calendar.
          const early: ObservedValueOf<typeof events>[] = [];
          const waiting = events.subscribe({
            next: (event) => early.push(event),
            error: (error) => subscriber.error(error),
          });
          return prepared.pipe(
            mergeMap(({ reference }) => {
              waiting.unsubscribe();
              return concat(from(early.splice(0)), events).pipe(
                ticksToBars({
                  ...context,
                  ...guards,
                  reference,
                  timed: origin !== undefined,
                  start: freshPosition,
                  probe: () => origin?.probes.next(),
                }),
              );
            }),
          );
        }),
        filter((event) => event.kind === "bar"),
        map((event) => barOf(event, reader.symbols)),
      )
      .subscribe(subscriber);
  });
}

function barOf({ bar, missed }: BarEvent, known: readonly string[]): Bar {
  const { quotes, given } = bar as GivenBar;
  const symbols = known.slice(0, bar.prices.length);
  const made = sparseBar(symbols, bar);
  if (given)
    return made.actions
      ? { ...given, actions: [...(given.actions ?? []), ...made.actions] }
      : given;
  const quoted = symbols.flatMap((symbol, i) => {
    const [bid, ask] = [quotes?.bids[i] ?? 0, quotes?.asks[i] ?? 0];
    const sides = { ...(bid > 0 && { bid }), ...(ask > 0 && { ask }) };
    return bid > 0 || ask > 0 ? [[symbol, sides] as const] : [];
  });
  return {
    ...made,
    ...(quotes && { quotes: Object.fromEntries(quoted) }),
    ...(missed && { missed }),
  };
}
