// The parameters that a model's strategy and `track` have in common.
import { param } from "../support/param.js";
import { floorParam, floorRule, targetParam, targetRule } from "./lines.js";

export const MEAN_VARIANCE_PARAMS = {
  window: param.integer({ description: "rows of prices to estimate from", default: 50, min: 3 }),
  mode: param.choice(["at-least", "exact"], {
    description: "whether the return may exceed the target",
    default: "at-least",
  }),
  target: targetParam,
  maxWeight: param.number({
    description: "the most in any one asset",
    default: 1,
    above: 0,
    max: 1,
  }),
  moments: param.choice(["prices", "returns"], {
    description: "estimate from prices over their maximum, or from returns",
    default: "prices",
  }),
  shrinkage: param.choice(["none", "ledoit-wolf"], {
    description: "shrinks the covariance",
    default: "none",
    needs: { moments: ["returns"] },
  }),
  solver: param.choice(["active-set", "lvi-pdnn"], {
    description: "lvi-pdnn is the paper's neural network",
    default: "active-set",
  }),
  gain: param.number({
    description: "the network's speed (γ)",
    default: 1e10,
    above: 0,
    max: 1e12,
    needs: { solver: ["lvi-pdnn"] },
  }),
};

export const INSURANCE_PARAMS = {
  window: param.integer({
    description: "rows of prices to measure risk over",
    default: 30,
    min: 2,
  }),
  floor: floorParam,
  zeta: param.number({
    description: "the fixed premium on a share, at each step (ζ)",
    default: 0,
    min: 0,
  }),
  theta: param.number({
    description: "the premium on a share for each unit of variance (θ)",
    default: 0.1,
    min: 0,
  }),
  solver: param.choice(["exact", "bas"], {
    description: "bas is the paper's beetle antennae search",
    default: "exact",
  }),
};

/** The parameters of the two models that move with time, and what reads their targets and floors. */
export const MODEL_PARAMS = {
  meanVariance: MEAN_VARIANCE_PARAMS,
  insurance: INSURANCE_PARAMS,
  targetRule,
  floorRule,
};
