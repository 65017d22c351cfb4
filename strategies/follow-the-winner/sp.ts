import { defineStrategy, param, uniform } from "trimtab";

export const sp = defineStrategy({
  name: "sp",
  description: "Passes a fixed share of each holding to the other assets",
  source: "Singer (1997), Switching portfolios",
  params: {
    gamma: param.number({ description: "the share passed on (γ)", default: 0.25, min: 0, max: 1 }),
  },
  start({ assets }, { gamma }) {
    const equal = uniform(assets);
    const weights = new Float64Array(assets);
    const share = gamma / (assets - 1);
    return {
      keeps: [],
      decide(holdings) {
        let invested = 0;
        for (let i = 0; i < assets; i++) {
          invested += holdings[i];
          weights[i] = (1 - gamma) * holdings[i] + share * (1 - holdings[i]);
        }
        return invested > 0 && assets > 1 ? weights : equal;
      },
    };
  },
});
