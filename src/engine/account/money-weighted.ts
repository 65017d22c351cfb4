// The annual rate at which all that was paid in, taken out and left at the end balance.

// Beyond this many flows, neighbours are merged. That changes the rate by about 1e-7 of itself.
const MOST_FLOWS = 2048;
// The largest log growth over the whole run that is searched.
const WIDEST = 600;

type Flow = readonly [years: number, amount: number];

export class MoneyWeighted {
  private readonly paidIn: Flow[] = [];
  private readonly takenOut: Flow[] = [];

  /** `amount` is negative for a withdrawal. */
  add(years: number, amount: number): void {
    const flows = amount > 0 ? this.paidIn : this.takenOut;
    if (flows.push([years, Math.abs(amount)]) <= MOST_FLOWS) return;
    const width = (2 * years) / MOST_FLOWS;
    const all = flows.splice(0);
    let opened = -Infinity;
    for (const [time, size] of all) {
      const [lastTime, lastSize] = flows.at(-1) ?? [0, 0];
      if (time - opened < width)
        flows[flows.length - 1] = [
          lastTime + ((time - lastTime) * size) / (lastSize + size),
          lastSize + size,
        ];
      else {
        flows.push([time, size]);
        opened = time;
      }
    }
  }

  /** NaN where there is no such rate. */
  rate(years: number, wealth: number): number {
    const { paidIn } = this;
    const out: Flow[] = [...this.takenOut, [years, Math.max(0, wealth)]];
    if (!(years > 0) || paidIn.length === 0) return Number.NaN;
    if (out.length === 1 && wealth <= 0) return -1;
    // The log of what came out over what went in, at a log growth of g for the whole run.
    let [low, high, g] = [-WIDEST, WIDEST, 0];
    for (let step = 0; step < 100; step++) {
      const [got, gotAt] = discounted(out, g / years);
      const [paid, paidAt] = discounted(paidIn, g / years);
      const gap = Math.log(got / paid);
      if (Math.abs(gap) < 1e-14) return Math.expm1(g / years);
      if (gap > 0) low = g;
      else high = g;
      const next = g + (gap * years) / (gotAt - paidAt);
      if (Math.abs(next - g) < 1e-13 * Math.abs(g)) return Math.expm1(next / years);
      g = next > low && next < high ? next : (low + high) / 2;
    }
    return Number.NaN;
  }
}

/** The present value, and its mean time. */
function discounted(flows: readonly Flow[], rate: number): [number, number] {
  let [total, timed] = [0, 0];
  for (const [time, amount] of flows) {
    const value = amount * Math.exp(-rate * time);
    total += value;
    timed += value * time;
  }
  return [total, timed / total];
}
