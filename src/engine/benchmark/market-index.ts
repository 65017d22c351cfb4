import { dot, wider } from "../../math/vector.js";
import { ABSENT, type Listings } from "../listings.js";

/** The cost-free, equal-weight, buy-and-hold market (M) that runs are measured against. */
export class MarketIndex {
  private units: Float64Array;
  private value = 0;

  constructor(private readonly listings: Listings) {
    this.units = new Float64Array(listings.symbols.length);
  }

  widen(assets: number): void {
    this.units = wider(this.units, assets);
  }

  /** The return since the last bar. */
  advance(): number {
    const before = this.value;
    this.value = dot(this.units, this.listings.adjusted);
    const change = before > 0 ? this.value / before : 1;
    if (before === 0 || this.listings.changed) this.reconstitute();
    return change;
  }

  /** A newcomer gets an equal share, and the others keep their proportions. */
  private reconstitute(): void {
    const { units } = this;
    const { adjusted: prices, members: states } = this.listings;
    let members = 0;
    let newcomers = 0;
    for (let i = 0; i < units.length; i++) {
      if (states[i] === ABSENT) units[i] = 0;
      else {
        members++;
        if (units[i] === 0) newcomers++;
      }
    }
    const scale = (1 - newcomers / members) / dot(units, prices);
    for (let i = 0; i < units.length; i++) {
      if (states[i] !== ABSENT)
        units[i] = units[i] > 0 ? units[i] * scale : 1 / members / prices[i];
    }
    this.value = dot(units, prices);
  }
}
