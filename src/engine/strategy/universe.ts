import { ABSENT, type Listings } from "../listings.js";

const DIGITS = /\d+/g;
/** S2 comes before S10, on every machine. */
const sortKey = (symbol: string) => symbol.replace(DIGITS, (digits) => digits.padStart(24, "0"));

/** The assets that a strategy is shown. */
export class Universe {
  /** Indices into the run's symbols. */
  members = new Int32Array(0);
  /** Whether the members are the run's symbols, in their order. */
  whole = false;
  /** How many listed assets are not members yet, because their history is too short. */
  waiting = 0;
  private reviewAt = Infinity;
  private order = new Int32Array(0);
  private ready = new Int32Array(0);

  constructor(
    private readonly listings: Listings,
    private readonly lookback: number,
    private readonly sorted: boolean,
  ) {
    this.widen();
  }

  /** Makes room for the symbols that have been added to the listings. */
  widen(): void {
    const { symbols } = this.listings;
    this.whole = false;
    this.order = Int32Array.from(symbols.keys());
    this.ready = new Int32Array(symbols.length);
    if (!this.sorted) return;
    const keys = symbols.map((symbol) => `${sortKey(symbol)}\0${symbol}`);
    this.order.sort((a, b) => (keys[a] < keys[b] ? -1 : 1));
  }

  /** Takes in the latest bar. Returns the new list of members, if that bar changes it. */
  advance(): Int32Array<ArrayBuffer> | undefined {
    const { listings, members } = this;
    if (!listings.changed && listings.bar < this.reviewAt) return undefined;
    const next = this.review();
    let same = next.length === members.length;
    for (let k = 0; same && k < next.length; k++) same = next[k] === members[k];
    return same ? undefined : next;
  }

  /** Makes these the members, and returns where each stood before; −1 for a newcomer. */
  admit(members: Int32Array<ArrayBuffer>): Int32Array {
    const before = this.members;
    const places = this.ready.fill(-1);
    for (let k = 0; k < before.length; k++) places[before[k]] = k;
    const sources = new Int32Array(members.length);
    for (let k = 0; k < members.length; k++) sources[k] = places[members[k]];
    this.members = members;
    this.whole = members.length === places.length && !this.sorted;
    return sources;
  }

  /** Writes the members' entries of a vector over the run's symbols to `out`. Returns their sum. */
  pick(values: Float64Array, out: Float64Array): number {
    const { members } = this;
    let total = 0;
    for (let k = 0; k < members.length; k++) {
      const value = values[members[k]];
      out[k] = value;
      total += value;
    }
    return total;
  }

  /** Writes the members' part of the latest bar. */
  pickBar(relatives: Float64Array, prices: Float64Array): void {
    const { members } = this;
    const { relatives: allRelatives, adjusted } = this.listings;
    for (let k = 0; k < members.length; k++) {
      const i = members[k];
      relatives[k] = allRelatives[i];
      prices[k] = adjusted[i];
    }
  }

  /** The oldest assets are always members; later ones once they have the strategy's lookback. */
  private review(): Int32Array<ArrayBuffer> {
    const { bar, members: states, listedAt } = this.listings;
    const { order, ready, lookback } = this;
    let first = bar;
    for (let i = 0; lookback > 0 && i < states.length; i++)
      if (states[i] !== ABSENT && listedAt[i] < first) first = listedAt[i];
    let count = 0;
    this.waiting = 0;
    this.reviewAt = Infinity;
    for (let n = 0; n < order.length; n++) {
      const i = order[n];
      if (states[i] === ABSENT) continue;
      if (listedAt[i] === first || listedAt[i] + lookback <= bar) ready[count++] = i;
      else {
        this.waiting++;
        this.reviewAt = Math.min(this.reviewAt, listedAt[i] + lookback);
      }
    }
    return ready.slice(0, count);
  }
}
