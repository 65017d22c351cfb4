// From a feed's events to closed bars, by the feed's own time. It sets no timer and asks nobody:
// it names its next deadline in `wakeAt`, and its questions among the events that it returns.
import { DAY_MS } from "../../support/time.js";
import type { FeedEvent, Tick } from "../feed.js";
import { type Input, lagLimitMs, type Output } from "./bar-events.js";
import type { Moment } from "./feed-clock.js";
import { clockGrid } from "./grid.js";
import { OpenBar } from "./open-bar.js";
import { reconsiderStamps, releaseStamps, reviewStamps, screenStamp } from "./stamp-guard.js";
import { type BarState, cursorOf } from "./state.js";

// For ticks that are on their way when a bar's time is up.
const GRACE_MS = 500;
const PROBE_MS = 2000;
// A pulse that is later than this was held up by a sleep, or by a very long step.
const STALL_MS = 2000;
const NONE: readonly Output[] = [];

/** The state is updated in place, so that a tick allocates nothing. */
export function reduce(state: BarState, event: Input, now: Moment): readonly Output[] {
  const { time, out } = state;
  time.moveTo(now);
  if (!state.replays && event.kind !== "stop") noticeStall(state);
  switch (event.kind) {
    case "pulse":
      [state.pulseAt, state.pulseDate] = [time.now, time.date];
      // A connection can outlive a sleep, so that is evidence only where there is no better.
      if (!state.tellsTime) time.noteUnbroken(state.connectedAt);
      else if (time.unsettled) out.push({ kind: "ask", urgent: false });
      reviewStamps(state, take);
      break;
    case "deadline":
      if (event.at === state.wakeAt) timeUp(state);
      break;
    case "told": {
      // An answer that has waited out a sleep is old.
      if (!time.unsettled || event.stalls !== state.stalls) break;
      const hiddenMs = time.consult(event.time);
      state.bar?.addBlindness(hiddenMs);
      reconsiderStamps(state);
      // The journal must know of a new date, in case the venue cannot be asked after a restart.
      if (!time.unsettled && !time.provisional) out.push({ kind: "memo", cursor: cursorOf(state) });
      resync(state);
      break;
    }
    case "listed":
      state.jumps.expect(event.actions, true);
      break;
    case "merged":
      Object.assign(state, { timed: false, replays: true, grid: clockGrid(state.grid.periodMs) });
      state.bar?.trust();
      disarm(state);
      break;
    case "stop":
      // A bar that only waits for its auction is closed, since the run will not be there for it.
      if (state.bar && !state.replays && time.recent >= state.bar.slot.close) close(state);
      break;
    case "look":
      return out.splice(0);
    default:
      if (event.kind === "ended" || (event.kind === "bar" && !state.timed))
        releaseStamps(state, take);
      screenStamp(state, event, take);
  }
  watch(state);
  return out.length > 0 ? out.splice(0) : NONE;
}

/** An event that the stamp guard has let through. */
function take(state: BarState, event: FeedEvent): void {
  const { time, out, bar } = state;
  if (event.kind !== "disconnected") state.heardAt = time.now;
  if (event.kind === "tick" || event.kind === "bar" || event.kind === "action") {
    if (isRepeat(state, event)) state.health.duplicates++;
    else if (event.kind === "tick") tick(state, event);
    else if (event.kind === "bar") ready(state, event);
    else {
      const { kind, seq: _, ...action } = event;
      state.jumps.expect([action]);
      out.push({ kind, action });
    }
    state.seq = event.seq;
  } else if (event.kind === "quote") {
    // A quote that waited out a sleep may be as old as the last stamp before it.
    const inferred = time.draining ? time.latest : time.recent;
    const stamp = event.time ?? (state.behind && !time.paced ? Infinity : inferred);
    state.quotes.put(event, stamp, bar?.slot.close ?? Infinity, time.now);
  } else if (event.kind === "heartbeat") {
    if (event.time >= time.latest && (bar || !state.replays)) advance(state, event.time);
  } else if (event.kind === "alive") {
    time.noteDrained();
    if (state.probing) {
      disarm(state);
      if (isDue(state)) close(state);
    }
    catchUp(state);
  } else if (event.kind === "halt") {
    if (event.halted) state.halted.set(event.asset, false);
    else if (!state.halted.delete(event.asset)) return;
    out.push({ kind: "memo", cursor: cursorOf(state) });
  } else if (event.kind === "ended") {
    close(state);
    out.push(event);
  } else {
    out.push(event);
    if (event.kind === "subscribed") subscribed(state, event.symbols.length);
    else {
      // A connection may have been dead for some time before that was found out.
      state.cutAt ??= state.heardAt;
      state.connectedAt = Infinity;
      interrupt(state, 0);
    }
  }
}

