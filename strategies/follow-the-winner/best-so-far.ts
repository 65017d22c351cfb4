import { addScaled, defineStrategy, keep, uniform, Window } from "trimtab";
import { leaderWindow } from "../params.js";
import { best } from "../ties.js";

export const bestSoFar = defineStrategy({
  name: "best-so-far",
  description: "Holds the one asset that has grown most so far",
  source:
    "Follow the leader among single assets; see Li and Hoi (2014), Online portfolio selection: a survey",
  params: { window: leaderWindow },
  start({ assets }, { window }) {
    const growth = new Float64Array(assets);
    const recent = new Window(Math.max(window, 1), assets);
    const weights = uniform(assets);
    return {
      keeps: [keep.values(growth), keep.rows(recent, 0)],
      observe(relatives) {
        const logs = recent.advance();
        if (window > 0) addScaled(growth, logs, -1);
        for (let i = 0; i < assets; i++) logs[i] = Math.log(relatives[i]);
        addScaled(growth, logs, 1);
      },
      decide() {
        if (recent.length > 0) weights.fill(0)[best(growth)] = 1;
        return weights;
      },
    };
  },
});
