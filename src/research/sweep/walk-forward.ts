// Settings are chosen on a trailing window and traded on the next, all in one account.
import { HOLD, type Strategy } from "../../engine/strategy/strategy.js";
import type { Market, Rows } from "../../market/market.js";
import { InputError } from "../../support/errors.js";

export interface Fold {
  /** The first and last row to choose on. */
  readonly train: Rows;
  /** The first and last row to trade. Its first decision is made where the training ends. */
  readonly test: Rows;
}

/** `train` and `test` count periods. No fold trades before row `from`, and the last may be short. */
export function foldsOf(market: Market, train: number, test: number, from = 0): Fold[] {
  const last = market.rows - 1;
  const first = Math.max(train, from);
  if (last <= train) {
    throw new InputError(
      `--walk-forward trains on ${train} periods, and ${market.name} has only ${last}, which leaves none to trade. Give a shorter --train.`,
    );
  }
  return Array.from({ length: Math.ceil((last - first) / test) }, (_, k) => {
    const start = first + k * test;
    return { train: [start - train, start], test: [start, Math.min(last, start + test)] };
  });
}

/**
 * Trades `choices[k]` in fold k, for a run that starts with the first fold. A new choice is warmed
 * up on its training rows and inherits the holdings, so the engine charges the switch like any
 * other trade. `lookback` must not depend on the choices, or later ones would shape earlier trades.
 */
export function switching(
  choices: readonly Strategy[],
  [{ train, test }]: readonly Fold[],
  lookback: number,
): Strategy {
  const { name, credit, sortsAssets } = choices[0];
  const choose = (period: number) =>
    choices[Math.min(Math.floor((period - 1) / (test[1] - test[0])), choices.length - 1)];
  return {
    name,
    params: {},
    hindsight: false,
    holdsCash: choices.some((choice) => choice.holdsCash),
    credit,
    lookback,
    sortsAssets,
    // A benchmark is among the traded assets only if it is named here.
    requires: [...new Set(choices.flatMap((choice) => choice.requires ?? []))],
    columns: [...new Set(choices.flatMap((choice) => choice.columns ?? []))],
    history: Math.max(...choices.map((choice) => choice.history ?? 0)),
    succession: { rows: train[1] - train[0] + 1, choose },
    // Until the first choice takes over, at the first decision.
    start: () => ({ keeps: [], decide: () => HOLD }),
  };
}
