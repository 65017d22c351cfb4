import { defineStrategy, param } from "trimtab";
import { patternLevels, patternWindow } from "../params.js";
import { mixOfExperts, within } from "./experts.js";
import { Distances } from "./patterns.js";

export const bk = defineStrategy({
  name: "bk",
  description: "Mixes what did best after past windows within a distance of the latest",
  source:
    "Györfi, Lugosi and Udina (2006), Nonparametric kernel-based sequential investment strategies",
  params: {
    window: patternWindow,
    levels: patternLevels,
    radius: param.number({
      description: "the furthest match; level l divides it by l",
      default: 1,
      min: 0,
    }),
  },
  start: (context, { window, levels, radius }) =>
    mixOfExperts(context, {
      patterns: new Distances(context.assets, window),
      levels,
      matchAll: true,
      match: (distances, candidates) =>
        Array.from({ length: levels }, (_, l) =>
          within(distances, candidates, 0, radius / (l + 1)),
        ),
    }),
});
