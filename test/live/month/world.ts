// True time, and one machine in it whose clock can be wrong and which can sleep.

// A tick that is queued from a microtask runs only once there are no microtasks left.
const settle = () => new Promise((resolve) => process.nextTick(resolve));

/** Entries by `due`, the next one last; equals keep their order. */
function enqueue(queue, entry) {
  let i = queue.length;
  while (i > 0 && queue[i - 1].due <= entry.due) i--;
  queue.splice(i, 0, entry);
}

export class World {
  events = [];
  timers = [];
  asleep = false;
  /** What reached the machine while it slept. */
  backlog = [];
  /** Time that `elapsed` did not count. */
  uncounted = 0;

  constructor(now, clockError) {
    this.now = now;
    this.clockError = clockError;
    this.uncounted = now;
    this.clock = {
      now: () => this.now + this.clockError,
      elapsed: () => this.now - this.uncounted,
      after: (ms, callback) => {
        // As with Node's timers, no wait is shorter than a millisecond.
        const timer = { due: this.clock.elapsed() + Math.max(1, Math.ceil(ms) || 1), callback };
        enqueue(this.timers, timer);
        return () => {
          const i = this.timers.indexOf(timer);
          if (i >= 0) this.timers.splice(i, 1);
        };
      },
    };
  }

  at(due, callback) {
    enqueue(this.events, { due: Math.max(due, this.now), callback });
  }

  /** Something that reaches the machine, which takes it when it is awake. */
  arrive(due, callback) {
    this.at(due, () => (this.asleep ? this.backlog.push(callback) : callback()));
  }

  sleep(ms, { counted, timersFirst }, onWake) {
    this.asleep = true;
    this.at(this.now + ms, () => {
      this.asleep = false;
      if (!counted) this.uncounted += ms;
      this.timersFirst = timersFirst;
      // Ahead of whatever is still on its way, since a socket keeps its order.
      for (const callback of this.backlog.splice(0).reverse())
        this.events.push({ due: this.now, callback });
      onWake();
    });
  }

  async runUntil(end) {
    for (;;) {
      await settle();
      const event = this.events.at(-1)?.due ?? Infinity;
      const due = this.asleep ? Infinity : (this.timers.at(-1)?.due ?? Infinity) + this.uncounted;
      const timer = Math.max(due, this.now);
      if (Math.min(event, timer) > end) return;
      this.now = Math.min(event, timer);
      const isTimer = timer < event || (timer === event && this.timersFirst);
      (isTimer ? this.timers : this.events).pop().callback();
    }
  }
}