function subscribed(state: BarState, assets: number): void {
  const { cutAt, time } = state;
  if (assets > state.assets) {
    state.assets = assets;
    for (const part of [state.bar, state.quotes, state.jumps]) part?.widen(assets);
    if (state.connectedAt < Infinity) return;
  }
  state.connectedAt = time.now;
  state.cutAt = undefined;
  state.afresh = state.unjoined = true;
  interrupt(state, time.now - (cutAt ?? time.now));
  catchUp(state);
}

/** A feed that numbers its messages anew may also send again what has been taken. */
function isRepeat(state: BarState, event: Extract<FeedEvent, { seq?: number }>): boolean {
  if ((event.seq ?? Infinity) <= (state.seq ?? -Infinity)) state.repeating = true;
  if (!state.repeating) return false;
  const { closedAt, bar } = state;
  if (event.kind === "tick") {
    if (event.time < closedAt || event.time <= (bar?.times[event.asset] ?? -Infinity)) return true;
    state.repeating = event.time <= state.time.latest;
    return false;
  }
  if (event.time <= closedAt) return true;
  state.repeating = event.kind === "action";
  return false;
}

/** A sleep shows as a late pulse, or as a step of the date. A step back may hide one. */
function noticeStall(state: BarState): void {
  const { time } = state;
  const elapsed = time.now - state.pulseAt;
  const step = time.date - state.pulseDate - elapsed;
  const late = elapsed - state.pulseMs;
  const stepped = Math.abs(step) >= STALL_MS;
  if (late < STALL_MS && !stepped) return;
  [state.pulseAt, state.pulseDate] = [time.now, time.date];
  state.stalls++;
  if (stepped) {
    time.noteStep(Math.max(step, 1));
    state.out.push({ kind: "ask", urgent: true });
  }
  if (state.cutAt === undefined) state.afresh = false;
  time.noteWaking();
  interrupt(state, Math.max(late, step, 0));
  resync(state);
}

/** The run heard nothing for a while, though the connection may have lasted. */
function interrupt(state: BarState, blindMs: number): void {
  state.behind = true;
  disarm(state);
  if (state.replays) return;
  state.bar?.interrupt(blindMs);
  state.quotes.forget();
  for (const asset of state.halted.keys()) state.halted.set(asset, true);
}

/** After a sleep, catches up once the connection has shown that it lasted, and its backlog is read. */
function resync(state: BarState): void {
  state.unjoined = true;
  state.out.push({ kind: "probe" });
  watch(state);
}

/** Takes up the feed's time where it is known without a stamp, so that a quiet bar still closes. */
function catchUp(state: BarState): void {
  const { time, unjoined } = state;
  state.unjoined = false;
  if (!unjoined || !time.known || state.replays || state.cutAt !== undefined) return;
  if (isDue(state)) close(state);
  if (state.behind) rejoin(state, time.recent);
}

/** Sets the deadline if the open bar's time is nearly up. */
function watch(state: BarState): void {
  const { bar, time } = state;
  // A replay will send the rest of the bar when it is back.
  if (!bar || !state.timed || state.probing || (state.replays && state.behind)) return;
  const left = bar.slot.until + GRACE_MS - time.recent;
  const at = time.now + left;
  if (left <= state.pulseMs && state.wakeAt >= at + GRACE_MS / 5) state.wakeAt = at;
}

function disarm(state: BarState): void {
  state.wakeAt = Infinity;
  state.probing = false;
}

const isDue = ({ bar, time }: BarState) =>
  bar !== undefined && time.recent >= bar.slot.until + GRACE_MS - 1;

/** Silence may be a dead connection, or ticks not read yet: the answer to a ping rules out both. */
function timeUp(state: BarState): void {
  const { time, probing: unanswered } = state;
  disarm(state);
  if (!isDue(state)) return;
  if (unanswered && !state.replays) state.bar?.interrupt(time.recent - time.latest);
  if (unanswered || state.cutAt !== undefined) close(state);
  else {
    state.probing = true;
    state.wakeAt = time.now + PROBE_MS;
    state.out.push({ kind: "probe" });
  }
}

function ready(state: BarState, { kind: _, seq, ...bar }: Extract<FeedEvent, { kind: "bar" }>) {
  if (!state.timed) close(state);
  else if (bar.time < state.closedAt) return void state.health.late++;
  else if (!Number.isNaN(bar.time)) state.closedAt = bar.time;
  state.out.push({ kind: "ready", bar, cursor: { seq } });
}

