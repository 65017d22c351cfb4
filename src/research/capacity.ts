// The starting capital above which market impact takes a strategy's lead.

export const CHARTED_CAPITALS = Array.from({ length: 16 }, (_, power) => 10 ** power);
const PRECISION = 1e-4;

/** 0 if no capital beats the market, and null if even the largest does. Fees can sink a small one too. */
export function capacityOf(beats: (capital: number) => boolean): number | null {
  const rung = CHARTED_CAPITALS.findLastIndex(beats);
  if (rung < 0) return 0;
  let [low, high] = CHARTED_CAPITALS.slice(rung, rung + 2);
  if (high === undefined) return null;
  while (high / low > 1 + PRECISION) {
    const middle = Math.sqrt(low * high);
    if (beats(middle)) low = middle;
    else high = middle;
  }
  return high;
}
