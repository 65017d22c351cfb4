// A seeded synthetic market: a common factor, a random walk for each asset, and a small
// mispricing that fades, so that mean reversion has something to find and costs can eat it.

import { type Market, marketOf } from "../market/market.js";
import { gaussian, seededRandom } from "../math/random.js";
import { DAY_MS } from "../support/time.js";

const SYMBOLS = ["ALFA", "BRAVO", "CHARLIE", "DELTA", "ECHO", "FOXTROT", "GOLF", "HOTEL"];
const ROWS = 757;
const FIRST_MONDAY = Date.UTC(2021, 0, 4);

export function demoMarket(): Market {
  const random = seededRandom(1);
  const assets = SYMBOLS.length;
  const levels = Float64Array.from(SYMBOLS, () => Math.log(20 + 180 * random()));
  const mispricings = new Float64Array(assets);
  const times = new Float64Array(ROWS);
  const prices = new Float64Array(ROWS * assets);
  for (let r = 0; r < ROWS; r++) {
    times[r] = FIRST_MONDAY + (r + 2 * Math.floor(r / 5)) * DAY_MS;
    const common = 0.0004 + 0.008 * gaussian(random);
    for (let i = 0; i < assets; i++) {
      levels[i] += common + 0.011 * gaussian(random);
      mispricings[i] = 0.5 * mispricings[i] + 0.005 * gaussian(random);
      prices[r * assets + i] = Math.round(100 * Math.exp(levels[i] + mispricings[i])) / 100;
    }
  }
  return marketOf({ name: "demo", symbols: SYMBOLS, synthetic: true }, { times, prices });
}
