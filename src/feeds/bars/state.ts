// All that the reducer remembers between two events.
import { DAY_MS } from "../../support/time.js";
import type { Feed, FeedEvent, FeedHealth } from "../feed.js";
import type { Cursor, Output, Position } from "./bar-events.js";
import { FeedClock, type Moment } from "./feed-clock.js";
import type { Grid } from "./grid.js";
import { JumpGuard } from "./jump-guard.js";
import type { OpenBar } from "./open-bar.js";
import { QuoteBook } from "./quote-book.js";

export interface Rules {
  readonly feed: Pick<Feed, "replays" | "now">;
  readonly grid: Grid;
  readonly health: FeedHealth;
  readonly maxJump: number;
  /** False where only stamps close a bar, as for a program's own ticks. */
  readonly timed?: boolean;
  readonly pulseMs?: number;
  /** The venue's clock less the machine's date, if it told at the start. */
  readonly venueOffset?: number;
}

export type Stamped = Extract<FeedEvent, { kind: "tick" | "heartbeat" | "bar" }>;

/** An event that the stamp guard holds back. */
export interface Doubt {
  readonly event: Stamped;
  readonly heldAt: number;
  /** It is not in the future, but leaps ahead within what waited in the socket during a sleep. */
  inBacklog: boolean;
  /** What has come since, and when the last stamp that agrees with it did. */
  readonly rest: FeedEvent[];
  witnessedAt?: number;
}

export type BarState = ReturnType<typeof initialState>;

export function initialState(rules: Rules, position: Position, now: Moment) {
  const { feed, grid, health, timed = true, pulseMs = 1000 } = rules;
  const { cursor, prices, priceTimes } = position;
  const time = new FeedClock(now, Math.min(10_000, Math.max(2000, grid.periodMs)), feed.replays);
  if (cursor.clock && !feed.replays) {
    // The venue's word comes first, since the date may have been set after the journal's offset was.
    const { offset, paced } = cursor.clock;
    const realTime = Math.abs(offset) < DAY_MS && feed.now !== undefined;
    time.guess(now.date + (realTime ? (rules.venueOffset ?? offset) : offset), paced, realTime);
  }
  const jumps = new JumpGuard(rules.maxJump, prices, priceTimes, new Map(cursor.suspects));
  jumps.expect(cursor.pending ?? []);
  const resumedAt = Number.isNaN(position.time) ? -Infinity : grid.endOfBar(position.time);
  return {
    grid,
    health,
    timed,
    pulseMs,
    time,
    jumps,
    replays: feed.replays,
    tellsTime: feed.now !== undefined,
    assets: prices.length,
    out: [] as Output[],
    bar: undefined as OpenBar | undefined,
    quotes: new QuoteBook(prices.length),
    /** Whether any tick has had a size. */
    sized: false,
    /** Halted assets, each with whether its resumption could have been missed. */
    halted: new Map(cursor.halted?.map((asset) => [asset, true as boolean])),
    /** The end of the journal's last bar, and of the last bar since. Earlier ticks are late. */
    resumedAt,
    closedAt: resumedAt,
    seq: cursor.seq,
    /** Whether the feed's numbering has restarted, and nothing new has come since. */
    repeating: false,
    doubt: undefined as Doubt | undefined,
    /** For ready-made bars: the last one's time, and the longest step between two. */
    lastBar: resumedAt > -Infinity ? resumedAt : Number.NaN,
    longestStep: Number.NaN,
    /** Whether no stamp has come since the last interruption, or the start. */
    behind: true,
    /** Whether the next stamp is the first on its connection, and cannot have waited out a sleep. */
    afresh: true,
    /** Whether the time has yet to be taken up after an interruption, stamp or no stamp. */
    unjoined: false,
    probing: false,
    stalls: 0,
    // The rest are elapsed times, but for the date at the last pulse.
    wakeAt: Infinity,
    connectedAt: Infinity,
    cutAt: undefined as number | undefined,
    heardAt: 0,
    pulseAt: now.elapsed,
    pulseDate: now.date,
  };
}

export function cursorOf({ jumps, replays, seq, halted, time }: BarState): Cursor {
  const suspects = [...jumps.suspects];
  return replays ? { seq, suspects } : { suspects, halted: [...halted.keys()], clock: time.memo };
}
