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

/** Entry n of each array is one fill: a purchase if its quantity is positive, and otherwise a sale. */
export interface Fills {
  readonly count: number;
  readonly assets: ArrayLike<number>;
  readonly quantities: ArrayLike<number>;
  readonly prices: ArrayLike<number>;
  readonly fees: ArrayLike<number>;
}

/** What sizing may see of a ledger. */
export type Balances = Readonly<
  Pick<Ledger, "cash" | "wealth" | "invested" | "quantities" | "values" | "lots">
>;

// Cash that is short by less than this share of wealth is short by a rounding error.
const ROUNDING_ERROR = 1e-9;

/** Undoes the binary noise in sums of decimal lots: 0.1 + 0.2 is 0.3. */
export const tidy = (quantity: number) => Number(quantity.toPrecision(15));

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
  /** Hears the interest that is settled as a period closes. What was earned is negative. */
  onInterest: ((asset: number, amount: number) => void) | undefined;

  constructor(
    private balance: number,
    private prices: Float64Array,
    /** For each asset, the quantity that it trades in multiples of, or 0. */
    public lots?: Float64Array,
  ) {
    this.wealth = balance;
    this.quantities = new Float64Array(prices.length);
    this.values = new Float64Array(prices.length);
  }

  get cash(): number {
    return this.balance;
  }

  /** Takes the prices and lots of more assets. */
  widen(prices: Float64Array, lots?: Float64Array): void {
    this.lots = lots;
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
    this.wealth = this.balance + invested;
  }

  snapshot(): OpenPosition {
    return { quantities: this.quantities.slice(), cash: this.balance, tally: { ...this.tally } };
  }

  /** Takes a recorded position in place of its own. Returns whether the two were the same. */
  adopt({ quantities, cash, tally }: OpenPosition): boolean {
    // A later release may round a solver's answer differently, which is still the same decision.
    const slack = 1e-6 * Math.abs(this.wealth);
    let same = Math.abs(cash - this.balance) <= slack;
    for (let i = 0; i < quantities.length; i++)
      same &&= Math.abs(quantities[i] - this.quantities[i]) * this.prices[i] <= slack;
    this.quantities.set(quantities);
    this.balance = cash;
    // A journal has only the net flow.
    const { withdrawal } = this.tally;
    this.tally.clear();
    this.tally.add(tally);
    this.tally.withdrawal = withdrawal;
    return same;
  }

  deposit(amount: number): void {
    this.balance += amount;
    this.wealth += amount;
    this.tally.deposit += amount;
  }

  withdraw(amount: number): void {
    this.deposit(-amount);
    this.tally.withdrawal += amount;
  }

  /** Interest earned is recorded like interest paid, with a negative fee. */
  earnInterest(gain: number): void {
    const earned = this.balance * gain;
    this.balance += earned;
    this.cashInterest += earned;
    this.onInterest?.(-1, -earned);
  }

  /** Pays for a short position, or with `asset` −1 for a debt. */
  chargeInterest(asset: number, amount: number): void {
    this.balance -= amount;
    this.tally.interest += amount;
    this.onInterest?.(asset, amount);
  }

  apply({ count, assets, quantities, prices, fees }: Fills): void {
    const { tally, lots, onEntry, quantities: held, prices: marks } = this;
    let cash = this.balance;
    let { fees: paid, spread, traded } = tally;
    for (let n = 0; n < count; n++) {
      const asset = assets[n];
      const quantity = quantities[n];
      const price = prices[n];
      const fee = fees[n];
      held[asset] += quantity;
      cash -= quantity * price + fee;
      paid += fee;
      spread += quantity * (price - marks[asset]);
      traded += Math.abs(quantity * price);
    }
    this.balance = cash;
    tally.fees = paid;
    tally.spread = spread;
    tally.traded = traded;
    tally.orders += count;
    for (let n = 0; lots && n < count; n++)
      if (lots[assets[n]]) held[assets[n]] = tidy(held[assets[n]]);
    for (let n = 0; onEntry && n < count; n++)
      onEntry(
        assets[n],
        quantities[n] > 0 ? "buy" : "sell",
        Math.abs(quantities[n]),
        prices[n],
        fees[n],
      );
  }

  /** Fills that were sized to leave `floor` in cash can overshoot it by a rounding error. */
  roundUpTo(floor: number): void {
    const shortfall = floor - this.balance;
    if (shortfall > 0 && shortfall < ROUNDING_ERROR * this.wealth) this.balance = floor;
  }

  /** Applies a split, and then pays a dividend on the new shares. */
  adjust({ asset, split, dividend }: Adjustment): void {
    const before = this.quantities[asset];
    if (before === 0) return;
    const after = before * split;
    this.quantities[asset] = after;
    if (split !== 1) this.onEntry?.(asset, "split", after - before, 0, 0);
    if (dividend === 0) return;
    this.balance += after * dividend;
    this.dividends += after * dividend;
    this.onEntry?.(asset, "dividend", after, dividend, 0);
  }

  payPremium(asset: number, amount: number): void {
    this.balance -= amount;
    this.tally.premiums += amount;
    this.onEntry?.(asset, "premium", 0, this.prices[asset], amount);
  }

  /** Fixes the period's interest on any debt. It is paid when the period ends. */
  accrueInterest(rate: number): void {
    if (this.balance >= 0 || rate === 0) return;
    this.tally.interest = -this.balance * rate;
    this.onEntry?.(-1, "interest", 0, 1, this.tally.interest);
  }

  payInterest(): void {
    this.balance -= this.tally.interest;
  }
}
