// The built-in strategies, in the groups that papers put them in: a family is a folder's index.

import * as allocation from "../../strategies/allocation/index.js";
import * as benchmarks from "../../strategies/benchmarks/index.js";
import * as costAware from "../../strategies/cost-aware/index.js";
import * as followTheLoser from "../../strategies/follow-the-loser/index.js";
import * as followTheWinner from "../../strategies/follow-the-winner/index.js";
import * as mixtures from "../../strategies/mixtures/index.js";
import * as models from "../../strategies/models/index.js";
import * as ownData from "../../strategies/own-data/index.js";
import * as patternMatching from "../../strategies/pattern-matching/index.js";
import * as trendTracking from "../../strategies/trend-tracking/index.js";
import { FIRST_LISTED } from "./released-lists.js";

function namesIn(family: Readonly<Record<string, { about: { name: string } }>>): string[] {
  const names = Object.values(family).map(({ about }) => about.name);
  return [...new Set([...FIRST_LISTED.filter((name) => names.includes(name)), ...names.sort()])];
}

export const FAMILIES: Readonly<Record<string, readonly string[]>> = {
  benchmarks: namesIn(benchmarks),
  "follow-the-winner": namesIn(followTheWinner),
  "follow-the-loser": namesIn(followTheLoser),
  "trend-tracking": namesIn(trendTracking),
  "pattern-matching": namesIn(patternMatching),
  "cost-aware": namesIn(costAware),
  allocation: namesIn(allocation),
  models: namesIn(models),
  mixtures: namesIn(mixtures),
  "own-data": namesIn(ownData),
};

export const familyOf = (name: string) =>
  Object.keys(FAMILIES).find((family) => FAMILIES[family].includes(name));

/** The online strategies of the literature, and their benchmarks. */
export const BASELINES = Object.entries(FAMILIES)
  .filter(([family]) => !["allocation", "models", "mixtures", "own-data"].includes(family))
  .flatMap(([, members]) => members)
  .filter((name) => name !== "calibrated");
