import { wider } from "../../math/vector.js";
import { InputError } from "../../support/errors.js";
import { type Listings, TRADING } from "../listings.js";

const BARS = 20;

/** The last values of each asset, which has its own count since it has its own closed days. */
class Recent {
  private values = new Float64Array(0);
  private counts = new Int32Array(0);

  push(asset: number, value: number): void {
    if (asset >= this.counts.length) {
      this.counts = wider(this.counts, 2 * asset + 1);
      this.values = wider(this.values, BARS * this.counts.length);
    }
    this.values[BARS * asset + (this.counts[asset]++ % BARS)] = value;
  }

  count(asset: number): number {
    return Math.min(BARS, this.counts[asset] ?? 0);
  }

  mean(asset: number): number {
    const count = this.count(asset);
    let total = 0;
    for (let k = 0; k < count; k++) total += this.values[BARS * asset + k];
    return total / count;
  }

  deviation(asset: number): number {
    const [count, mean] = [this.count(asset), this.mean(asset)];
    let total = 0;
    for (let k = 0; k < count; k++) total += (this.values[BARS * asset + k] - mean) ** 2;
    return count < 2 ? 0 : Math.sqrt(total / (count - 1));
  }
}

export class Impact {
  private readonly returns = new Recent();
  private readonly traded = new Recent();

  constructor(
    private readonly strength: number,
    private readonly adv: number | null,
    private readonly listings: Listings,
  ) {}

  /** Takes in the latest bar. */
  observe(): void {
    const { states, relatives, listedAt, bar, prices, columns } = this.listings;
    const volumes = columns?.volume;
    for (let i = 0; i < states.length; i++) {
      if (states[i] !== TRADING) continue;
      if (listedAt[i] < bar) this.returns.push(i, relatives[i] - 1);
      if (volumes && volumes[i] >= 0) this.traded.push(i, prices[i] * volumes[i]);
    }
  }

  /** k·σ/√V */
  coefficient(asset: number): number {
    const scale = this.strength * this.returns.deviation(asset);
    const value = this.adv ?? this.traded.mean(asset);
    if (scale === 0 || value > 0) return scale && scale / Math.sqrt(value);
    throw new InputError(
      `--impact needs volumes, and ${this.listings.symbols[asset]} has had none in its last ${BARS} bars. Give --adv, or leave it out with --assets.`,
    );
  }
}
