import { ELIGIBLE, hasPrice } from "../../market/bar.js";
import { type Market, rowsOf } from "../../market/market.js";
import type { DelistingRule } from "../delisting.js";
import { Listings } from "../listings.js";
import type { Settings } from "../settings.js";
import type { History } from "./strategy.js";

/** Every period's relatives, for the benchmarks that read the future. */
export function historyOf(
  market: Market,
  rule: DelistingRule & Partial<Pick<Settings, "universe">>,
  firstRow = 0,
): History {
  const listings = new Listings(market.symbols, rule);
  const relatives: Float64Array[] = [];
  for (const bar of rowsOf(market, rule.universe ? [ELIGIBLE] : [])) {
    if (!hasPrice(bar.prices)) continue;
    const barred = rule.universe
      ? [...market.symbols.keys()].filter((i) => !listings.isEligible(i))
      : [];
    listings.read(bar);
    if (listings.bar <= firstRow) continue;
    const row = listings.relatives.slice();
    for (const asset of listings.left) if (listings.prices[asset] === 0) row[asset] = 0;
    // A symbol gains nothing over a period in which it could not be held.
    for (const asset of barred) row[asset] = 1;
    relatives.push(row);
  }
  return { symbols: market.symbols, relatives };
}
