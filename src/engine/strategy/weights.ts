import { keep } from "../../math/keep.js";
import { param } from "../../support/param.js";
import { defineStrategy } from "./define.js";
import { parentOf } from "./parent-run.js";
import { type Context, HOLD } from "./strategy.js";

/** The weights at this bar of the assets that the strategy is not shown, since they cannot be held. */
function weightsOfOthers(context: Context, column: string): Map<string, number> | undefined {
  const parent = parentOf(context);
  if (!parent || parent.replayedTime !== undefined) return undefined;
  const { listings } = parent;
  if (context.assets === listings.symbols.length) return undefined;
  const others = listings.symbols
    .map((symbol, i) => [symbol, listings.columnValue(column, i)] as const)
    .filter(([symbol, weight]) => !Number.isNaN(weight) && !context.symbols.includes(symbol));
  return others.length > 0 ? new Map(others) : undefined;
}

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
  start(context, { column }) {
    const { assets, symbols, columns, warn } = context;
    const values = columns[column];
    const row = new Float64Array(assets);
    const latest = { row, due: false, others: undefined as Map<string, number> | undefined };
    function observe(): void {
      const others = weightsOfOthers(context, column);
      let first = 0;
      while (first < assets && Number.isNaN(values[first])) first++;
      if (first === assets && !others) return;
      for (let i = 0; i < assets; i++) row[i] = values[i] || 0;
      latest.others = others;
      latest.due = true;
    }
    observe();
    return {
      keeps: [
        keep.custom(latest, (before, change) => {
          // A row at this very bar outranks one that has waited for a decision.
          if (latest.due) return;
          Object.assign(latest, { due: before.due, others: before.others });
          for (const [i, symbol] of symbols.entries()) row[i] = before.others?.get(symbol) ?? 0;
          change.gather(before.row, row);
        }),
      ],
      observe,
      decide() {
        if (!latest.due) return HOLD;
        latest.due = false;
        for (const [symbol, weight] of latest.others ?? [])
          if (weight !== 0 && !symbols.includes(symbol))
            warn(
              `${symbol} has a weight at a time when it cannot be held, so that is left in cash`,
            );
        return row;
      },
    };
  },
});
