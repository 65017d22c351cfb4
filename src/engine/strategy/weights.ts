import { keep } from "../../math/keep.js";
import { param } from "../../support/param.js";
import { defineStrategy } from "./define.js";
import { HOLD } from "./strategy.js";

/** Trades the weights in a column. A bar at which the column has any value is a row of the table. */
export const weights = defineStrategy({
  name: "weights",
  description: "Trades the weights in a column, and holds between its rows",
  source: "Trimtab's own",
  params: {
    column: param.string({ description: "the column that has the weights", default: "weight" }),
  },
  holdsCash: true,
  columns: ({ column }) => [column],
  start({ assets, columns }, { column }) {
    const values = columns[column];
    const latest = { weights: new Float64Array(assets), due: false };
    function observe(): void {
      let first = 0;
      while (first < assets && Number.isNaN(values[first])) first++;
      if (first === assets) return;
      for (let i = 0; i < assets; i++) latest.weights[i] = values[i] || 0;
      latest.due = true;
    }
    observe();
    return {
      keeps: [
        // A row at this very bar may name a newcomer, and so outranks the one from before.
        keep.custom(latest, (before, change) => {
          if (latest.due) return;
          change.gather(before.weights, latest.weights);
          latest.due = before.due;
        }),
      ],
      observe,
      decide() {
        const { due } = latest;
        latest.due = false;
        return due ? latest.weights : HOLD;
      },
    };
  },
});
