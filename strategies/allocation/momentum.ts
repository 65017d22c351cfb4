import { defineStrategy, InputError, keep, param, uniform, Window } from "trimtab";
import { returnWindow } from "./allocator.js";

const TIE = 1e-10;

export const momentum = defineStrategy({
  name: "momentum",
  description: "Holds the assets that rose most, leaving out the latest periods",
  source: "Jegadeesh and Titman (1993), Returns to buying winners and selling losers",
  params: {
    window: param.integer({ description: returnWindow.description, default: 252, min: 1 }),
    skip: param.integer({
      description: "the latest periods of the window, which do not count",
      default: 21,
      min: 0,
    }),
    top: param.integer({ description: "how many assets to hold", default: 5, min: 1 }),
  },
  lookback({ window, skip }) {
    if (skip < window) return window;
    throw new InputError(
      `momentum: parameter skip must be below window; got skip=${skip} and window=${window}. Lower skip or raise window.`,
    );
  },
  start({ assets, prices }, { window, skip, top }) {
    const history = new Window(window + 1, assets);
    const equal = uniform(assets);
    const count = Math.min(top, assets);
    history.push(prices);
    return {
      keeps: [keep.rows(history, "prices")],
      observe: (_, latest) => history.push(latest),
      decide() {
        if (!history.full) return equal;
        const first = history.ago(window);
        const scores = history.ago(skip).map((price, i) => Math.log(price / first[i]));
        const target = new Float64Array(assets);
        for (let taken = 0; taken < count; taken++) {
          const highest = scores.reduce((most, score) => Math.max(most, score));
          const best = scores.findIndex((score) => score >= highest - TIE);
          target[best] = 1 / count;
          scores[best] = -Infinity;
        }
        return target;
      },
    };
  },
});
