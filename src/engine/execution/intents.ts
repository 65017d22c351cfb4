import type { Fill } from "../account/ledger.js";

/** An order that has been sized, with the price and the fee at which it is expected to fill. */
export type Intent = Fill;

/** The orders for one target, in the order in which to place them. The next sizing reuses them. */
export class Intents {
  count = 0;
  /** The account's cash if they all fill as expected. */
  cash = 0;
  readonly list: { -readonly [Key in keyof Intent]: Intent[Key] }[] = [];

  reset(cash: number): this {
    this.count = 0;
    this.cash = cash;
    return this;
  }

  add(asset: number, quantity: number, price: number, fee: number): void {
    this.cash -= quantity * price + fee;
    if (this.count === this.list.length) this.list.push({ asset, quantity, price, fee });
    const intent = this.list[this.count++];
    intent.asset = asset;
    intent.quantity = quantity;
    intent.price = price;
    intent.fee = fee;
  }
}
