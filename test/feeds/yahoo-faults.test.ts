// Faults put into a sound table, whose true returns are known.
import { describe, expect, it } from "vitest";
import { historyOf } from "../../src/feeds/download/yahoo-chart.js";

const [START, DAY, ROWS, FAULT] = [Date.UTC(2025, 0, 1, 15) / 1000, 86_400, 40, 20];
const stamp = (r) => START + r * DAY;
const relatives = (prices) => prices.slice(1).map((price, r) => price / prices[r]);
const scale = (prices, factor, from = 0, to = FAULT) => {
  for (let r = from; r < to; r++) prices[r] *= factor;
};

/** `paid` is the share of the price that is truly paid out on the day of the fault. */
function checked(spoil, paid = 0) {
  const truth = Array.from({ length: ROWS }, (_, r) => 80 + Math.sin(r * r));
  const close = [...truth];
  scale(close, 1 / (1 - paid));
  const table = { close, adjusted: [...truth], meta: {}, dividends: {}, splits: {} };
  const pay = (amount, r = FAULT) => {
    table.dividends[stamp(r)] = { date: stamp(r), amount };
  };
  const split = (numerator, r = FAULT) => {
    table.splits[stamp(r)] = { date: stamp(r), numerator, denominator: 1 };
  };
  const both = (...args) => [table.close, table.adjusted].map((prices) => scale(prices, ...args));
  if (paid) pay(paid * close[FAULT - 1]);
  spoil({ ...table, pay, split, both });
  const reply = {
    meta: { currency: "USD", exchangeTimezoneName: "UTC", regularMarketPrice: 80, ...table.meta },
    timestamp: truth.map((_, r) => stamp(r)),
    events: { dividends: table.dividends, splits: table.splits },
    indicators: {
      quote: [{ close: close.map(Math.fround) }],
      adjclose: [{ adjclose: table.adjusted.map(Math.fround) }],
    },
  };
  const warnings = [];
  const span = { from: -Infinity, to: Infinity };
  const { bars } = historyOf(reply, Date.UTC(2026, 0), span, (text) => warnings.push(text));
  return { closes: bars.map((bar) => bar.close), truth, warnings, sent: table.adjusted };
}

describe("Yahoo's faults", () => {
  it.each([
    ["no event", () => {}, 0],
    ["a dividend", () => {}, 0.01],
    ["a large distribution", () => {}, 0.38],
    ["a split", ({ split }) => split(4), 0],
  ])("a sound table with %s passes untouched", (_, spoil, paid) => {
    const { closes, sent, warnings } = checked(spoil, paid);
    expect([closes, warnings]).toEqual([sent.map(Math.fround), []]);
  });

  it.each([
    [/distribution of 2025-01-21 twice/, ({ adjusted }) => scale(adjusted, 0.62), 0.38],
    [/distribution of 2025-01-21 twice/, ({ adjusted }) => scale(adjusted, 0.97), 0.03],
    [/return of 2025-01-21 is far/, ({ adjusted }) => scale(adjusted, 0.62), 0],
    [/return of 2025-01-21 is far/, ({ adjusted }) => scale(adjusted, 1 / 0.7), 0.3],
    [/return of 2025-02-09 is far/, ({ adjusted }) => scale(adjusted, 1.5, ROWS - 1, ROWS), 0],
    [/split of 2025-01-21/, ({ both, split }) => [both(4), split(4)], 0],
    [/split of 2025-01-21/, ({ both, split }) => [both(0.1), split(0.1)], 0],
    [/split of 2025-01-21/, ({ both, split }) => [both(0.5), split(2)], 0],
    [/split of 2025-01-21/, ({ close, split }) => [scale(close, 2), split(2)], 0],
    [/2025-01-21, 2025-01-24, which is a mix-up/, ({ both }) => both(100, FAULT, FAULT + 3), 0],
    [
      /2025-01-21, which is a mix-up/,
      ({ both, meta }) => [both(100, FAULT, ROWS), Object.assign(meta, { currency: "GBp" })],
      0,
      0.01,
    ],
    [
      /listed for 2025-01-21, which has been left out/,
      ({ adjusted, close, pay }) => [scale(adjusted, 0.62), pay(0.38 * close[FAULT - 1])],
      0,
    ],
    [/negative on 2025-01-05/, ({ adjusted }) => scale(adjusted, -0.3, 0, 5), 0.02],
  ])("repairs %s", (warning, spoil, paid, unit = 1) => {
    const { closes, truth, warnings } = checked(spoil, paid);
    expect(warnings).toEqual([expect.stringMatching(warning)]);
    for (const [r, close] of closes.entries()) expect(close / truth[r] / unit).toBeCloseTo(1, 5);
  });

  it.each([
    [/2025-01-21 disagrees/, ({ adjusted }) => scale(adjusted, 1 / 0.99), 0.01],
    [/2025-01-21 disagrees/, ({ close }) => scale(close, 1.3), 0],
    [/2025-01-21 looks like a split/, ({ both }) => both(2), 0],
    [/2025-01-21 looks like a split/, ({ both, split }) => [both(1.5), split(1.5, FAULT + 2)], 0],
    [/50-fold on 2025-01-21. Check/, ({ both }) => both(100), 0],
    [
      /bear out the distribution of 2025-01-21/,
      ({ adjusted, close, pay }) => [scale(adjusted, 0.9), pay(0.1 * close[FAULT - 1])],
      0,
    ],
  ])("only reports %s", (warning, spoil, paid) => {
    const { closes, sent, warnings } = checked(spoil, paid);
    expect(warnings).toEqual([expect.stringMatching(warning)]);
    expect(relatives(closes)).toEqual(relatives(sent.map(Math.fround)));
  });
});
