import { expect, it } from "vitest";
import { freshPosition } from "../../src/feeds/bars/bar-events.js";
import { clockGrid } from "../../src/feeds/bars/grid.js";
import { reviewStamps, screenStamp } from "../../src/feeds/bars/stamp-guard.js";
import { initialState } from "../../src/feeds/bars/state.js";
import { freshHealth } from "../../src/feeds/feed.js";

const DAY = 86_400_000;
const START = Date.UTC(2026, 0, 1);

const honest = (elapsed) => [elapsed, START + elapsed];

/** Shows a guard ticks, each as [the elapsed time, its stamp]. */
function guarded(replays, arrivals) {
  const rules = { feed: { replays }, grid: clockGrid(DAY), health: freshHealth(), maxJump: 1 };
  const state = initialState(rules, freshPosition([]), { elapsed: 0, date: START });
  const { time } = state;
  const passed = [];
  const pass = (_, tick) => {
    time.hear(tick.time, passed.length === 0);
    passed.push(tick.time);
  };
  for (const [asset, [elapsed, stamp]] of arrivals.entries()) {
    time.moveTo({ elapsed, date: START + elapsed });
    reviewStamps(state, pass);
    screenStamp(state, { kind: "tick", asset, time: stamp }, pass);
  }
  return { passed, now: time.best };
}

it.each([0, 0.4, 0.7, 5])("loses no tick after a weekend, read %f ms apart", (stepMs) => {
  const stamps = [8, 11, 11, 11].map((day) => Date.UTC(2021, 0, day) - 1);
  const arrivals = stamps.map((stamp, k) => [k * stepMs, stamp]);
  expect(guarded(true, arrivals).passed).toEqual(stamps);
});

it.each([true, false])("does not believe a stamp that a silent weekend outlasts", (replays) => {
  const arrivals = [honest(0), honest(60_000), [61_000, START + DAY], honest(3 * DAY)];
  expect(guarded(replays, arrivals)).toEqual({
    passed: [START, START + 60_000, START + 3 * DAY],
    now: START + 3 * DAY,
  });
});

it.each([1000, 60_000])("does not believe a burst from next year, %i ms into a run", (at) => {
  const burst = [1, 2, 3].map((k) => [at + k, START + 365 * DAY + k]);
  const { passed } = guarded(false, [honest(0), honest(at), ...burst, honest(DAY / 2)]);
  expect(passed).toEqual([START, START + at, START + DAY / 2]);
});

it("believes a feed that stays days ahead, as after a pause that stopped both clocks", () => {
  const later = [61, 70, 80, 92].map((seconds) => [
    1000 * seconds,
    START + 3 * DAY + 1000 * seconds,
  ]);
  const arrivals = [honest(0), honest(60_000), ...later];
  expect(guarded(false, arrivals).passed).toEqual(arrivals.map(([, stamp]) => stamp));
});
