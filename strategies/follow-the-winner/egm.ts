import { defineStrategy, dot, keep, normalize, param, uniform } from "trimtab";
import { cappedExp } from "./exp.js";

export const egm = defineStrategy({
  name: "egm",
  description: "EG on a moving average of its gradients",
  source:
    "Li, Zheng, Chen, Wang and Xu (2022), Exponential gradient with momentum for online portfolio selection",
  params: {
    eta: param.number({ description: "learning rate (η)", default: 0.05, min: 0, max: 100 }),
    momentum: param.number({
      description: "the average's weight on earlier gradients (μ)",
      default: 0.99,
      min: 0,
      max: 1,
    }),
  },
  start({ assets }, { eta, momentum }) {
    const weights = uniform(assets);
    // Of the gradients less 1. That changes no weight, and makes a newcomer's 0 neutral.
    const average = new Float64Array(assets);
    return {
      keeps: [keep.weights(weights), keep.values(average)],
      observe(relatives) {
        const inverse = 1 / dot(weights, relatives);
        for (let i = 0; i < assets; i++) {
          average[i] = momentum * average[i] + (1 - momentum) * (relatives[i] * inverse - 1);
          weights[i] *= cappedExp(eta * average[i]);
        }
        normalize(weights);
      },
      decide: () => weights,
    };
  },
});
