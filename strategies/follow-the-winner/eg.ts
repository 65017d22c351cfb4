import { defineStrategy, dot, keep, normalize, param, uniform } from "trimtab";
import { cappedExp } from "./exp.js";

// Apart from the closure: V8 keeps arguments in registers, but reloads captured arrays in a loop.
function tilt(weights: Float64Array, relatives: Float64Array, eta: number): void {
  const rate = eta / dot(weights, relatives);
  // Taking η off every exponent changes no weight.
  for (let i = 0; i < weights.length; i++) weights[i] *= cappedExp(rate * relatives[i] - eta);
  normalize(weights);
}

export const eg = defineStrategy({
  name: "eg",
  description: "Tilts towards the last period's winners by an exponentiated gradient",
  source:
    "Helmbold, Schapire, Singer and Warmuth (1998), On-line portfolio selection using multiplicative updates",
  params: {
    eta: param.number({ description: "learning rate (η)", default: 0.05, min: 0, max: 100 }),
  },
  start({ assets }, { eta }) {
    const weights = uniform(assets);
    return {
      keeps: [keep.weights(weights)],
      observe: (relatives) => tilt(weights, relatives, eta),
      decide: () => weights,
    };
  },
});
