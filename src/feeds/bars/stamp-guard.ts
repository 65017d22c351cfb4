// One stamp in the future would close a bar early and make all that follows late.
import { DAY_MS } from "../../support/time.js";
import type { Clock } from "../connection/environment.js";
import type { FeedEvent, FeedHealth } from "../feed.js";
import type { FeedClock } from "./feed-clock.js";
import type { Grid } from "./grid.js";

// A replay may leap over this many bars, and its heartbeat this far, without being doubted.
const FREE_SLOTS = 3;
const FREE_HEARTBEAT_MS = 10 * 60_000;
// How long a live feed must stay ahead, to be believed.
const PATIENCE_MS = 5000;
const LONG_PATIENCE_MS = 30_000;
const LONGEST_GAP_MS = 40 * DAY_MS;

type Stamped = Extract<FeedEvent, { kind: "tick" | "heartbeat" | "bar" }>;

/** Holds back what is stamped far ahead, until later stamps bear it out or refute it. */
export class StampGuard {
  /** The doubted event, and all that has come since. */
  private held: FeedEvent[] = [];
  private heldAt = 0;
  private witnesses = 0;
  private witnessedAt = 0;
  /** For ready-made bars: the last one's time, and the longest step between two. */
  private lastBar: number;
  private longestStep = Number.NaN;

  constructor(
    private readonly time: FeedClock,
    private readonly clock: Clock,
    private readonly grid: Grid,
    private readonly health: FeedHealth,
    private readonly replays: boolean,
    /** The end of the journal's last bar. */
    private readonly resumedAt: number,
    private readonly pass: (event: FeedEvent) => void,
  ) {
    this.lastBar = resumedAt > -Infinity ? resumedAt : Number.NaN;
  }

  take(event: FeedEvent): void {
    const { kind } = event;
    if (kind === "tick" || kind === "heartbeat" || kind === "bar") this.stamped(event);
    else if (kind === "action" && this.held.length > 0) this.held.push(event);
    else {
      if (kind === "ended" && this.held.length > 0)
        this.settle(this.witnesses > 0 || this.isPlausibleEnd());
      this.pass(event);
    }
  }

  /** Lets through what has been ahead for long enough. */
  review(): void {
    if (this.witnesses === 0) return;
    const { time, clock, doubted } = this;
    const lead = doubted.time - time.best;
    const patience = lead > DAY_MS ? LONG_PATIENCE_MS : PATIENCE_MS;
    // Against the machine's date as well, silence is no evidence: the feed must keep saying so.
    const wild =
      doubted.kind !== "bar" &&
      doubted.time > clock.now() + DAY_MS &&
      time.known &&
      (time.paced || lead > LONGEST_GAP_MS);
    const waited = (wild ? this.witnessedAt : clock.elapsed()) - this.heldAt;
    if ((!time.paced && !wild) || time.provisional || waited >= patience) this.settle(true);
  }

  private get doubted(): Stamped {
    return this.held[0] as Stamped;
  }

  private stamped(event: Stamped): void {
    const far = this.isFar(event);
    if (far && event.kind === "heartbeat" && this.replays && !this.isNearHeld(event.time)) {
      // It tells the server's own clock beside a replay of the past.
      if (!(event.time < this.time.latest + DAY_MS)) return;
    }
    if (this.held.length > 0) {
      if (far && (event.time >= this.doubted.time || this.isNearHeld(event.time))) {
        this.held.push(event);
        this.witnesses++;
        this.witnessedAt = this.clock.elapsed();
        this.review();
        return;
      }
      // A stamp that is in order bears out one that is no later, unless time has only caught up with it.
      const soon = this.clock.elapsed() - this.heldAt < PATIENCE_MS;
      this.settle(soon && event.time >= this.doubted.time);
      if (this.held.length > 0) {
        this.stamped(event);
        return;
      }
    }
    if (!far) this.accept(event);
    else {
      this.held.push(event);
      this.heldAt = this.clock.elapsed();
      this.health.heldBack++;
    }
  }

  private isNearHeld(time: number): boolean {
    return (
      this.held.length > 0 &&
      Math.abs(time - this.doubted.time) <= Math.min(60_000, this.grid.periodMs)
    );
  }

  private settle(believed: boolean): void {
    const [first, ...rest] = this.held;
    this.held = [];
    this.witnesses = 0;
    if (believed) {
      this.health.heldBack--;
      this.accept(first as Stamped);
      // Read as if it came only now, it would leave the clock slow and the next stamp in doubt too.
      if (first.kind !== "bar") this.time.backdate((first as Stamped).time, this.heldAt);
      for (const event of rest) this.take(event);
      return;
    }
    for (const event of rest) {
      if (event.kind === "action") this.pass(event);
      else this.health.heldBack++;
    }
  }

  private accept(event: Stamped): void {
    if (event.kind === "bar" && !(event.time < this.lastBar)) {
      const step = event.time - this.lastBar;
      if (!(step <= this.longestStep)) this.longestStep = step;
      this.lastBar = event.time;
    }
    this.pass(event);
  }

  /** A replay's last row has nothing after it to bear it out. */
  private isPlausibleEnd(): boolean {
    const { kind, time } = this.doubted;
    return (
      time <= this.clock.now() && (kind === "bar" || time - this.time.latest <= LONGEST_GAP_MS)
    );
  }

  private isFar({ kind, time }: Stamped): boolean {
    if (kind === "bar") {
      const step = time - this.lastBar;
      const unusual = (times: number) => !(step <= times * this.longestStep);
      return (
        (time > this.clock.now() + DAY_MS && unusual(5)) || (step > LONGEST_GAP_MS && unusual(5))
      );
    }
    const { known, paced } = this.time;
    if (time <= this.time.latest || (known && !this.time.isAhead(time))) return false;
    if (known && paced) return true;
    const resumed = this.replays && this.resumedAt > -Infinity;
    // What a replay's stamps mean must not hang on how fast they are read.
    const heard = this.replays ? this.time.latest : this.time.best;
    let limit = known ? heard : resumed ? this.resumedAt : this.clock.now();
    if (time <= limit + this.grid.periodMs) return false;
    if (kind === "heartbeat" && time <= limit + FREE_HEARTBEAT_MS) return false;
    for (let k = 0; k < FREE_SLOTS; k++) limit = this.grid.slotFrom(limit).until;
    return time >= limit;
  }
}
