import { defineStrategy, uniform } from "trimtab";

export const ucrp = defineStrategy({
  name: "ucrp",
  description: "Restores equal weights each period",
  source: "Cover (1991), Universal portfolios",
  start({ assets }) {
    const weights = uniform(assets);
    return { keeps: [], decide: () => weights };
  },
});
