// RxJS's timed operators on an injected clock.
import { type SchedulerAction, type SchedulerLike, Subscription } from "rxjs";

/** Its time is the clock's `elapsed`, so setting the machine's date moves no timer. */
export function schedulerOf(clock: {
  elapsed(): number;
  after(ms: number, callback: () => void): () => void;
}): SchedulerLike {
  return {
    now: () => clock.elapsed(),
    schedule<State>(
      work: (this: SchedulerAction<State>, state: State) => void,
      delay?: number,
      state?: State,
    ) {
      let cancel = () => {};
      const action: SchedulerAction<State> = Object.assign(new Subscription(() => cancel()), {
        schedule(next?: State, ms = 0) {
          cancel();
          if (!action.closed) cancel = clock.after(ms, () => work.call(action, next as State));
          return action;
        },
      });
      return action.schedule(state, delay);
    },
  };
}
