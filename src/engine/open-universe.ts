// Finds what --universe names: a file, or else the bars' own column of members.
import { splitFlags } from "../data/side/path-flags.js";
import type { Hints } from "../data/side/side-table.js";
import { ELIGIBLE } from "../market/bar.js";
import type { Market } from "../market/market.js";
import { joinUniverse, type Membership } from "../market/membership.js";
import { InputError } from "../support/errors.js";
import { fileExists } from "../support/host.node.js";
import { readStart } from "./option-values.js";
import type { RunOptions } from "./settings.js";

/** A plain word that names no file stands for the bars' own column. A mistyped path never does. */
export const namesFile = (name: string | null | undefined): name is string =>
  !!name && (/[./\\]/.test(name) || fileExists(splitFlags(name).path));

export const loadUniverse = async (path: string, hints?: Hints): Promise<Membership> =>
  (await import("../data/side/universe.js")).readUniverse(path, hints);

export function underUniverse(market: Market, options: RunOptions, membership: Membership) {
  const { universe, start } = options;
  if (market.universe)
    throw new InputError(
      `${market.name} was loaded with the universe ${market.universe}, and the run names ${universe}. Give only one.`,
    );
  return joinUniverse(market, `${universe}`, membership, start ? readStart(`${start}`) : undefined);
}

/** `path` is where the file is, if its name does not say. */
export async function withUniverse(
  market: Market,
  options: RunOptions,
  hints?: Hints,
  path = options.universe,
): Promise<Market> {
  // A path that is not text is refused with the other options.
  if (!path || typeof path !== "string" || typeof market?.blocks !== "function") return market;
  if (market.universe === options.universe) return market;
  if (!market.universe && market.columns?.[ELIGIBLE] && !namesFile(path)) return market;
  return underUniverse(market, options, await loadUniverse(path, hints));
}
