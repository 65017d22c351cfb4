import type { Fills } from "../account/ledger.js";

/**
 * The orders for one target, in the order in which to place them, each with the price and the fee
 * at which it is expected to fill. The next sizing reuses the arrays.
 */
export class Intents implements Fills {
  count = 0;
  /** The account's cash if they all fill as expected. */
  cash = 0;
  readonly assets: Int32Array;
  readonly quantities: Float64Array;
  readonly prices: Float64Array;
  readonly fees: Float64Array;

  /** An asset has one order at most. */
  constructor(assets: number) {
    this.assets = new Int32Array(assets);
    this.quantities = new Float64Array(assets);
    this.prices = new Float64Array(assets);
    this.fees = new Float64Array(assets);
  }

  reset(cash: number): this {
    this.count = 0;
    this.cash = cash;
    return this;
  }

  add(asset: number, quantity: number, price: number, fee: number): void {
    const n = this.count++;
    this.assets[n] = asset;
    this.quantities[n] = quantity;
    this.prices[n] = price;
    this.fees[n] = fee;
    this.cash -= quantity * price + fee;
  }
}
