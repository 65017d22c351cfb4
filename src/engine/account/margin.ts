// The one rule for borrowing. It comes from --max-leverage, or else from the strategy's own credit.
import type { Settings } from "../settings.js";
import type { Strategy } from "../strategy/strategy.js";

export interface Margin {
  /** Whether positions may be short, and cash may take up whatever the orders leave. */
  readonly signed: boolean;
  /** The most gross exposure that a target may have, as a share of wealth. */
  readonly limit: number;
  /** A strategy's credit limit, as a share of wealth. Debt above it is repaid at the next close. */
  readonly credit: number;
}

export function marginOf({ maxLeverage }: Settings, strategy: Pick<Strategy, "credit">): Margin {
  if (maxLeverage !== null) return { signed: true, limit: maxLeverage, credit: 0 };
  const credit = strategy.credit?.limit ?? 0;
  return { signed: false, limit: 1 + credit, credit };
}

export function grossOf(values: Float64Array): number {
  let gross = 0;
  for (let i = 0; i < values.length; i++) gross += Math.abs(values[i]);
  return gross;
}

export function hasShort(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] < 0) return true;
  return false;
}
