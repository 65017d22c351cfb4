import { type Context, defineStrategy, param } from "trimtab";
import { leastCorrelation, patternLevels, patternWindow } from "../params.js";
import { mixOfExperts, within } from "./experts.js";
import { Correlations } from "./patterns.js";

const source =
  "Li, Hoi and Gopalkrishnan (2011), CORN: correlation-driven nonparametric learning approach for portfolio selection";

const mixOfCorns = (context: Context, window: number, rhos: readonly number[], top?: number) =>
  mixOfExperts(context, {
    patterns: new Correlations(context.assets, window),
    levels: rhos.length,
    top,
    match: (correlations, candidates) =>
      rhos.map((rho) => within(correlations, candidates, rho, Infinity)),
  });

export const cornU = defineStrategy({
  name: "corn-u",
  description: "Mixes CORN over every length of pattern, by wealth",
  source,
  params: { window: patternWindow, rho: leastCorrelation },
  start: (context, { window, rho }) => mixOfCorns(context, window, [rho]),
});

export const cornK = defineStrategy({
  name: "corn-k",
  description: "Mixes the wealthiest few of CORN's lengths and thresholds",
  source,
  params: {
    window: patternWindow,
    levels: patternLevels,
    top: param.integer({ description: "experts in the mix (K)", default: 5, min: 1 }),
  },
  start(context, { window, levels, top }) {
    const rhos = Array.from({ length: levels }, (_, level) => level / levels);
    return mixOfCorns(context, window, rhos, top);
  },
});
