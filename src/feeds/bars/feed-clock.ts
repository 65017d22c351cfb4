import { DAY_MS } from "../../support/time.js";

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

/** Both of the machine's clocks: one that never steps, and the date. */
export interface Moment {
  readonly elapsed: number;
  readonly date: number;
}

export type Reading = FeedClock["reading"];

/** What a journal remembers of it. */
export interface ClockMemo {
  /** The feed's clock less the machine's date. */
  readonly offset: number;
  readonly paced: boolean;
}

/** The feed's own time, carried on between its stamps by a clock that nobody sets. */
export class FeedClock {
  /** The machine's clocks at the event in hand. */
  now = 0;
  date = 0;
  latest = -Infinity;
  /** Whether it is only inferred from the machine's date, with no stamp since the restart. */
  provisional = false;
  /** All the sleep that the elapsed time did not count, as far as the feed has borne it out. */
  sleptMs = 0;
  /** Whether the venue has yet to bear out what was inferred. */
  private unconfirmed = false;
  private heardAt = 0;
  /** The most that a stamp has been ahead of the elapsed time: the reading with the least delay. */
  private lead = -Infinity;
  private pacedFrom = Number.NaN;
  private pacedLead = 0;
  private wasPaced = false;
  /** A step of the machine's date, which may be a sleep that the elapsed time did not count. */
  private step = 0;
  private steppedAt = 0;
  private wokeAt = -Infinity;

  constructor(
    start: Moment,
    private readonly toleranceMs: number,
    private readonly replays: boolean,
  ) {
    this.moveTo(start);
  }

  moveTo({ elapsed, date }: Moment): void {
    this.now = elapsed;
    this.date = date;
  }

  get reading() {
    const { now, known, recent, best, paced, doubtful, provisional, unsettled, sleptMs } = this;
    return { now, known, recent, best, paced, doubtful, provisional, unsettled, sleptMs };
  }

  /** Whether what waited in the socket during a sleep may still be coming. */
  get draining(): boolean {
    return this.cameOnWaking(this.now);
  }

  get known(): boolean {
    return this.latest > -Infinity;
  }

  get paced(): boolean {
    return this.provisional ? this.wasPaced : this.latest - this.pacedFrom >= PACED_MS;
  }

  /** By the latest stamp, so that it waits for a backlog. */
  get recent(): number {
    return this.latest + this.now - this.heardAt;
  }

  /** The latest that it could be. */
  get best(): number {
    return this.lead + this.now + this.step;
  }

  get doubtful(): boolean {
    return this.step > 0;
  }

  /** Whether the venue's clock is worth asking for. */
  get unsettled(): boolean {
    return this.doubtful || (this.provisional && this.unconfirmed);
  }

  get memo(): ClockMemo | undefined {
    return this.known ? { offset: this.recent - this.date, paced: this.paced } : undefined;
  }

  /** Whether a stamp is further ahead than a live feed's can be. */
  isAhead(time: number): boolean {
    const { now } = this;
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
    const { now } = this;
    const gain = time - now - this.lead;
    if (this.step > 0 && this.known) this.noteSlept(gain);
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
      (afresh && gain < -PACED_MS) ||
      // A dense history outruns the clock in steps that are each too small to notice.
      (this.replays && time - now > this.pacedLead + this.toleranceMs);
    if (stray) {
      this.pacedFrom = time;
      this.pacedLead = time - now;
    }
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
    this.wokeAt = this.now;
  }

  /** Whether what came at this elapsed time may have waited in the socket during the last sleep. */
  cameOnWaking(at: number): boolean {
    return at >= this.wokeAt && at - this.wokeAt <= BACKLOG_MS;
  }

  /** The socket has been read out, so a stamp that waited there for a sleep no longer holds time back. */
  noteDrained(): void {
    if (this.cameOnWaking(this.heardAt) && this.paced)
      this.heardAt = Math.min(this.heardAt, this.latest - this.lead);
  }

  /** The machine's date has leapt ahead of the elapsed time. */
  noteStep(ms: number): void {
    this.step += ms;
    this.steppedAt = this.now;
  }

  /** Settles a guess or a step by the venue's clock. Returns how much of a sleep the date had hidden. */
  consult(venueTime: number): number {
    if (this.provisional && this.unconfirmed) {
      this.unconfirmed = false;
      this.set(venueTime);
    }
    if (!this.doubtful) return 0;
    const [sinceSet, hidden] = [venueTime - this.best + this.step, venueTime - this.best];
    const slack = PACED_MS + DRIFT * this.step;
    // A date that was also set makes the sleep seem longer or shorter than it was.
    const credible = this.paced && sinceSet > -slack && hidden < DAY_MS;
    if (!credible && Math.min(Math.abs(sinceSet), Math.abs(hidden)) > slack) return 0;
    const slept = credible ? sinceSet > BACKLOG_MS : Math.abs(hidden) < Math.abs(sinceSet);
    if (slept) this.noteSlept(sinceSet);
    if (slept) this.set(credible ? venueTime : Math.min(this.best, venueTime));
    this.step = 0;
    return credible ? Math.max(0, hidden) : 0;
  }

  /** A connection that has outlived a step shows that it was no long sleep. */
  noteUnbroken(since: number): void {
    if (since <= this.steppedAt && this.now - this.steppedAt > DOUBT_MS) this.step = 0;
  }

  private noteSlept(gain: number): void {
    this.sleptMs += Math.max(0, Math.min(gain, this.step));
  }

  private set(time: number): void {
    this.heardAt = this.now;
    this.latest = time;
    this.lead = time - this.heardAt;
    this.step = 0;
  }
}
