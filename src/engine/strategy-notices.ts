// What can be said of a strategy only with the whole run in view.
import { type Notice, warning } from "../support/notice.js";
import type { Engine } from "./engine.js";
import type { Settings } from "./settings.js";
import type { Strategy } from "./strategy/strategy.js";

// A rate for a year that is higher than this was probably not meant.
const DEAREST_CREDIT = 0.25;

const percent = (share: number) => `${Number((100 * share).toPrecision(3))}%`;

export function strategyNotices(
  { name, lookback, credit }: Strategy,
  { cashRate }: Settings,
  { host, listings, books }: Engine,
): Notice[] {
  const notices = (host.mistakes ?? []).map((text) => warning("definition", `${name}: ${text}`));
  const rows = listings.bar + 1;
  if (lookback > 0 && rows <= lookback) {
    const text = `${name}'s window of ${lookback + 1} rows is longer than the ${rows} rows of prices, so it has only held equal weights.`;
    notices.push(warning("window-unfilled", text));
  }
  if (credit?.rate && books.totals.interest > 0) {
    const annual = (1 + credit.rate) ** books.performance().periodsPerYear - 1;
    const text = `${name}'s credit rate of ${percent(credit.rate)} is for each period, unlike --cash-rate, and comes to ${percent(annual)} a year.`;
    if (annual > DEAREST_CREDIT || cashRate !== null) notices.push(warning("credit-rate", text));
  }
  return notices;
}
