import { defineStrategy, keep, param } from "trimtab";
import { AnticorExperts } from "./anticor-experts.js";

const source = "Borodin, El-Yaniv and Gogan (2004), Can we learn to beat the best stock";
const params = {
  window: param.integer({
    description: "the longest window; there is an expert for each from 2",
    default: 30,
    min: 2,
    max: 500,
  }),
};

export const anticor1 = defineStrategy({
  name: "anticor-1",
  description: "Moves weight from recent winners to the laggards that they lead",
  source,
  params,
  memory: (assets, { window }) => 8 * assets ** 2 * (window - 1),
  start({ assets }, { window }) {
    const experts = new AnticorExperts(assets, window, false);
    const target = new Float64Array(assets);
    return {
      keeps: [experts],
      observe: (relatives) => experts.observe(relatives),
      decide: () => experts.mix(experts.wealth, target),
    };
  },
});

export const anticor2 = defineStrategy({
  name: "anticor-2",
  description: "Runs Anticor again on the returns of Anticor's own experts",
  source,
  params,
  memory: (assets, { window }) => 8 * assets ** 2 * (window - 1),
  start({ assets }, { window }) {
    const first = new AnticorExperts(assets, window, true);
    // Its assets are the first set's experts, which no listing changes.
    const upper = { second: new AnticorExperts(window - 1, window, true) };
    const shares = new Float64Array(window - 1);
    const target = new Float64Array(assets);
    return {
      keeps: [first, keep.whole(upper)],
      observe(relatives) {
        first.observe(relatives);
        upper.second.observe(first.returns);
      },
      decide: () => first.mix(upper.second.mix(upper.second.wealth, shares), target),
    };
  },
});
