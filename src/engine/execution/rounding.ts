// Turns ideal trades into ones that respect lots and a minimum order, and that cash can pay for.

import { type Balances, tidy } from "../account/ledger.js";
import type { Listings } from "../listings.js";
import type { Settings } from "../settings.js";
import type { CostModel } from "./cost-model.js";
import type { Intents } from "./intents.js";
import { DUST, type Sizing } from "./sizing.js";

// A quantity that is a whole number of lots but for rounding error counts as one.
export const LOT_SLACK = 1 + 1e-13;
// Amounts closer than this share of wealth are a tie.
const TIE = 1e-9;

interface Trade {
  /** Its entry in the sizing. */
  readonly k: number;
  readonly asset: number;
  readonly ideal: number;
  quantity: number;
}

interface Terms extends Pick<Settings, "minOrder" | "rounding" | "maxWeight"> {
  /** The least cash to leave, and whether the target means to be in debt. */
  readonly floor: number;
  readonly borrows: boolean;
}

/** Adds the trades to `intents`, sales first. Returns the share of wealth that they failed to invest. */
export function roundOrders(
  sizing: Sizing,
  account: Balances,
  costModel: CostModel,
  { prices, symbols }: Listings,
  { minOrder, rounding, maxWeight, floor, borrows }: Terms,
  intents: Intents,
): number {
  const lots = account.lots ?? new Float64Array(prices.length);
  const { fee, bids, asks, buyRate, sellRate } = costModel;
  const impactOf = (asset: number, quantity: number) =>
    costModel.impactOf(asset, quantity * prices[asset]);
  const wealth = sizing.free + sizing.fixed;
  const dust = DUST * wealth;
  const down = (asset: number, quantity: number) =>
    lots[asset] ? tidy(Math.floor((quantity / lots[asset]) * LOT_SLACK) * lots[asset]) : quantity;
  const up = (asset: number, quantity: number) =>
    lots[asset] ? tidy(Math.ceil(quantity / lots[asset]) * lots[asset]) : quantity;
  const worthwhile = (value: number) => value >= minOrder - dust && value > fee + dust;
  // Impact is reckoned at the ideal size, which no smaller purchase exceeds.
  const unitImpacts = new Map<number, number>();
  const unitCost = (asset: number) => asks[asset] * (1 + buyRate) + (unitImpacts.get(asset) ?? 0);
  const place = (trades: Trade[], sign: number, at: Float64Array, rate: number) => {
    for (const { asset, quantity } of trades) {
      if (!(quantity > 0)) continue;
      intents.add(
        asset,
        sign * quantity,
        at[asset],
        rate * (quantity * at[asset]) + fee + impactOf(asset, sign * quantity),
      );
    }
  };
  /** Furthest from its target first, so that the order of the columns decides nothing. */
  const inTurn = (trades: Trade[]) => {
    const gap = ({ k, asset, quantity }: Trade) =>
      Math.abs(sizing.amounts[k]) - quantity * prices[asset];
    return trades.toSorted((a, b) => {
      const lead = gap(b) - gap(a);
      if (Math.abs(lead) > TIE * wealth) return lead;
      return symbols[a.asset] < symbols[b.asset] ? -1 : 1;
    });
  };

  let buys: Trade[] = [];
  const tooSmall: Trade[] = [];
  const sales: Trade[] = [];
  for (let k = 0; k < sizing.count; k++) {
    const asset = sizing.assets[k];
    const ideal = sizing.amounts[k] / prices[asset];
    if (ideal < 0) sales.push({ k, asset, ideal: -ideal, quantity: 0 });
    else {
      const whole = down(asset, ideal);
      if (costModel.coefficients && whole > 0)
        unitImpacts.set(asset, impactOf(asset, whole) / whole);
      (worthwhile(whole * asks[asset]) ? buys : tooSmall).push({
        k,
        asset,
        ideal: whole,
        quantity: 0,
      });
    }
  }

  let spare = intents.cash - floor;
  let net = sizing.free;
  for (const sale of spare < -dust ? inTurn(sales) : sales) {
    const { asset, ideal } = sale;
    const position = account.quantities[asset];
    // A sale that must raise cash is rounded up and never skipped as small.
    const pressed = spare < -dust;
    const rounded = Math.min(position, pressed ? up(asset, ideal) : down(asset, ideal));
    const quantity = sizing.weights[sale.k] === 0 ? position : rounded;
    const proceeds = quantity * bids[asset] * (1 - sellRate) - fee - impactOf(asset, -quantity);
    if (!(proceeds > 0 && (pressed || worthwhile(quantity * bids[asset])))) continue;
    sale.quantity = quantity;
    spare += proceeds;
    net -= quantity * prices[asset] - proceeds;
  }
  // Sales that are each too small for their fee can leave a debt, which larger ones then repay.
  for (const trade of spare < -dust ? inTurn([...sales, ...buys, ...tooSmall]).reverse() : []) {
    const { asset, quantity } = trade;
    const position = account.quantities[asset];
    // At the worst that a further share can do.
    const unit =
      bids[asset] * (1 - sellRate) - (position && (1.5 * impactOf(asset, -position)) / position);
    const charge = quantity > 0 ? 0 : fee;
    const more = Math.min(account.quantities[asset] - quantity, up(asset, (charge - spare) / unit));
    if (spare >= -dust || !(unit > 0 && more * unit > charge)) continue;
    trade.quantity =
      more === account.quantities[asset] - quantity ? account.quantities[asset] : quantity + more;
    spare += more * unit - charge;
    net -= more * (prices[asset] - unit) + charge;
    if (!sales.includes(trade)) sales.push(trade);
  }
  buys = buys.filter((buy) => buy.quantity === 0);
  place(sales, -1, bids, sellRate);

  // Every purchase shrinks alike to fit the cash; what rounding leaves over is then spent in turn.
  spare = intents.cash - floor;
  const wanted = buys.reduce((total, buy) => total + buy.ideal * unitCost(buy.asset), 0);
  const scale = Math.min(1, Math.max(0, (spare - fee * buys.length) / wanted));
  const grow = (buy: Trade, share: number) => {
    const cost = unitCost(buy.asset);
    const available = spare + (buy.quantity > 0 ? buy.quantity * cost + fee : 0);
    const quantity = down(buy.asset, Math.min(buy.ideal * share, (available - fee) / cost));
    if (quantity <= buy.quantity || !worthwhile(quantity * asks[buy.asset])) return;
    buy.quantity = quantity;
    spare = available - quantity * cost - fee;
  };
  for (const buy of buys) grow(buy, scale);
  if (scale < 1) for (const buy of inTurn(buys)) grow(buy, 1);

  // The fees leave less wealth than the trades were sized on, and so lower every target a little.
  for (const { asset, quantity } of buys)
    if (quantity > 0) net -= quantity * (unitCost(asset) - prices[asset]) + fee;
  const trim = (buy: Trade, weight: number) => {
    const { k, asset } = buy;
    const room = weight * (net + sizing.fixed) - sizing.held[k];
    if (buy.quantity * prices[asset] <= room + dust) return;
    const quantity = down(asset, room / prices[asset]);
    buy.quantity = worthwhile(quantity * asks[asset]) ? quantity : 0;
  };
  for (const buy of buys) trim(buy, sizing.weights[buy.k]);
  if (rounding === "nearest") {
    buys.push(...tooSmall.filter((buy) => buy.quantity === 0));
    const outlay = (asset: number, quantity: number) =>
      quantity && quantity * asks[asset] * (1 + buyRate) + fee + impactOf(asset, quantity);
    spare = intents.cash - (borrows ? floor : Math.max(0, floor));
    for (const { asset, quantity } of buys) spare -= outlay(asset, quantity);
    for (const buy of inTurn(buys)) {
      const { k, asset, quantity } = buy;
      const more = tidy(quantity + lots[asset]);
      const extra = outlay(asset, more) - outlay(asset, quantity);
      const nearer = sizing.amounts[k] > ((quantity + more) / 2) * prices[asset] + TIE * wealth;
      const left = net + sizing.fixed - (extra - lots[asset] * prices[asset]);
      const capped = sizing.held[k] + more * prices[asset] > (maxWeight ?? Infinity) * left + dust;
      if (
        !lots[asset] ||
        !nearer ||
        capped ||
        extra > spare + dust ||
        !worthwhile(more * asks[asset])
      )
        continue;
      buy.quantity = more;
      spare -= extra;
      net = left - sizing.fixed;
    }
    // The further lots cost wealth too, which can carry another purchase over the cap.
    if (maxWeight !== null) for (const buy of buys) trim(buy, maxWeight);
  }
  place(buys, 1, asks, buyRate);

  let idle = 0;
  for (let k = 0; k < sizing.count; k++) idle += sizing.amounts[k];
  for (let n = 0; n < intents.count; n++) idle -= intents.quantities[n] * prices[intents.assets[n]];
  return idle / wealth;
}
