// The real clock, but for a test's power to skip a wait.
import { AsyncResource } from "node:async_hooks";
import { SYSTEM } from "../../src/feeds/connection/system.js";

/** `skip(ms)` passes that time at once, and `set(ms)` moves the date alone, as an operator would. */
export function skippingClock() {
  const timers = new Set();
  let [skipped, offset] = [0, 0];
  const elapsed = () => performance.now() + skipped;
  function arm(timer) {
    timer.cancel?.();
    timer.cancel = SYSTEM.clock.after(Math.max(0, timer.due - elapsed()), () => {
      timers.delete(timer);
      timer.callback();
    });
  }
  return {
    now: () => Date.now() + skipped + offset,
    elapsed,
    after(ms, callback) {
      const timer = { due: elapsed() + ms, callback: AsyncResource.bind(callback) };
      timers.add(timer);
      arm(timer);
      return () => {
        timers.delete(timer);
        timer.cancel();
      };
    },
    skip(ms) {
      skipped += ms;
      for (const timer of timers) arm(timer);
    },
    set(ms) {
      offset += ms;
    },
  };
}
