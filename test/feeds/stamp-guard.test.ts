import { expect, it } from "vitest";
import { freshHealth } from "../../src/feeds/feed.js";
import { FeedClock } from "../../src/feeds/feed-clock.js";
import { clockGrid } from "../../src/feeds/grid.js";
import { StampGuard } from "../../src/feeds/stamp-guard.js";

it.each([0, 0.4, 0.7, 5])("loses no tick after a weekend, read %f ms apart", (stepMs) => {
  let elapsed = 0;
  const clock = { elapsed: () => elapsed, now: () => Date.UTC(2026, 0, 1) + elapsed };
  const time = new FeedClock(clock, 10_000);
  const passed = [];
  const guard = new StampGuard(
    time,
    clock,
    clockGrid(86_400_000),
    freshHealth(),
    true,
    -Infinity,
    (tick) => {
      time.hear(tick.time, passed.length === 0);
      passed.push(tick);
    },
  );
  const ticks = [8, 11, 11, 11].map((day, asset) => ({
    kind: "tick",
    asset,
    time: Date.UTC(2021, 0, day) - 1,
  }));
  for (const tick of ticks) {
    guard.take(tick);
    elapsed += stepMs;
  }
  expect(passed).toEqual(ticks);
});
