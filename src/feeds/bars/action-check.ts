// Whether an asset's price bears out the actions that are said to take effect with it.
import { ActionCalendar, type PendingAction } from "../../market/actions.js";
import type { Listing } from "../feed.js";

export type KnownAction = PendingAction & Listing;

// These three are logarithms of price ratios.
// An action with less effect than this can hide in a day's own move, so it is never refused.
const CLEAR_EFFECT = 0.1;
const FAINT_EFFECT = 0.03;
const WILD_MOVE = 0.25;

const rounded = (value: number) => Number(value.toPrecision(6));

function describe({ split, dividend }: KnownAction): string {
  const parts = [
    split !== 1 && `split of ${rounded(split)} for 1`,
    dividend > 0 && `dividend of ${rounded(dividend)}`,
  ];
  return parts.filter(Boolean).join(" and ") || "action";
}

/**
 * The actions to apply to one asset that went from `before` to `price`. `tell` hears the end of a
 * sentence about that move. Only what a venue has listed is ever left out.
 */
export function checkActions(
  due: readonly KnownAction[],
  [before, price]: readonly [number, number],
  priceOf: (symbol: string) => number,
  tell: (text: string) => void,
): KnownAction[] {
  const total = (actions: readonly KnownAction[]) =>
    new ActionCalendar(actions.map((action) => ({ ...action, asset: 0 }))).due(
      Infinity,
      Float64Array.of(price),
    )?.[0] ?? { split: 1, dividend: 0 };
  /** The holder's log return. */
  const moveWith = (actions: readonly KnownAction[]) => {
    const { split, dividend } = total(actions);
    return Math.log((split * (price + dividend)) / before);
  };

  let kept = [...due];
  for (const listed of due) {
    const others = kept.filter((other) => other !== listed);
    let action = listed;
    if (listed.spinOff) {
      const { symbol, shares } = listed.spinOff;
      const worth = shares * priceOf(symbol);
      const { split, dividend } = total(others);
      action = { ...listed, dividend: worth || Math.max(0, before / split - dividend - price) };
      kept = [...others, action];
      tell(
        `as it spun off ${symbol}. No shares of that are booked: ${rounded(action.dividend)} a share is paid as a dividend, going by ${worth ? `the price of ${symbol}` : "the fall in price"}`,
      );
      continue;
    }
    const other = { ...listed, split: listed.otherSplit ?? listed.split };
    if (Math.abs(moveWith([...others, other])) < Math.abs(moveWith(kept))) action = other;
    const [applied, without] = [moveWith([...others, action]), moveWith(others)];
    const effect = Math.abs(applied - without);
    const unseen = Math.abs(without) < Math.abs(applied);
    const refused = listed.listed && unseen && effect > CLEAR_EFFECT;
    kept = refused ? others : [...others, action];
    if (refused) tell(`which does not show its listed ${describe(action)}. That is not applied`);
    else if (effect > FAINT_EFFECT && (unseen || Math.abs(applied) > WILD_MOVE))
      tell(`which does not agree with its ${describe(action)}. That is applied all the same`);
  }
  return kept;
}
