// Turns ideal trades into ones that respect lots and a minimum order, and that cash can pay for.

import type { Listings } from "../listings.js";
import type { Settings } from "../settings.js";
import type { Ledger } from "./ledger.js";
import { DUST, type Sizing } from "./sizing.js";
import type { Tariff } from "./tariff.js";

// A quantity that is a whole number of lots but for rounding error counts as one.
const LOT_SLACK = 1 + 1e-13;
// Amounts closer than this share of wealth are a tie.
const TIE = 1e-9;

/** Undoes the binary noise in sums of decimal lots: 0.1 + 0.2 is 0.3. */
const tidy = (quantity: number) => Number(quantity.toPrecision(15));

interface Trade {
  /** Its entry in the sizing. */
  readonly k: number;
  readonly asset: number;
  readonly ideal: number;
  quantity: number;
}

/** Fills the sized trades, sales first, leaving at least `floor` in cash. */
export function fillRounded(
  sizing: Sizing,
  ledger: Ledger,
  { fee, bids, asks, buyRate, sellRate }: Tariff,
  { prices, symbols }: Listings,
  { lot, minOrder }: Settings,
  floor: number,
): void {
  const wealth = sizing.free + sizing.fixed;
  const dust = DUST * wealth;
  const down = (quantity: number) =>
    lot ? tidy(Math.floor((quantity / lot) * LOT_SLACK) * lot) : quantity;
  const up = (quantity: number) => (lot ? tidy(Math.ceil(quantity / lot) * lot) : quantity);
  const worthwhile = (value: number) => value >= minOrder - dust && value > fee + dust;
  const unitCost = (asset: number) => asks[asset] * (1 + buyRate);
  const book = (trades: Trade[], sign: number, at: Float64Array, rate: number) => {
    for (const { asset, quantity } of trades) {
      if (!(quantity > 0)) continue;
      ledger.fill(asset, sign * quantity, at[asset], rate * (quantity * at[asset]) + fee);
      if (lot) ledger.quantities[asset] = tidy(ledger.quantities[asset]);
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

  const buys: Trade[] = [];
  const sales: Trade[] = [];
  for (let k = 0; k < sizing.count; k++) {
    const asset = sizing.assets[k];
    const ideal = sizing.amounts[k] / prices[asset];
    if (ideal < 0) sales.push({ k, asset, ideal: -ideal, quantity: 0 });
    else if (worthwhile(down(ideal) * asks[asset]))
      buys.push({ k, asset, ideal: down(ideal), quantity: 0 });
  }

  let spare = ledger.cash - floor;
  let net = sizing.free;
  for (const sale of spare < -dust ? inTurn(sales) : sales) {
    const { asset, ideal } = sale;
    const position = ledger.quantities[asset];
    // A sale that must raise cash is rounded up and never skipped as small.
    const pressed = spare < -dust;
    const rounded = Math.min(position, pressed ? up(ideal) : down(ideal));
    const quantity = sizing.weights[sale.k] === 0 ? position : rounded;
    const proceeds = quantity * bids[asset] * (1 - sellRate) - fee;
    if (!(proceeds > 0 && (pressed || worthwhile(quantity * bids[asset])))) continue;
    sale.quantity = quantity;
    spare += proceeds;
    net -= quantity * prices[asset] - proceeds;
  }
  book(sales, -1, bids, sellRate);

  // Every purchase shrinks alike to fit the cash; what rounding leaves over is then spent in turn.
  spare = ledger.cash - floor;
  const wanted = buys.reduce((total, buy) => total + buy.ideal * unitCost(buy.asset), 0);
  const scale = Math.min(1, Math.max(0, (spare - fee * buys.length) / wanted));
  const grow = (buy: Trade, share: number) => {
    const cost = unitCost(buy.asset);
    const available = spare + (buy.quantity > 0 ? buy.quantity * cost + fee : 0);
    const quantity = down(Math.min(buy.ideal * share, (available - fee) / cost));
    if (quantity <= buy.quantity || !worthwhile(quantity * asks[buy.asset])) return;
    buy.quantity = quantity;
    spare = available - quantity * cost - fee;
  };
  for (const buy of buys) grow(buy, scale);
  if (scale < 1) for (const buy of inTurn(buys)) grow(buy, 1);

  // The fees leave less wealth than the trades were sized on, and so lower every target a little.
  for (const { asset, quantity } of buys)
    if (quantity > 0) net -= quantity * (unitCost(asset) - prices[asset]) + fee;
  for (const buy of buys) {
    const { k, asset } = buy;
    const room = sizing.weights[k] * (net + sizing.fixed) - sizing.held[k];
    if (buy.quantity * prices[asset] <= room + dust) continue;
    const quantity = down(room / prices[asset]);
    buy.quantity = worthwhile(quantity * asks[asset]) ? quantity : 0;
  }
  book(buys, 1, asks, buyRate);
}
