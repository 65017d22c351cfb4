// The universe of a paper run. Its file is read at every start, since users extend it.

import { readingOptions } from "../data/load-options.js";
import { loadUniverse, namesFile, withUniverse } from "../engine/open-universe.js";
import { datesOf, type Market } from "../market/market.js";
import { Members, markMarket } from "../market/membership.js";
import type { PaperSetup } from "./options.js";

/** A price file gets the column of members at once. A feed's bars get it as they come. */
export async function withMembers(given: PaperSetup, prices?: Market, replayed?: Market) {
  const universe = given.universe ?? (prices ?? replayed)?.universe;
  const path = given.universePath ?? universe;
  const options = universe ? { ...given, universe } : given;
  const hints = readingOptions(given.data ?? {}, "paper");
  const market = prices && (await withUniverse(prices, options, hints, path));
  const { warmupMarket } = options;
  if (!namesFile(path) || (market && !warmupMarket)) return { options, market };
  const membership = await loadUniverse(path, hints);
  return {
    market,
    options: {
      ...options,
      warmupMarket: warmupMarket && markMarket(warmupMarket, membership).marked,
      members: market ? undefined : new Members(membership, replayed && datesOf(replayed)),
    },
  };
}
