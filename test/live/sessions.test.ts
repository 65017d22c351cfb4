// A stock market's days, against a real socket.
import { describe, expect } from "vitest";
import { slowIt } from "../support/needs.js";
import { newYork, paperOn, venueOf } from "../support/venues.js";

const MARCH = (day) => Date.UTC(2026, 2, day);
const AUCTION = ["@", "6"];
const alpaca = () => venueOf("alpaca", ["AAA", "BBB"]);
const listing = (corporate_actions) => (url) =>
  url.pathname === "/v1/corporate-actions" ? { corporate_actions } : undefined;

describe("sessions", () => {
  slowIt("a day is one session, with its auction, and dated by it", async () => {
    const venue = await alpaca();
    const run = await paperOn(venue, "--period 1d --every day");
    venue.trade(newYork(2, "08:00:00"), [90, null], ["T"]);
    venue.trade(newYork(2, "15:59:00"), [100, 50]);
    venue.trade(newYork(2, "16:00:01"), [130, 70], ["T"]);
    venue.trade(newYork(2, "16:00:02"), [101, null], AUCTION);
    venue.trade(newYork(2, "19:30:00"), [120, null], ["T"]);
    expect(await run.bars(1)).toEqual([[MARCH(2), 101, 50, false]]);
    expect((await run.orders()).map(({ symbol }) => symbol)).toEqual(["AAA", "BBB"]);
  });

  slowIt("trades the day after a reconnect that follows its last trade", async () => {
    const venue = await alpaca();
    const run = await paperOn(venue, "--period 1d");
    venue.trade(newYork(2, "15:00:00"), [100, 50]);
    await venue.cut();
    venue.trade(newYork(3, "09:30:01"), [102, 51]);
    expect(await run.bars(1)).toEqual([[MARCH(2), 100, 50, false]]);
  });

  slowIt("closes a bar on time across a reconnection, with nothing arriving", async () => {
    const venue = await alpaca();
    const run = await paperOn(venue, "--period 1h");
    venue.trade(newYork(2, "15:59:58"), [100, 50]);
    await venue.cut();
    run.clock.skip(1500);
    expect(await run.bars(1)).toEqual([[newYork(2, "16:00:00"), 100, 50, false]]);
  });

  slowIt("trades when it is run only in market hours", async () => {
    const venue = await alpaca();
    const run = await paperOn(venue, "--period 1d");
    venue.trade(newYork(2, "15:59:59"), [100, 50]);
    venue.trade(newYork(2, "16:00:00.1"), [100, null], ["T"]);
    await new Promise((resolve) => venue.client.socket.once("pong", resolve).ping());
    await run.stop();
    expect(await run.orders()).toHaveLength(2);
  });

  slowIt("cuts bars short at the open and the close, by --hours", async () => {
    const venue = await alpaca();
    const run = await paperOn(venue, "--period 1d --hours extended");
    venue.trade(newYork(2, "15:00:00"), [100, 50]);
    venue.trade(newYork(2, "19:59:00"), [103, null], ["T"]);
    venue.trade(newYork(3, "04:00:00"), [104, 51], ["T"]);
    expect(await run.bars(1)).toEqual([[MARCH(2), 103, 50, false]]);
  });

  slowIt("falls back on weekdays without a calendar, and warns", async () => {
    const venue = await alpaca();
    venue.rest = (url) => (url.pathname === "/v2/calendar" ? { status: 404, body: {} } : undefined);
    const run = await paperOn(venue, "--period 1h");
    for (const clock of ["09:15:00", "09:45:00", "10:05:00"])
      venue.trade(newYork(2, clock), [100, 50]);
    expect((await run.bars(1))[0][0]).toBe(newYork(2, "10:00:00"));
    expect(run.output.stderr).toMatch(/warning: .*calendar could not be had/);
  });
});

slowIt("a halted symbol is closed, and neither sold nor spared its gap", async () => {
  const venue = await alpaca();
  const run = await paperOn(venue, "--cost 0 -s market");
  const minute = (k) => newYork(2, "10:00:00") + 60_000 * k;
  const status = (sc) => venue.client.send([{ T: "s", S: "BBB", sc }]);
  venue.trade(minute(0), [100, 100]);
  venue.trade(minute(1), [100, 100]);
  status("H");
  for (let k = 2; k < 15; k++) venue.trade(minute(k), [100, null]);
  status("T");
  for (const k of [15, 16]) venue.trade(minute(k), [100, 70]);
  expect((await run.bars(16))[1]).toEqual([minute(2), 100, Number.NaN, false]);
  expect(await run.stop()).toMatchObject({ finalWealth: 8500, orders: 2 });
});

