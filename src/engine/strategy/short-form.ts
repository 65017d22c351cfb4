// Runs a strategy that has only `decide`. The engine keeps its history, so listings cost it nothing.
import { bySymbol } from "../../market/bar.js";
import { InputError } from "../../support/errors.js";
import type { Settings } from "../settings.js";
import { parentOf } from "./parent-run.js";
import { type Account, type Context, type Decision, HOLD, type Trader } from "./strategy.js";

/** What a strategy in the short form is shown at each decision. */
export interface Situation extends Account {
  /** The assets that can be given a weight. `prices` and `columns` follow this order. */
  readonly symbols: readonly string[];
  /** The weights held. */
  readonly holdings: Readonly<Record<string, number>>;
  readonly settings: Settings;
  /** A symbol's recent adjusted closes, or its values in a column: oldest first, and today's last. */
  history(symbol: string, column?: string): number[];
  /** Adds to the run's warnings. Repeats of a message are counted. */
  warn(message: string): void;
}

function historyOf(context: Context, rows: number): Situation["history"] {
  const parent = parentOf(context);
  let assets: Map<string, number> | undefined;
  return (symbol, name) => {
    if (rows === 0 || !parent)
      throw new InputError("To call history(), declare how far back it goes, as in history: 20.");
    const { history, listings } = parent;
    const column = name === undefined ? -1 : history.columns.indexOf(name);
    if (name !== undefined && column < 0)
      throw new InputError(`To read the column ${name}, declare it, as in columns: ["${name}"].`);
    assets ??= new Map(listings.symbols.map((known, i) => [known, i]));
    const asset = assets.get(symbol);
    if (asset === undefined || listings.prices[asset] === 0) return [];
    const values: number[] = [];
    for (let age = Math.min(rows, history.lengthOf(asset)) - 1; age >= 0; age--)
      values.push(column < 0 ? history.price(asset, age) : history.value(column, asset, age));
    return values;
  };
}

export function shortTrader(
  context: Context,
  rows: number,
  decide: (situation: Situation) => Decision | null,
): Trader {
  const { symbols, warn } = context;
  let held: Float64Array;
  // Getters, so that a strategy pays only for what it reads.
  const situation = {
    symbols,
    warn,
    history: historyOf(context, rows),
    get holdings() {
      return bySymbol(symbols, held, () => true);
    },
    get settings() {
      return context.settings;
    },
  };
  return {
    keeps: [],
    decide(holdings, account) {
      held = holdings;
      const decision = decide(Object.assign(situation, account));
      return decision === null ? HOLD : decision;
    },
  };
}
