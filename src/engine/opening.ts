// An account that a run takes over, in place of its capital.

import { cashLabel } from "../market/cash-label.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { Settings } from "./settings.js";
import type { Opening } from "./strategy/parent-run.js";
import type { Strategy } from "./strategy/strategy.js";
import type { Source } from "./summary.js";

export interface Holdings {
  /** What to call them in a message. */
  readonly name: string;
  readonly cash: number;
  readonly quantities: ReadonlyMap<string, number>;
}

export function openingOf(
  held: Holdings,
  { name, symbols }: Source,
  strategy: Strategy,
  { maxLeverage }: Settings,
): Opening {
  const quantities = new Float64Array(symbols.length);
  for (const [symbol, quantity] of held.quantities) {
    const alike = symbols.filter((known) => known.toLowerCase() === symbol.toLowerCase());
    const asset = symbols.indexOf(alike.length === 1 ? alike[0] : symbol);
    if (asset >= 0) quantities[asset] += quantity;
    else if (quantity !== 0) {
      throw new InputError(
        `${held.name} holds ${symbol}, but ${name} has no prices for it.${suggest(symbol, symbols)} Add its prices, or take it out of the holdings.`,
      );
    }
  }
  if (maxLeverage !== null) return { cash: held.cash, quantities };
  const short = quantities.findIndex((quantity) => quantity < 0);
  if (short >= 0)
    throw new InputError(
      `${held.name} is short of ${symbols[short]}. Give --max-leverage to allow short positions.`,
    );
  if (held.cash < 0 && !strategy.credit?.limit)
    throw new InputError(
      `${held.name}: ${cashLabel(symbols)} is negative, and ${strategy.name} does not borrow. Give --max-leverage to allow a debt.`,
    );
  return { cash: held.cash, quantities };
}
