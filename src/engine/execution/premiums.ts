// Premiums that a strategy pays on each share that it holds, such as for insurance.
import { sum } from "../../math/vector.js";
import type { Balances, Ledger } from "../account/ledger.js";
import type { Target } from "../account/target.js";
import type { Listings } from "../listings.js";
import type { Sizer } from "./sizer.js";
import { DUST } from "./sizing.js";

const MOST_STEPS = 8;

/** A decision's premiums: the money for each asset, and that money for each adjusted share. */
export interface Premiums {
  readonly amounts: Float64Array;
  readonly byShare: Float64Array;
}

/** Spreads each premium over the shares that the target would hold if every asset could trade. */
export function premiumsByShare(
  target: Target,
  amounts: Float64Array,
  sizer: Sizer,
  { wealth }: Balances,
  { adjusted }: Listings,
): Float64Array {
  const byShare = new Float64Array(amounts.length);
  const [sizing, net = 0] = sizer.unhindered(target, sum(amounts)) ?? [];
  for (let k = 0; sizing && k < sizing.count; k++) {
    const i = sizing.assets[k];
    const meant = sizing.weights[k] * Math.max(DUST * wealth, net);
    if (meant > 0) byShare[i] = (amounts[i] * adjusted[i]) / meant;
  }
  return byShare;
}

/**
 * The cash to set aside for premiums. They depend on what is bought, and what is bought depends on
 * them, so the secant method solves for both.
 */
export function reserveFor(
  target: Target,
  { amounts, byShare }: Premiums,
  sizer: Sizer,
  { values, wealth }: Balances,
  { adjusted }: Listings,
): number {
  const rates = byShare.map((premium, i) => premium && premium / adjusted[i]);
  const shortfall = (reserve: number) => {
    let owed = rates.reduce((total, rate, i) => total + (values[i] && rate * values[i]), 0);
    const sizing = sizer.estimate(target, reserve);
    for (let k = 0; sizing && k < sizing.count; k++)
      owed += rates[sizing.assets[k]] * sizing.amounts[k];
    return owed - reserve;
  };
  let reserve = sum(amounts);
  let gap = shortfall(reserve);
  for (let step = 0, slope = -1; step < MOST_STEPS && Math.abs(gap) > DUST * wealth; step++) {
    const next = Math.min(wealth, Math.max(0, reserve - gap / slope));
    const nextGap = shortfall(next);
    slope = Math.min(-1, (nextGap - gap) / (next - reserve) || -1);
    [reserve, gap] = [next, nextGap];
  }
  return reserve;
}

/** Pays the premiums on the shares now held, without taking cash below `floor`. */
export function payPremiums(
  { byShare }: Premiums,
  floor: number,
  ledger: Ledger,
  { prices, adjusted }: Listings,
): void {
  const owed = ledger.quantities.map(
    (quantity, i) => quantity && (byShare[i] * quantity * prices[i]) / adjusted[i],
  );
  // Closed assets and lots can keep the sales from raising enough.
  const short = floor + sum(owed) - ledger.cash;
  if (short > 10 * DUST * ledger.wealth) ledger.deposit(short);
  for (let i = 0; i < owed.length; i++) if (owed[i] > 0) ledger.payPremium(i, owed[i]);
  ledger.roundUpTo(floor);
}
