import type { DenseBar } from "../market/bar.js";
import { columnsOf, type Market, rowsOf } from "../market/market.js";
import { Remapping } from "../market/remap.js";
import { InputError } from "../support/errors.js";

/** The last rows of a market, in the feed's order of symbols. */
export function warmupBars(
  market: Market,
  symbols: readonly string[],
  count = market.rows,
  columns: readonly string[] = [],
): DenseBar[] {
  const absent = symbols.filter((symbol) => !market.symbols.includes(symbol));
  if (absent.length > 0) {
    throw new InputError(
      `${market.name} has no prices for ${absent.join(", ")} to warm up on. Name its columns as the feed does.`,
    );
  }
  const lacking = columns.find((name) => !Object.hasOwn(columnsOf(market), name));
  if (lacking !== undefined)
    throw new InputError(
      `${market.name} has no column "${lacking}" to warm up on, and the run reads it. Give a file that has it.`,
    );
  const remapping = Remapping.between(market.symbols, symbols);
  const bars: DenseBar[] = [];
  let skip = market.rows - count;
  for (const bar of rowsOf(market, columns)) {
    if (skip-- <= 0) bars.push(remapping.bar({ ...bar, prices: bar.prices.slice() }));
  }
  return bars;
}
