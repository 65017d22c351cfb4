import { aolma, ema, l1Median, loadMarket, sma } from "trimtab";
import { expect, it } from "vitest";
import { resolveSettings } from "../../src/engine/settings.js";
import { historyOf } from "../../src/engine/strategy/hindsight.js";
import { expectClose, marketFrom, randomWalk } from "../support/markets.js";
import { withDatasets } from "../support/needs.js";

const PRICES = randomWalk(30, 4);
const { relatives } = historyOf(marketFrom(PRICES), resolveSettings({}));

function after(forecast, rows) {
  for (const row of rows) forecast.update(Float64Array.from(row));
  return [...forecast.next];
}

it("SMA is the last relative until its window has passed, then the mean price over the last", () => {
  expect(after(sma(4), relatives.slice(0, 5))).toEqual([...relatives[4]]);
  for (const [i, value] of after(sma(4), relatives).entries()) {
    expectClose(
      value,
      PRICES.slice(-5).reduce((total, row) => total + row[i], 0) / 5 / PRICES.at(-1)[i],
      1e-14,
    );
  }
});

it("EMA is the exponential average of prices over the last price", () => {
  for (const [i, value] of after(ema(4, 0.3), relatives).entries()) {
    const average = PRICES.map((row) => row[i]).reduce((mean, price) => 0.3 * price + 0.7 * mean);
    expectClose(value, average / PRICES.at(-1)[i], 1e-13);
  }
});

it("the L1 median is where the unit vectors to the window's prices cancel", () => {
  const scaled = PRICES.slice(-5).map((row) => row.map((price, i) => price / PRICES[1][i]));
  const median = after(l1Median(4), relatives).map((value, i) => value * scaled[4][i]);
  const units = scaled.map((row) => {
    const offset = row.map((price, i) => price - median[i]);
    return offset.map((value) => value / Math.hypot(...offset));
  });
  expect(
    Math.hypot(...median.map((_, i) => units.reduce((total, unit) => total + unit[i], 0))),
  ).toBeLessThan(1e-5);
});

it("the L1 median is the same when each asset comes many times over", () => {
  const repeated = (row) => Array.from({ length: 5 }, () => [...row]).flat();
  const still = [1, 1, 1, 1];
  // Still prices put several points in one place, and the last case has them all on a line.
  const line = [1.1, 1.2, 0.7, 1.05, 1.3, 0.9].map((x) => [x, 1, 1, 1]);
  for (const rows of [relatives, [...relatives, still, still], Array(6).fill(still), line]) {
    const few = repeated(after(l1Median(4), rows));
    for (const [i, value] of after(l1Median(20), rows.map(repeated)).entries())
      expectClose(value, few[i], 1e-7);
  }
});

it("the L1 median ignores a spike and stays on a repeated price", () => {
  expect(
    after(l1Median(2), [
      [1, 1],
      [1, 1],
      [1, 1],
      [1, 1],
      [1, 1],
      [4, 1],
    ]),
  ).toEqual([0.25, 1]);
});

withDatasets("mean relative errors on MSCI, in percent", () => {
  it("AOLMA matches the published table", async () => {
    const printed =
      "1.14 1.69 1.42 1.16 1.87 1.53 1.43 1.25 2.21 1.46 1.45 1.50 1.04 2.05 1.39 1.92 1.48 1.48 1.77 1.48 1.57 1.56 1.93 1.29";
    const history = historyOf(await loadMarket("msci"), resolveSettings({})).relatives;
    const forecast = aolma(24);
    const errors = new Array(24).fill(0);
    for (const x of history) {
      for (let i = 0; i < 24; i++)
        errors[i] += (100 * Math.abs(forecast.next[i] - x[i])) / x[i] / history.length;
      forecast.update(x);
    }
    for (const [i, text] of printed.split(" ").entries())
      expectClose(errors[i], Number(text), 0, 0.011);
  });
});
