// The operator from a feed's events to finished bars: the reducer, with its timers and look-ups.
import {
  concatMap,
  EMPTY,
  map,
  merge,
  Observable,
  type OperatorFunction,
  Subject,
  switchMap,
  takeUntil,
  tap,
  timer,
} from "rxjs";
import { schedulerOf } from "../connection/scheduler.js";
import type { FeedEvent } from "../feed.js";
import type { Input, LiveEvent, Output } from "./bar-events.js";
import { BarFinisher, type BarOptions } from "./bar-finisher.js";
import { reduce } from "./reducer.js";
import { type BarState, initialState } from "./state.js";

/** When the events end, a bar that only waits for its closing auction is closed. */
export function ticksToBars(
  options: BarOptions,
): OperatorFunction<FeedEvent | Extract<Input, { kind: "merged" }>, LiveEvent> {
  const { clock } = options.environment;
  const scheduler = schedulerOf(clock);
  return (events) =>
    new Observable<LiveEvent>((subscriber) => {
      const [outputs, deadlines, stopped] = [
        new Subject<Output>(),
        new Subject<number>(),
        new Subject<void>(),
      ];
      const abandoned = new AbortController();
      const now = { elapsed: 0, date: 0 };
      const queue: Output[] = [];
      let [state, finisher]: [BarState?, BarFinisher?] = [];
      let wakeAt = Infinity;

      function readClock() {
        now.elapsed = options.timed === false ? 0 : clock.elapsed();
        now.date = clock.now();
        return now;
      }

      function dispatch(current: BarState, event: Input): BarState {
        const produced = reduce(current, event, readClock());
        if (current.wakeAt !== wakeAt || event.kind === "deadline") {
          wakeAt = current.wakeAt;
          deadlines.next(wakeAt);
        }
        // What is dispatched while an output is being handled waits its turn.
        const idle = queue.length === 0;
        for (let i = 0; i < produced.length; i++) queue.push(produced[i]);
        if (!idle || queue.length === 0) return current;
        for (const output of queue) outputs.next(output);
        queue.length = 0;
        return current;
      }

      function begin(symbols: readonly string[]): BarState {
        const position = options.start(symbols);
        const begun = initialState(options, position, readClock());
        const signal = AbortSignal.any([options.signal, abandoned.signal]);
        const send = (event: Input) => dispatch(begun, event);
        finisher = new BarFinisher({ ...options, signal }, symbols, position, send);
        if (!begun.timed) return begun;
        const deadline = (at: number): Observable<Input> =>
          at === Infinity
            ? EMPTY
            : timer(Math.max(0, at - now.elapsed), scheduler).pipe(
                map(() => ({ kind: "deadline", at })),
              );
        const pulses = timer(begun.pulseMs, begun.pulseMs, scheduler).pipe(
          tap(() => finisher?.keepFresh()),
          map((): Input => ({ kind: "pulse" })),
        );
        subscriber.add(
          merge(pulses, deadlines.pipe(switchMap(deadline)))
            .pipe(takeUntil(stopped))
            .subscribe(send),
        );
        return begun;
      }

      subscriber.add(() => abandoned.abort());
      outputs
        .pipe(
          tap((output) => (output.kind === "probe" ? options.probe() : finisher?.expect(output))),
          concatMap((output) => finisher?.finish(output) ?? EMPTY),
        )
        .subscribe(subscriber);
      return events.subscribe({
        next(event) {
          try {
            if (event.kind === "subscribed") state ??= begin(event.symbols);
            if (state) dispatch(state, event);
            else if (event.kind === "disconnected") subscriber.next(event);
          } catch (error) {
            subscriber.error(error);
          }
        },
        error: (error) => subscriber.error(error),
        complete() {
          stopped.next();
          if (state) dispatch(state, { kind: "stop" });
          outputs.complete();
        },
      });
    });
}
