import type { Clock } from "../connection/environment.js";

// A feed whose stamps have kept step with this machine for so long is live, not a replay.
const PACED_MS = 30_000;
// How fast the best reading is forgotten, so that drift and a slightly early stamp wear off.
const DECAY = 0.02;
// Two quartz clocks part by less.
const DRIFT = 2e-4;
// After a sleep, stamps that were waiting in the socket come first.
const BACKLOG_MS = 1000;
// By then a connection that died in a sleep has been found out.
const DOUBT_MS = 25_000;

/** What a journal remembers of it. */
export interface ClockMemo {
  /** The feed's clock less the machine's date. */
  readonly offset: number;
  readonly paced: boolean;
}

/** The feed's own time, carried on between its stamps by a clock that nobody sets. */
export class FeedClock {
  latest = -Infinity;
  /** Whether it is only inferred from the machine's date, with no stamp since the restart. */
  provisional = false;
  /** Whether the venue has yet to bear out what was inferred. */
  private unconfirmed = false;
  private heardAt = 0;
  /** The most that a stamp has been ahead of the elapsed time: the reading with the least delay. */
  private lead = -Infinity;
  private pacedFrom = Number.NaN;
  private wasPaced = false;
  /** A step of the machine's date, which may be a sleep that the elapsed time did not count. */
  private step = 0;
  private steppedAt = 0;
  private wokeAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly toleranceMs: number,
  ) {}

  get known(): boolean {
    return this.latest > -Infinity;
  }

  get paced(): boolean {
    return this.provisional ? this.wasPaced : this.latest - this.pacedFrom >= PACED_MS;
  }

  /** By the latest stamp, so that it waits for a backlog. */
  get recent(): number {
    return this.latest + this.clock.elapsed() - this.heardAt;
  }

  /** The latest that it could be. */
  get best(): number {
    return this.lead + this.clock.elapsed() + this.step;
  }

  get doubtful(): boolean {
    return this.step > 0;
  }

  /** Whether the venue's clock is worth asking for. */
  get unsettled(): boolean {
    return this.doubtful || (this.provisional && this.unconfirmed);
  }

  get memo(): ClockMemo | undefined {
    return this.known ? { offset: this.recent - this.clock.now(), paced: this.paced } : undefined;
  }

  /** Whether a stamp is further ahead than a live feed's can be. */
  isAhead(time: number): boolean {
    const now = this.clock.elapsed();
    return time > this.lead + now + this.step + this.toleranceMs + DRIFT * (now - this.heardAt);
  }

  /** `realTime` says that the venue's clock can put it right. */
  guess(time: number, paced: boolean, realTime: boolean): void {
    this.set(time);
    this.unconfirmed = realTime;
    this.provisional = true;
    this.wasPaced = paced;
  }

  /** `afresh` is for the first stamp on a connection, which no backlog has delayed. */
  hear(time: number, afresh: boolean): void {
    const now = this.clock.elapsed();
    const gain = time - now - this.lead;
    if (this.provisional) {
      this.pacedFrom = this.wasPaced ? time - PACED_MS : time;
      this.provisional = false;
      const waited = this.best - time;
      this.set(time);
      if (!afresh && waited > 0) this.noteStep(waited);
      return;
    }
    if (time < this.latest) return;
    const stray =
      gain > this.toleranceMs + this.step + DRIFT * (now - this.heardAt) ||
      (afresh && gain < -PACED_MS);
    if (stray) this.pacedFrom = time;
    const worn = this.lead - DECAY * Math.min(1000, now - this.heardAt);
    this.lead = afresh ? time - now : Math.max(time - now, worn);
    if (this.step > 0)
      this.step =
        afresh || now - this.steppedAt > BACKLOG_MS
          ? 0
          : Math.max(0, this.step - Math.max(0, gain));
    this.latest = time;
    this.heardAt = now;
  }

  /** The stamp that was just heard had come at this elapsed time, and been held back. */
  backdate(time: number, cameAt: number): void {
    if (time !== this.latest) return;
    this.heardAt = cameAt;
    this.lead = Math.max(this.lead, time - cameAt);
  }

  noteWaking(): void {
    this.wokeAt = this.clock.elapsed();
  }

  /** The socket has been read out, so a stamp that waited there for a sleep no longer holds time back. */
  noteDrained(): void {
    const waited = this.heardAt >= this.wokeAt && this.heardAt - this.wokeAt <= BACKLOG_MS;
    if (waited && this.paced) this.heardAt = Math.min(this.heardAt, this.latest - this.lead);
  }

  /** The machine's date has leapt ahead of the elapsed time. */
  noteStep(ms: number): void {
    this.step += ms;
    this.steppedAt = this.clock.elapsed();
  }

  /** Replaces a guess by the venue's clock, or settles a step if that agrees with either reading. */
  consult(venueTime: number): void {
    if (this.provisional && this.unconfirmed) {
      this.unconfirmed = false;
      this.set(venueTime);
    }
    const stepped = this.best;
    const [ifSet, ifSlept] = [stepped - this.step, stepped].map((time) =>
      Math.abs(venueTime - time),
    );
    if (!this.doubtful || Math.min(ifSet, ifSlept) > PACED_MS + DRIFT * this.step) return;
    if (ifSlept < ifSet) this.set(Math.min(stepped, venueTime));
    this.step = 0;
  }

  /** A connection that has outlived a step shows that it was no long sleep. */
  noteUnbroken(since: number): void {
    if (since <= this.steppedAt && this.clock.elapsed() - this.steppedAt > DOUBT_MS) this.step = 0;
  }

  private set(time: number): void {
    this.heardAt = this.clock.elapsed();
    this.latest = time;
    this.lead = time - this.heardAt;
    this.step = 0;
  }
}
