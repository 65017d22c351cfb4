import { defineStrategy, HOLD, keep, maximizeLogGrowth, uniform, Window } from "trimtab";
import { leaderWindow } from "../params.js";

export const ftl = defineStrategy({
  name: "ftl",
  description: "Holds the constant weights that have done best so far",
  source:
    "Gaivoronski and Stella (2000), Stochastic nonstationary optimization for finding universal portfolios",
  params: { window: leaderWindow },
  start({ assets, warn }, { window }) {
    const past = new Window(window || Infinity, assets);
    // Each solve starts from the last answer.
    const weights = new Float64Array(assets);
    return {
      keeps: [keep.rows(past, 1)],
      observe: (relatives) => past.push(relatives),
      decide() {
        if (past.length === 0) return uniform(assets);
        const samples = [];
        for (let age = past.length - 1; age >= 0; age--) samples.push(past.ago(age));
        if (maximizeLogGrowth(samples, weights)) return weights;
        weights.fill(0);
        warn("The log-optimal solver failed, so the portfolio was held");
        return HOLD;
      },
    };
  },
});
