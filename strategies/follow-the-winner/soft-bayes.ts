import { defineStrategy, dot, keep, normalize, param, uniform } from "trimtab";

export const softBayes = defineStrategy({
  name: "soft-bayes",
  description: "Lets its weights drift a part of the way that prices would take them",
  source:
    "Orseau, Lattimore and Legg (2017), Soft-Bayes: Prod for mixtures of experts with log-loss",
  params: {
    eta: param.number({ description: "learning rate (η)", default: 0.05, above: 0, max: 1 }),
  },
  start({ assets }, { eta }) {
    const weights = uniform(assets);
    return {
      keeps: [keep.weights(weights)],
      observe(relatives) {
        const rate = eta / dot(weights, relatives);
        for (let i = 0; i < assets; i++) weights[i] *= 1 - eta + rate * relatives[i];
        normalize(weights);
      },
      decide: () => weights,
    };
  },
});
