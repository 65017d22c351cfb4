// Splits and dividends, and the bar at which each takes effect.
import { InputError } from "../support/errors.js";

/** A split, a dividend, or both. */
export interface CorporateAction {
  /** The start of its ex-date, in epoch milliseconds. */
  readonly time: number;
  readonly symbol: string;
  /** New shares for each old one; 1 for none. */
  readonly split: number;
  /** Cash for each new share; 0 for none. */
  readonly dividend: number;
}

/** All that has happened to one asset since its last price. */
export interface Adjustment {
  readonly asset: number;
  readonly split: number;
  readonly dividend: number;
}

/** An action that waits for its asset's next price. */
export interface PendingAction extends Adjustment {
  readonly time: number;
}

export const isSoundAction = ({ split, dividend }: Omit<Adjustment, "asset">) =>
  split > 0 && split < Infinity && dividend >= 0 && dividend < Infinity;

export function checkAction(place: string, action: Omit<CorporateAction, "time">): void {
  if (isSoundAction(action)) return;
  throw new InputError(
    `${place}: the split of ${action.symbol} must be above 0 and its dividend at least 0; got ${action.split} and ${action.dividend}.`,
  );
}

/** Holds each action until its asset's first price on or after its ex-date. */
export class ActionCalendar {
  /** Latest first, so that the next is popped. */
  private readonly coming: PendingAction[];
  private unpriced: PendingAction[] = [];

  constructor(actions: readonly PendingAction[] = []) {
    this.coming = actions.toSorted((a, b) => b.time - a.time);
  }

  static of(symbols: readonly string[], actions: readonly CorporateAction[]): ActionCalendar {
    const columns = new Map(symbols.map((symbol, i) => [symbol, i]));
    return new ActionCalendar(
      actions.flatMap(({ symbol, ...action }) => {
        const asset = columns.get(symbol);
        return asset === undefined ? [] : { asset, ...action };
      }),
    );
  }

  get pending(): PendingAction[] {
    return [...this.unpriced, ...this.coming.toReversed()];
  }

  add(action: PendingAction): void {
    this.coming.push(action);
    this.coming.sort((a, b) => b.time - a.time);
  }

  /** What takes effect with the bar at `prices[offset…]`. An undated bar is later than any action. */
  due(
    time: number,
    prices: Float64Array,
    offset = 0,
    priceTimes?: Float64Array,
  ): Adjustment[] | undefined {
    const { coming } = this;
    while (coming.length > 0 && !(coming[coming.length - 1].time > time))
      this.unpriced.push(...coming.splice(-1));
    if (this.unpriced.length === 0) return undefined;
    const isPriced = ({ asset, time: from }: PendingAction) =>
      prices[offset + asset] > 0 && !(priceTimes && priceTimes[asset] < from);
    const priced = this.unpriced.filter(isPriced);
    this.unpriced = this.unpriced.filter((action) => !isPriced(action));
    return priced.length > 0 ? combine(priced) : undefined;
  }
}

/** One adjustment for each asset. On one date the split comes first, whichever was listed first. */
function combine(actions: PendingAction[]): Adjustment[] {
  const totals = new Map<number, Adjustment>();
  actions.sort(
    (a, b) => a.asset - b.asset || a.time - b.time || Number(a.split === 1) - Number(b.split === 1),
  );
  for (const { asset, split, dividend } of actions) {
    const earlier = totals.get(asset) ?? { split: 1, dividend: 0 };
    totals.set(asset, {
      asset,
      split: earlier.split * split,
      dividend: earlier.dividend / split + dividend,
    });
  }
  return [...totals.values()];
}
