// Student's t, for whole degrees of freedom, by its finite series.

/** The chance of a value further from 0 than `t`. */
export function studentTail(t: number, freedom: number): number {
  const angle = Math.atan(Math.abs(t) / Math.sqrt(freedom));
  const odd = freedom % 2;
  let series = 0;
  for (let k = odd, term = Math.cos(angle) ** odd; k <= freedom - 2; k += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (k + 1)) / (k + 2);
  }
  const inside = Math.sin(angle) * series;
  return Math.max(0, 1 - (odd ? (2 / Math.PI) * (angle + inside) : inside));
}

/** The value beyond which, on either side, lies this chance. */
export function studentCritical(chance: number, freedom: number): number {
  let [low, high] = [0, 1e4];
  while (high - low > 1e-12 * high) {
    const middle = (low + high) / 2;
    if (studentTail(middle, freedom) > chance) low = middle;
    else high = middle;
  }
  return high;
}
