// What an account earns and pays over a period, on its cash and positions as they stood at the start.
import { DUST } from "../execution/sizing.js";
import type { NoticeLog } from "../notice-log.js";
import type { Settings } from "../settings.js";
import type { Strategy } from "../strategy/strategy.js";
import type { Ledger } from "./ledger.js";
import { hasShort } from "./margin.js";

// Fees alone can leave a smaller debt than this share of wealth, which is no reason to warn.
const SLIGHT_DEBT = 0.01;

export const gainOver = (years: number, rate: number | null) =>
  rate === null ? 0 : (1 + rate) ** years - 1;

/** Charges the margin rate on debt, and the borrow rate on each short position at `prices`. */
export function chargeBorrowing(
  ledger: Ledger,
  years: number,
  prices: Float64Array,
  debt: number,
  { marginRate, cashRate, borrowRate }: Settings,
  { credit }: Strategy,
  notices: NoticeLog,
): void {
  const { quantities, wealth } = ledger;
  // A strategy's own credit rate was charged when the period opened.
  const debtRate = credit?.rate ? 0 : (marginRate ?? cashRate);
  if (debtRate && debt > DUST * wealth) ledger.chargeInterest(-1, debt * gainOver(years, debtRate));
  const fee = gainOver(years, borrowRate);
  for (let i = 0; fee > 0 && i < quantities.length; i++)
    if (quantities[i] < 0 && prices[i] > 0)
      ledger.chargeInterest(i, -quantities[i] * prices[i] * fee);
  if (
    (debtRate === null && debt > SLIGHT_DEBT * wealth) ||
    (borrowRate === null && hasShort(quantities))
  )
    notices.add(
      "free-borrowing",
      "The account borrowed at no charge, which flatters it. --margin-rate is the rate on cash, and --borrow-rate the rate on short positions",
    );
}
