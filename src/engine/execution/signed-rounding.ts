// Lots and a minimum order for an account that may borrow, where no purchase has to fit the cash.

import { type Balances, tidy } from "../account/ledger.js";
import type { Settings } from "../settings.js";
import type { CostModel } from "./cost-model.js";
import type { Intents } from "./intents.js";
import { LOT_SLACK } from "./rounding.js";
import { DUST, type Sizing } from "./sizing.js";

/**
 * Adds the trades to `intents`, sales first. `net` is the wealth that they were sized to leave. Sales
 * that `raiseCash` are rounded up and never skipped.
 */
export function roundSignedOrders(
  sizing: Sizing,
  net: number,
  { lots, quantities }: Balances,
  costModel: CostModel,
  prices: Float64Array,
  { minOrder, rounding, maxWeight }: Pick<Settings, "minOrder" | "rounding" | "maxWeight">,
  raiseCash: boolean,
  intents: Intents,
): void {
  const { fee, bids, asks, buyRate, sellRate } = costModel;
  const wealth = sizing.free + sizing.fixed;
  const dust = DUST * wealth;
  for (const sign of [-1, 1]) {
    const pressed = raiseCash && sign < 0;
    for (let k = 0; k < sizing.count; k++) {
      if (!(sign * sizing.amounts[k] > 0)) continue;
      const asset = sizing.assets[k];
      const [lot, held] = [lots?.[asset] ?? 0, quantities[asset]];
      let quantity = (sign * sizing.amounts[k]) / prices[asset];
      if (sizing.weights[k] === 0) quantity = Math.abs(held);
      else if (lot && pressed) quantity = Math.min(held, tidy(Math.ceil(quantity / lot) * lot));
      else if (lot) {
        const whole = Math.floor((quantity / lot) * LOT_SLACK);
        const further = Math.abs(held + sign * (whole + 1) * lot) * prices[asset];
        const nearer = rounding === "nearest" && quantity / lot > whole + 0.5;
        const capped = further > (maxWeight ?? Infinity) * net;
        quantity = tidy((whole + Number(nearer && !capped)) * lot);
      }
      const price = sign < 0 ? bids[asset] : asks[asset];
      const value = quantity * price;
      if (!(value > fee + dust) || (!pressed && value < minOrder - dust)) continue;
      const impact = costModel.impactOf(asset, sign * quantity * prices[asset]);
      const rate = sign < 0 ? sellRate : buyRate;
      intents.add(asset, sign * quantity, price, rate * value + fee + impact);
    }
  }
}
