// Looks a market over for signs that it is not what the user thinks. Nothing is corrected.

import type { Adjustment } from "../../market/actions.js";
import { actionsOf, type Market } from "../../market/market.js";
import { describeSplit, SPLIT_BLUR } from "../../market/splits.js";
import { type Notice, warning } from "../../support/notice.js";
import { DAY_MS, formatTime } from "../../support/time.js";

const SPLITS_LISTED = 5;

export interface Findings {
  readonly firstTime: number;
  readonly lastTime: number;
  /** How many prices each symbol has. */
  readonly counts: Float64Array;
  readonly mean: number;
  readonly intraday: boolean;
  readonly splits: readonly Notice[];
  /** Values near 1 that forget the last one, as relatives do and prices do not. */
  readonly hovers: boolean;
}

export function inspect(market: Market): Findings {
  const { symbols, name } = market;
  const width = symbols.length;
  const last = new Float64Array(width);
  const counts = new Float64Array(width);
  const splits: Notice[] = [];
  const about = (asset: number, time: number) => ({
    symbol: symbols[asset],
    ...(market.dated && { time }),
  });
  const totals = { prices: 0, steps: 0, offsets: 0, splits: 0 };
  let [firstTime, lastTime, row, intraday] = [Number.NaN, Number.NaN, 0, false];

  const noteJump = (asset: number, ratio: number, time: number) => {
    const kind = describeSplit(ratio);
    if (!kind || ++totals.splits > SPLITS_LISTED) return;
    const when = market.dated ? `on ${formatTime(time)}` : `in row ${row + 1}`;
    splits.push(
      warning(
        "suspected-split",
        `${name}: ${symbols[asset]} ${when} looks like a ${kind}. Nothing was corrected; use adjusted prices, or --actions.`,
        about(asset, time),
      ),
    );
  };

  const calendar = actionsOf(market);
  const applyAction = ({ asset, split, dividend }: Adjustment, price: number, time: number) => {
    const moved = Math.abs(Math.log(price / last[asset]));
    const explained = Math.abs(Math.log((split * (price + dividend)) / last[asset]));
    if (last[asset] > 0 && split !== 1 && explained > 3 * moved + SPLIT_BLUR) {
      splits.push(
        warning(
          "split-not-in-price",
          `${name}: the price of ${symbols[asset]} does not show its split on ${formatTime(time)}. If the prices are adjusted already, --actions counts it twice: leave that out.`,
          about(asset, time),
        ),
      );
      last[asset] = price;
    } else last[asset] *= price / (split * (price + dividend));
  };

  for (const { times, prices } of market.blocks()) {
    if (row === 0) firstTime = times[0];
    lastTime = times[times.length - 1];
    for (let r = 0; r < times.length; r++, row++) {
      intraday ||= times[r] % DAY_MS !== 0;
      for (const action of calendar?.due(times[r], prices, r * width) ?? [])
        applyAction(action, prices[r * width + action.asset], times[r]);
      let sum = 0;
      let steps = 0;
      let offsets = 0;
      for (let i = 0; i < width; i++) {
        const price = prices[r * width + i];
        if (!(price > 0)) continue;
        const before = last[i] || price;
        if (price > 1.8 * before || before > 1.8 * price) noteJump(i, price / before, times[r]);
        sum += price;
        steps += (price - before) * (price - before);
        offsets += (price - 1) * (price - 1);
        last[i] = price;
        counts[i]++;
      }
      totals.prices += sum;
      totals.steps += steps;
      totals.offsets += offsets;
    }
  }
  if (totals.splits > SPLITS_LISTED)
    splits.push(
      warning("other", `${name}: ${totals.splits - SPLITS_LISTED} more moves look like splits.`),
    );
  const count = counts.reduce((total, own) => total + own, 0);
  const mean = totals.prices / count;
  const hovers =
    row > 2 &&
    Math.abs(mean - 1) < 0.1 &&
    totals.offsets < 0.04 * count &&
    totals.steps > 0.8 * totals.offsets;
  return { firstTime, lastTime, counts, mean, intraday: intraday && market.dated, splits, hovers };
}
