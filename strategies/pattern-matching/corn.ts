import { defineStrategy, HOLD, maximizeLogGrowth, param, uniform } from "trimtab";
import { leastCorrelation } from "../params.js";
import { SimilarPeriods } from "./similar-periods.js";

export const corn = defineStrategy({
  name: "corn",
  description: "Holds what did best after past windows that correlate with the latest",
  source:
    "Li, Hoi and Gopalkrishnan (2011), CORN: correlation-driven nonparametric learning approach for portfolio selection",
  params: {
    window: param.integer({ description: "periods in a pattern", default: 5, min: 1 }),
    rho: leastCorrelation,
  },
  start({ assets, warn }, { window, rho }) {
    const history = new SimilarPeriods(assets, window);
    const equal = uniform(assets);
    // Each solve starts from the last answer.
    const weights = new Float64Array(assets);
    return {
      keeps: [history],
      observe: (relatives) => history.add(relatives),
      decide() {
        const matches = history.periods > window + 1 ? history.matches(rho) : [];
        if (matches.length === 0) return equal;
        if (maximizeLogGrowth(matches, weights)) return weights;
        weights.fill(0);
        warn("The log-optimal solver failed, so the portfolio was held");
        return HOLD;
      },
    };
  },
});