describe("corporate actions", () => {
  const ACTIONS = {
    forward_splits: [{ id: "1", symbol: "AAA", old_rate: 1, new_rate: 10, ex_date: "2026-03-03" }],
    cash_dividends: [{ id: "2", symbol: "BBB", rate: 1, ex_date: "2026-03-04" }],
    cash_mergers: [{ id: "3", acquiree_symbol: "BBB", rate: 60, effective_date: "2026-03-20" }],
  };

  slowIt(
    "applies a split and pays a dividend, also of days on which the run was down",
    async () => {
      const venue = await alpaca();
      const flags = "--period 1d --cost 0 -s market";
      const first = await paperOn(venue, flags, { ownProcess: true });
      venue.trade(newYork(2, "16:00:00"), [1000, 50], AUCTION);
      await first.bars(1);
      await first.stop("SIGKILL");
      const candle = (day, c) => ({ t: new Date(newYork(day, "00:00:00")).toISOString(), c });
      const bars = { AAA: [candle(3, 100), candle(4, 100)], BBB: [candle(3, 50), candle(4, 49)] };
      venue.rest = (url) =>
        url.searchParams.get("adjustment") === "raw" ? { bars } : listing(ACTIONS)(url);
      const run = await paperOn(venue, flags, { cwd: first.cwd });
      venue.trade(newYork(5, "16:00:00"), [100, 49], AUCTION);
      expect((await run.bars(4)).map((bar) => bar.slice(1))).toEqual([
        [1000, 50, false],
        [100, 50, true],
        [100, 49, true],
        [100, 49, false],
      ]);
      expect(await run.stop()).toMatchObject({
        finalWealth: 10_000,
        dividends: 100,
        feed: { heldBack: 0 },
      });
      expect(run.output.stderr).toMatch(/warning: BBB has a cash merger on 2026-03-20/);
    },
  );

  const row = (more) => [{ symbol: "AAA", ex_date: "2026-03-03", ...more }];
  const spinOff = (new_symbol) => ({
    spin_offs: row({
      symbol: undefined,
      source_symbol: "AAA",
      source_rate: 2,
      new_symbol,
      new_rate: 1,
    }),
  });
  // Half of 10,000 is in AAA, bought at 85.
  slowIt.each([
    ["a stock dividend as a multiplier", { stock_dividends: row({ rate: 1.0625 }) }, 80, 10_000],
    ["a stock dividend as a fraction", { stock_dividends: row({ rate: 0.0625 }) }, 80, 10_000],
    ["a stock dividend of 150%", { stock_dividends: row({ rate: 1.5 }) }, 34, 10_000],
    [
      "a split that never happened",
      { forward_splits: row({ old_rate: 1, new_rate: 2 }) },
      85,
      10_000,
      /split of 2 for 1. That is not applied/,
    ],
    [
      "a dividend that the price does not show",
      { cash_dividends: row({ rate: 40 }) },
      85,
      10_000,
      /dividend of 40. That is not applied/,
    ],
    [
      "a row without its date",
      {
        cash_dividends: row({ rate: 1, ex_date: undefined }),
        forward_splits: row({ old_rate: 1, new_rate: 10 }),
      },
      8.5,
      10_000,
      /cash dividend of AAA without .* skipped/,
    ],
    [
      "a worthless removal",
      { worthless_removals: [{ symbol: "AAA", process_date: "2026-03-03" }] },
      null,
      5000,
      /AAA became worthless and was written off/,
    ],
    [
      "a spin-off",
      spinOff("NEW"),
      42.5,
      10_000,
      /42.5 a share is paid as a dividend, going by the fall/,
    ],
    ["a spin-off with a price", spinOff("BBB"), 77, 11_000, /25 a share .* the price of BBB/],
  ])("books %s", async (_, actions, price, wealth, warning) => {
    const venue = await alpaca();
    venue.rest = listing(actions);
    const run = await paperOn(venue, "--period 1d --cost 0 -s market");
    venue.trade(newYork(2, "16:00:00"), [85, 50], AUCTION);
    for (const day of [3, 4]) {
      venue.trade(newYork(day, "15:00:00"), [price, 50]);
      venue.trade(newYork(day, "16:00:00"), [price, 50], AUCTION);
    }
    await run.bars(price ? 3 : 2);
    expect((await run.stop()).finalWealth).toBeCloseTo(wealth, 6);
    expect(/warning: .*/.exec(run.output.stderr)?.[0] ?? "none").toMatch(warning ?? /^none$/);
  });

  slowIt("warns at once of a move that looks like a split, with no action", async () => {
    const venue = await alpaca();
    const run = await paperOn(venue, "--period 1d");
    venue.trade(newYork(2, "16:00:00"), [1000, 50], AUCTION);
    venue.trade(newYork(3, "15:00:00"), [100, 50]);
    venue.trade(newYork(3, "16:00:00"), [100, 50], AUCTION);
    await run.seen(/warning: AAA went from 1000 to 100 on 2026-03-03, .* 10-for-1 split/);
    expect((await run.stop()).alerts).toHaveLength(1);
  });
});
