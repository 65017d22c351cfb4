// The paper run as a process that can be stopped, killed and started again.
import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { runPaper } from "../../support/run.js";
import { KEYS } from "./alpaca.js";
import { DAY, iso, MINUTE } from "./time.js";

// Far slower than the defaults, which would be millions of timers in a month.
export const TIMING = { pingMs: MINUTE, pulseMs: MINUTE, silenceMs: 40 * DAY };

export class Runner {
  /** By a bar's time: when it was committed, and by which process. */
  handled = new Map();
  notices = [];
  faults = [];
  runs = [];

  constructor(scenario, world, network, folder, random) {
    Object.assign(this, { scenario, world, network, folder, random });
    this.db = join(folder, "0.db");
  }

  start() {
    const { scenario, world } = this;
    const { feed, symbols, period, hours, warmup, stocks } = scenario;
    const current = { stop: new AbortController(), dead: false };
    const transport = this.network.transport(current);
    const run = runPaper({
      db: this.db,
      feed,
      symbols,
      period,
      warmup,
      ...(stocks && { hours, keys: KEYS }),
      ...scenario.costs,
      wsUrl: "ws://127.0.0.1:1",
      restUrl: "http://127.0.0.1:1",
      strategy: scenario.strategy(),
      signal: current.stop.signal,
      environment: { clock: world.clock, transport, random: this.random },
      timing: TIMING,
      onNotice: (text) => current.dead || this.notices.push(`${iso(world.now)} ${text}`),
      onStep: ({ closed }) =>
        current.dead || this.handled.set(closed.time, { at: world.now, by: current }),
    });
    this.current = current;
    const fault = (text) => this.faults.push(`${iso(world.now)}: the run ${text}`);
    this.runs.push(
      run.then(
        () => current.stop.signal.aborted || fault("ended by itself"),
        (error) => fault(`failed: ${error.stack}`),
      ),
    );
  }

  stop() {
    this.current.stop.abort();
    this.current = undefined;
  }

  /** The next process finds the files as they are now, whatever this one does on its way out. */
  kill() {
    const copy = join(this.folder, `${this.runs.length}.db`);
    for (const suffix of ["", "-wal"])
      if (existsSync(this.db + suffix)) copyFileSync(this.db + suffix, copy + suffix);
    this.db = copy;
    this.current.dead = true;
    this.stop();
  }
}