function tick(state: BarState, event: Tick): void {
  const { time, asset } = event;
  const { bar, halted } = state;
  if (time < state.closedAt || (bar?.hasTicks && time < bar.slot.open)) {
    // A trade outside the hours had no bar to be late for.
    const slot = state.grid.slotFrom(time);
    if (time >= slot.open && time < slot.close) state.health.late++;
    return;
  }
  advance(state, time);
  // A trade at any hour shows that a halt is over, if its end could have been missed.
  if (halted.size > 0 && halted.get(asset)) take(state, { kind: "halt", asset, halted: false });
  place(state, event);
}

function place(state: BarState, event: Tick): void {
  const { asset, time, price, condition } = event;
  const { grid, jumps } = state;
  const slot = state.bar && time >= state.bar.slot.open ? state.bar.slot : grid.slotFrom(time);
  const auction =
    condition === "auction" &&
    slot.until > slot.close &&
    time >= slot.close - lagLimitMs(grid.periodMs);
  if (time < slot.open || (time >= slot.close && !auction)) return;
  if (condition === "extended" && !grid.extended) return;
  // A bar of several sessions has nights within it.
  if (grid.periodMs > DAY_MS && time < grid.slotFrom(time).open) return;
  if (state.bar?.slot !== slot) state.bar = new OpenBar(slot, state.assets);
  const { bar } = state;
  state.sized ||= event.size !== undefined;
  const verdict = jumps.judge(asset, price, state.replays ? time : slot.time);
  if (verdict === "held") {
    state.health.heldBack++;
    bar.hold(event);
    return;
  }
  if (verdict === "confirmed") bar.confirm(asset);
  // Without a clock a quote has no age, and it is the last tick's that counts.
  if (bar.add(event, auction) && (!state.timed || (event.bid ?? event.ask) !== undefined))
    state.quotes.put(event, state.timed ? time : slot.close - 1, Infinity, 0);
  if (auction && bar.auctioned) close(state);
}

function advance(state: BarState, stamp: number): void {
  const { time, bar, behind } = state;
  const closes = bar !== undefined && stamp >= bar.slot.until;
  const before = closes && !time.provisional ? time.best : undefined;
  time.hear(stamp, state.afresh);
  state.quotes.stamp(stamp, time.now);
  state.behind = state.afresh = false;
  if (closes) close(state, before);
  if (behind && !state.replays) rejoin(state, stamp);
}

/** After an interruption: the bars in between are a gap, and the one under way is incomplete. */
function rejoin(state: BarState, now: number): void {
  const slot = state.grid.slotFrom(now);
  const until = Math.min(slot.open, now);
  const { bar } = state;
  if (bar?.hasTicks || slot.until <= state.closedAt || bar?.slot.time === slot.time) return;
  // A time that is only inferred must not make real ticks late.
  if (!state.behind) state.closedAt = Math.max(state.closedAt, until);
  state.out.push({ kind: "gap", until });
  state.bar = now >= slot.open ? new OpenBar(slot, state.assets) : undefined;
  state.bar?.interrupt(Infinity);
}

/** `before` is what time it seemed to be, where a stamp closes the bar. */
function close(state: BarState, before?: number): void {
  const { bar, time, grid } = state;
  if (!bar) return;
  const { slot } = bar;
  state.bar = undefined;
  disarm(state);
  if (state.cutAt !== undefined) bar.addBlindness(time.now - state.cutAt);
  if (!bar.hasTicks && !bar.unsure) return;
  if (bar.hasTicks || !state.behind) state.closedAt = slot.until;
  for (const asset of state.halted.keys()) {
    bar.prices[asset] = Number.NaN;
    bar.unsure?.delete(asset);
  }
  const limit = lagLimitMs(grid.periodMs);
  // A feed that runs faster than the clock leaps from bar to bar, and that is no delay. After an
  // interruption it is one, unless all that was leapt over is the market's night.
  const next = grid.slotFrom(slot.until);
  const overnight = next.open > slot.until && time.latest < next.until;
  const leapt =
    (before ?? Infinity) <= slot.until + limit && !time.paced && (!bar.unsure || overnight);
  const end = leapt ? Math.max(slot.until, time.latest) : slot.until;
  state.out.push({
    kind: "closed",
    bar,
    sized: state.sized,
    quotes: state.quotes.take(slot),
    cursor: cursorOf(state),
    expires: state.replays ? Infinity : end + limit,
    closed: time.reading,
  });
}
