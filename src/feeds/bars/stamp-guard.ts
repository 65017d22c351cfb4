// One stamp in the future would close a bar early and make all that follows late. So what is
// stamped far ahead is held back, until later stamps bear it out or refute it.
import { DAY_MS } from "../../support/time.js";
import type { FeedEvent } from "../feed.js";
import type { BarState, Doubt, Stamped } from "./state.js";

// A replay may leap over this many bars, and its heartbeat this far, without being doubted.
const FREE_SLOTS = 3;
const FREE_LEAP_MS = 10 * 60_000;
// How long a live feed must stay ahead, to be believed.
const PATIENCE_MS = 5000;
const LONG_PATIENCE_MS = 30_000;
const LONGEST_GAP_MS = 40 * DAY_MS;

type Pass = (state: BarState, event: FeedEvent) => void;

export function screenStamp(state: BarState, event: FeedEvent, pass: Pass): void {
  const { kind } = event;
  const { doubt, time } = state;
  if (kind !== "tick" && kind !== "heartbeat" && (kind !== "bar" || !state.timed)) {
    if (doubt?.inBacklog && (kind === "alive" || kind === "disconnected"))
      settle(state, true, pass);
    if (doubt && (kind === "action" || (doubt.inBacklog && (kind === "halt" || kind === "quote"))))
      doubt.rest.push(event);
    else pass(state, event);
    return;
  }
  const far = isFar(state, event);
  const near =
    doubt && Math.abs(event.time - doubt.event.time) <= Math.min(60_000, state.grid.periodMs);
  // Such a heartbeat tells the server's own clock beside a replay of the past.
  if (far && kind === "heartbeat" && state.replays && !near && event.time >= time.latest + DAY_MS)
    return;
  if (doubt && far && (near || event.time >= doubt.event.time)) {
    doubt.rest.push(event);
    doubt.witnessedAt = time.now;
    reviewStamps(state, pass);
  } else if (doubt && !state.timed && event.time < time.latest) pass(state, event);
  else if (doubt) {
    // A stamp that is in order bears out one that is no later, unless time has only caught up with it.
    settle(state, time.now - doubt.heldAt < PATIENCE_MS && event.time >= doubt.event.time, pass);
    screenStamp(state, event, pass);
  } else if (far) {
    const inBacklog = time.draining && !time.isAhead(event.time);
    state.doubt = { event, heldAt: time.now, inBacklog, rest: [] };
    state.health.heldBack++;
  } else accept(state, event, pass);
}

/** Lets through what has been ahead for long enough. */
export function reviewStamps(state: BarState, pass: Pass): void {
  const { doubt, time } = state;
  if (doubt?.inBacklog && (doubt.witnessedAt !== undefined || !time.draining))
    settle(state, true, pass);
  else if (doubt?.witnessedAt !== undefined) {
    const { kind, time: stamp } = doubt.event;
    const lead = stamp - time.best;
    // Against the machine's date as well, silence is no evidence: the feed must keep saying so.
    const wild =
      kind !== "bar" &&
      stamp > time.date + DAY_MS &&
      time.known &&
      (time.paced || lead > LONGEST_GAP_MS);
    const waited = (wild ? doubt.witnessedAt : time.now) - doubt.heldAt;
    const patience = lead > DAY_MS ? LONG_PATIENCE_MS : PATIENCE_MS;
    if ((!time.paced && !wild) || time.provisional || waited >= patience) settle(state, true, pass);
  }
}

/** The venue has told its time. A backlog only seemed ahead if the date hid part of the sleep. */
export function reconsiderStamps({ doubt, time }: BarState): void {
  if (doubt && time.cameOnWaking(doubt.heldAt) && !time.isAhead(doubt.event.time))
    doubt.inBacklog = true;
}

/** At the end of a replay, whose last row has nothing after it to bear it out. */
export function releaseStamps(state: BarState, pass: Pass): void {
  const { date } = state.time;
  while (state.doubt) {
    const { event, witnessedAt } = state.doubt;
    const { latest, known } = state.time;
    const plausible = state.timed
      ? event.time <= date && (event.kind === "bar" || event.time - latest <= LONGEST_GAP_MS)
      : event.time <= date || latest > date + DAY_MS || !known;
    settle(state, witnessedAt !== undefined || plausible, pass);
  }
}

function settle(state: BarState, believed: boolean, pass: Pass): void {
  const { event, heldAt, rest } = state.doubt as Doubt;
  state.doubt = undefined;
  if (believed) {
    state.health.heldBack--;
    accept(state, event, pass);
    // Read as if it came only now, it would leave the clock slow and the next stamp in doubt too.
    if (event.kind !== "bar") state.time.backdate(event.time, heldAt);
  }
  for (const later of rest) {
    if (believed || !["tick", "heartbeat", "bar"].includes(later.kind))
      screenStamp(state, later, pass);
    else state.health.heldBack++;
  }
}

function accept(state: BarState, event: Stamped, pass: Pass): void {
  if (event.kind === "bar" && !(event.time < state.lastBar)) {
    const step = event.time - state.lastBar;
    if (!(step <= state.longestStep)) state.longestStep = step;
    state.lastBar = event.time;
  }
  pass(state, event);
}

function isFar(state: BarState, { kind, time: stamp }: Stamped): boolean {
  const { time, grid, replays, resumedAt } = state;
  if (kind === "bar") {
    const step = stamp - state.lastBar;
    const unusual = !(step <= 5 * state.longestStep);
    return unusual && (stamp > time.date + DAY_MS || step > LONGEST_GAP_MS);
  }
  const { known, latest } = time;
  if (stamp <= latest) return false;
  if (known && !time.isAhead(stamp))
    return time.draining && !state.afresh && stamp > latest + DAY_MS / 2;
  if (known && time.paced) return true;
  // What a replay's stamps mean must not hang on how fast they are read.
  let limit = replays ? latest : time.best;
  if (!known) limit = replays && resumedAt > -Infinity ? resumedAt : time.date;
  if (stamp <= limit + grid.periodMs) return false;
  if (kind === "heartbeat" && stamp <= limit + FREE_LEAP_MS) return false;
  for (let k = 0; k < FREE_SLOTS; k++) limit = grid.slotFrom(limit).until;
  return stamp >= limit;
}
