// What a venue says beside its stream: its calendar, and its corporate actions.
import type { PendingAction } from "../../market/actions.js";
import { messageOf } from "../../support/errors.js";
import { DAY_MS } from "../../support/time.js";
import type { Announcements, Feed, FeedContext, Patience } from "../feed.js";
import type { Grid } from "./grid.js";
import {
  type CalendarMemo,
  dateOf,
  packCalendar,
  SessionGrid,
  unpackCalendar,
} from "./sessions.js";

// Alpaca's prices begin in 2016.
const CALENDAR_FROM = Date.UTC(2015, 0, 1);
const CALENDAR_AHEAD_MS = 730 * DAY_MS;
// So much of it is kept in the journal, for a restart at which the venue cannot be asked.
const KEPT_BEHIND_MS = 7 * DAY_MS;
const KEPT_AHEAD_MS = 60 * DAY_MS;
// Actions are listed by the day on which they are processed, which for a dividend is weeks later.
const ACTIONS_AHEAD_MS = 90 * DAY_MS;
const ACTIONS_BEHIND_MS = 400 * DAY_MS;
const NEWS_MS = 7 * DAY_MS;

export class Reference {
  /** Undefined until they have been fetched. */
  actions: PendingAction[] | undefined;
  calendar: CalendarMemo | undefined;
  /** The feed's time at the last fetch that succeeded, and the earliest time that it covered. */
  private fetchedAt = -Infinity;
  private coveredFrom = Infinity;
  private events: Announcements["events"] = [];
  private readonly told = new Set<string>();

  constructor(
    private readonly feed: Feed,
    private readonly symbols: readonly string[],
    private readonly grid: Grid,
    private readonly context: FeedContext,
  ) {}

  /** Whether the actions are known for this time, as of at most `ageMs` before it. */
  covers(time: number, ageMs: number): boolean {
    return !this.feed.announcements || (time >= this.coveredFrom && time <= this.fetchedAt + ageMs);
  }

  recallCalendar(memo: CalendarMemo): void {
    if (!(this.grid instanceof SessionGrid)) return;
    this.grid.setCalendar(unpackCalendar(memo), memo.from, memo.to);
    this.calendar = memo;
  }

  async loadCalendar(patience: Patience): Promise<void> {
    const { feed, grid } = this;
    if (!(grid instanceof SessionGrid) || !feed.sessions) return;
    const today = dateOf(this.context.environment.clock.now());
    const to = today + CALENDAR_AHEAD_MS;
    try {
      const sessions = await feed.sessions(CALENDAR_FROM, to, patience);
      if (sessions.length === 0) throw new Error("it is empty");
      grid.setCalendar(sessions, CALENDAR_FROM, to);
      this.calendar = packCalendar(sessions, today - KEPT_BEHIND_MS, today + KEPT_AHEAD_MS);
    } catch (error) {
      if (!this.calendar || this.calendar.to < today)
        this.tell(
          `${feed.label}'s calendar could not be had, so every weekday counts as a session from 09:30 to 16:00 in New York`,
          error,
        );
    }
  }

  /** Fetches the actions from `since` on, as known at the feed's time `now`. Returns whether it could. */
  async loadActions(since: number, now: number, patience: Patience): Promise<boolean> {
    const { feed, grid } = this;
    if (!feed.announcements) return false;
    const today = this.context.environment.clock.now();
    const from = Math.min(since - NEWS_MS, Math.min(now, today) - ACTIONS_BEHIND_MS);
    try {
      const found = await feed.announcements(
        from,
        Math.max(now, today) + ACTIONS_AHEAD_MS,
        patience,
      );
      this.actions = found.actions.flatMap(({ symbol, time, ...action }) => {
        const asset = this.symbols.indexOf(symbol);
        return asset < 0 ? [] : { ...action, asset, time: grid.startOfDate(time), listed: true };
      });
      this.events = found.events;
      [this.coveredFrom, this.fetchedAt] = [from, now];
      return true;
    } catch (error) {
      this.tell(
        `${feed.label}'s splits and dividends could not be had. They will be asked for again`,
        error,
      );
      return false;
    }
  }

  /** Warns once of each merger or the like that is to come, or came since a little before `time`. */
  announce(time: number): void {
    for (const event of this.events) if (event.time >= time - NEWS_MS) this.tell(event.text);
  }

  private tell(text: string, error?: unknown): void {
    if (this.told.has(text)) return;
    this.told.add(text);
    this.context.warn(error === undefined ? `${text}.` : `${text} (${messageOf(error)}).`);
  }
}
