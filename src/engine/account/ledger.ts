import type { Adjustment } from "../../market/actions.js";
import { wider } from "../../math/vector.js";

type TallyAmounts = Omit<Tally, "costs" | "clear" | "add" | "withdrawal">;

/** The money that moved in one period. */
export class Tally {
  /** Less withdrawals. */
  deposit = 0;
  withdrawal = 0;
  fees = 0;
  /** What crossing the bid–ask spread cost, against the bar's price. */
  spread = 0;
  premiums = 0;
  interest = 0;
  /** The value bought plus the value sold. */
  traded = 0;
  orders = 0;

  get costs(): number {
    return this.fees + this.spread + this.premiums + this.interest;
  }

  clear(): void {
    this.deposit = this.fees = this.spread = this.premiums = this.interest = 0;
    this.traded = this.orders = this.withdrawal = 0;
  }

  add(other: TallyAmounts & Partial<Tally>): void {
    this.withdrawal += other.withdrawal ?? 0;
    this.deposit += other.deposit;
    this.fees += other.fees;
    this.spread += other.spread;
    this.premiums += other.premiums;
    this.interest += other.interest;
    this.traded += other.traded;
    this.orders += other.orders;
  }
}

/** The account once a period's orders are filled. */
export interface OpenPosition {
  readonly quantities: Float64Array;
  readonly cash: number;
  readonly tally: TallyAmounts;
}

export type Side = "buy" | "sell" | "premium" | "interest" | "split" | "dividend";

/** Hears each entry as it is booked. `asset` is −1 for cash. */
export type EntryListener = (
  asset: number,
  side: Side,
  quantity: number,
  price: number,
  fee: number,
) => void;

/** Cash and positions. Every change to either goes through here. */
export class Ledger {
  quantities: Float64Array;
  /** Each position's worth at the last valuation. */
  values: Float64Array;
  /** Cash plus positions at the last valuation, plus deposits since. */
  wealth: number;
  /** The positions' part of it. */
  invested = 0;
  /** All that have been paid in the run. */
  dividends = 0;
  cashInterest = 0;
  /** Whether a withdrawal took all that it had. */
  emptied = false;
  /** The period under way. */
  readonly tally = new Tally();
  onEntry: EntryListener | undefined;
  onEarned: ((amount: number) => void) | undefined;

  constructor(
    public cash: number,
    private prices: Float64Array,
  ) {
    this.wealth = cash;
    this.quantities = new Float64Array(prices.length);
    this.values = new Float64Array(prices.length);
  }

  /** Takes the prices of more assets. */
  widen(prices: Float64Array): void {
    this.prices = prices;
    this.quantities = wider(this.quantities, prices.length);
    this.values = wider(this.values, prices.length);
  }

  revalue(): void {
    const { quantities, values, prices } = this;
    let invested = 0;
    for (let i = 0; i < values.length; i++) {
      const value = quantities[i] * prices[i];
      values[i] = value;
      invested += value;
    }
    this.invested = invested;
    this.wealth = this.cash + invested;
  }

  /** Takes a recorded position in place of its own. Returns whether the two were the same. */
  adopt({ quantities, cash, tally }: OpenPosition): boolean {
    // A later release may round a solver's answer otherwise, and that is no other decision.
    const slack = 1e-6 * Math.abs(this.wealth);
    let same = Math.abs(cash - this.cash) <= slack;
    for (let i = 0; i < quantities.length; i++)
      same &&= Math.abs(quantities[i] - this.quantities[i]) * this.prices[i] <= slack;
    this.quantities.set(quantities);
    this.cash = cash;
    // A journal has only the net flow.
    const { withdrawal } = this.tally;
    this.tally.clear();
    this.tally.add(tally);
    this.tally.withdrawal = withdrawal;
    return same;
  }

  deposit(amount: number): void {
    this.cash += amount;
    this.wealth += amount;
    this.tally.deposit += amount;
  }

  withdraw(amount: number): void {
    this.deposit(-amount);
    this.tally.withdrawal += amount;
  }

  /** It is a line of the ledger like interest paid, with a negative fee. */
  earnInterest(gain: number): void {
    const earned = this.cash * gain;
    this.cash += earned;
    this.cashInterest += earned;
    this.onEarned?.(earned);
  }

  /** Books a fill: a purchase if `quantity` is positive, and otherwise a sale. */
  fill(asset: number, quantity: number, price: number, fee: number): void {
    const { tally } = this;
    this.quantities[asset] += quantity;
    this.cash -= quantity * price + fee;
    tally.fees += fee;
    tally.spread += quantity * (price - this.prices[asset]);
    tally.traded += Math.abs(quantity * price);
    tally.orders++;
    this.onEntry?.(asset, quantity > 0 ? "buy" : "sell", Math.abs(quantity), price, fee);
  }

  /** Applies a split, and then pays a dividend on the new shares. */
  adjust({ asset, split, dividend }: Adjustment): void {
    const before = this.quantities[asset];
    if (before === 0) return;
    const after = before * split;
    this.quantities[asset] = after;
    if (split !== 1) this.onEntry?.(asset, "split", after - before, 0, 0);
    if (dividend === 0) return;
    this.cash += after * dividend;
    this.dividends += after * dividend;
    this.onEntry?.(asset, "dividend", after, dividend, 0);
  }

  payPremium(asset: number, amount: number): void {
    this.cash -= amount;
    this.tally.premiums += amount;
    this.onEntry?.(asset, "premium", 0, this.prices[asset], amount);
  }

  /** Fixes the period's interest on any debt. It is paid when the period ends. */
  accrueInterest(rate: number): void {
    if (this.cash >= 0 || rate === 0) return;
    this.tally.interest = -this.cash * rate;
    this.onEntry?.(-1, "interest", 0, 1, this.tally.interest);
  }

  payInterest(): void {
    this.cash -= this.tally.interest;
  }
}
