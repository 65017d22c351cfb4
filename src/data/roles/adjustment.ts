// An open, a high or a low is adjusted as its close is. This finds the columns that say how.
import { isAdjusted, isUnadjustedLevel, priceColumn } from "../rows/vocabulary.js";
import { findBars, twinsOfClose } from "./bars.js";
import type { Column } from "./columns.js";
import { distance, movesLikePrice, type Steps } from "./motion.js";

// The usual gap between a price and its own bar's close is far less than this, in logarithms.
const SAME_BAR = 0.4;

/** The close of the bar that `price` belongs to, and the adjusted close if there is one. */
export function closesBeside(
  price: Column,
  columns: readonly Column[],
  headings: readonly string[],
  steps: Steps,
): { close?: Column; adjusted?: Column } {
  const heading = headings[columns.indexOf(price)];
  if (priceColumn([heading]) >= 0 || /adj/i.test(heading)) return {};
  const close = columns[priceColumn(headings.map((name) => (isAdjusted(name) ? "" : name)))];
  const adjusted = columns[headings.findIndex(isAdjusted)];
  if (close && isUnadjustedLevel(heading))
    return distance(close, price) < SAME_BAR ? { close, adjusted } : {};
  const priced = columns.filter((column) => movesLikePrice(column, steps));
  const bars = findBars(priced, steps).find(({ high, low, inside }) =>
    [high, low, ...inside].includes(price),
  );
  if (!bars?.close || bars.close === price) return {};
  const twin = adjusted ?? twinsOfClose(bars, bars.close, priced, steps).usual;
  return twin === price ? {} : { close: bars.close, adjusted: twin };
}
