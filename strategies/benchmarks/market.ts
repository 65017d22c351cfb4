import { defineStrategy, HOLD } from "trimtab";

export const market = defineStrategy({
  name: "market",
  description: "Buys equal weights and holds",
  source: "Li and Hoi (2014), Online portfolio selection: a survey",
  start({ assets }) {
    let bought = false;
    return {
      // Each change of assets calls for a purchase of its own.
      keeps: [],
      decide(held) {
        if (bought) return HOLD;
        bought = true;
        // After a listing, the newcomer gets an equal share and the rest keep their proportions.
        const kept = held.filter((weight) => weight > 0).length / assets;
        return held.map((weight) => (weight > 0 ? weight * kept : 1 / assets));
      },
    };
  },
});
