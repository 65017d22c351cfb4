// What a seed runs: the venue, the month and the flags.
import { eg, olmar1, pamr, ucrp } from "trimtab/strategies";
import { STARTS } from "./calendar.js";
import { DAY, HOUR, MINUTE } from "./time.js";

const PERIODS = { "1d": DAY, "4h": 4 * HOUR, "2h": 2 * HOUR, "1h": HOUR, "30m": 30 * MINUTE };
// The last symbol of each is thin.
const SYMBOLS = {
  alpaca: ["AAA", "BBB", "CCC", "DDD"],
  binance: ["AAAUSDT", "BBBUSDT", "CCCUSDT"],
  coinbase: ["AAA-USD", "BBB-USD", "CCC-USD"],
};
// In turn, so that any six seeds meet every venue and both kinds of hours.
const KINDS = [
  { feed: "alpaca", hours: "regular", periods: ["1d"] },
  { feed: "alpaca", hours: "regular", periods: ["4h", "2h", "1h", "30m"] },
  { feed: "binance", periods: ["1d", "4h", "2h", "1h"] },
  { feed: "alpaca", hours: "extended", periods: ["1d", "1d", "4h", "1h", "30m"] },
  { feed: "coinbase", periods: ["1d", "4h", "2h", "1h"] },
  { feed: "alpaca", hours: "regular", periods: ["1d", "1d", "1h"] },
];

export function drawScenario(seed, dice) {
  const { feed, hours, periods } = KINDS[seed % KINDS.length];
  const period = dice.pick(periods);
  const monday = dice.pick(STARTS);
  const weekday = (week) => monday + (7 * week + dice.int(0, 5)) * DAY;
  return {
    feed,
    hours,
    period,
    periodMs: PERIODS[period],
    stocks: feed === "alpaca",
    symbols: SYMBOLS[feed],
    strategy: dice.pick([ucrp, ucrp, eg, pamr, olmar1]),
    costs: { cost: dice.pick([0, 0.001]), fee: dice.pick([0, 0, 0.05]) },
    warmup: dice.pick([undefined, 3, 5]),
    calendar: { holiday: weekday(dice.pick([1, 3])), halfDay: weekday(2) },
    history: monday - 10 * DAY,
    start: monday + dice.int(0, DAY),
    // A run that has yet to trade may rightly exit, so troubles wait until it has.
    troubledFrom: monday + 3 * DAY,
    troubledTo: monday + 29 * DAY,
    end: monday + 31 * DAY + 2 * HOUR + 10 * MINUTE,
    latency: dice.int(5, 120),
    clockError: dice.pick([0, 0, 1, -1]) * dice.span(200, 10 * MINUTE),
  };
}
