import { hasPrice } from "../../market/bar.js";
import { type Market, rowsOf } from "../../market/market.js";
import type { DelistingRule } from "../delisting.js";
import { Listings } from "../listings.js";
import type { History } from "./strategy.js";

/** Every period's relatives, for the benchmarks that read the future. */
export function historyOf(market: Market, rule: DelistingRule, firstRow = 0): History {
  const listings = new Listings(market.symbols, rule);
  const relatives: Float64Array[] = [];
  for (const bar of rowsOf(market)) {
    if (!hasPrice(bar.prices)) continue;
    listings.read(bar);
    if (listings.bar <= firstRow) continue;
    const row = listings.relatives.slice();
    for (const asset of listings.left) if (listings.prices[asset] === 0) row[asset] = 0;
    relatives.push(row);
  }
  return { symbols: market.symbols, relatives };
}
