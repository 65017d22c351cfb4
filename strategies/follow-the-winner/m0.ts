import { defineStrategy, keep, normalize, param } from "trimtab";
import { best } from "../ties.js";

export const m0 = defineStrategy({
  name: "m0",
  description: "Weights each asset by how often it has been the period's best",
  source:
    "Borodin, El-Yaniv and Gogan (2000), On the competitive theory and practice of portfolio selection",
  params: {
    beta: param.number({
      description: "the count that every asset starts with (β)",
      default: 0.5,
      above: 0,
    }),
  },
  start({ assets }, { beta }) {
    const counts = new Float64Array(assets).fill(beta);
    const weights = new Float64Array(assets);
    return {
      keeps: [keep.values(counts)],
      observe(relatives) {
        counts[best(relatives)]++;
      },
      decide() {
        weights.set(counts);
        return normalize(weights);
      },
    };
  },
});
