// The passes over the samples. They lie first in memory, a multiple of four rows of an even `width`,
// and `inverses` has one over the portfolio's return in each.

/** Σ (x / b·x − 1) for each asset. */
export function sumGains(count: usize, width: usize, inverses: usize, out: usize): void {
  const four = twice(4);
  for (let i: usize = 0; i < width; i++) set(out, i, 0);
  // Four samples at a time share a trip to `out`.
  for (let s: usize = 0; s < count; s += 4) {
    const a = getTwice(inverses, s);
    const b = getTwice(inverses, s + 1);
    const c = getTwice(inverses, s + 2);
    const d = getTwice(inverses, s + 3);
    for (let i: usize = 0, at = s * width; i < width; i += 2, at += 2) {
      const first = plus(times(getTwo(at, 0), a), times(getTwo(at, width), b));
      const second = plus(times(getTwo(at, 2 * width), c), times(getTwo(at, 3 * width), d));
      setTwo(out, i, plus(getTwo(out, i), minus(plus(first, second), four)));
    }
  }
}

/** Copies out one asset's relatives, so that later passes find them side by side. */
export function gather(count: usize, width: usize, asset: usize, column: usize): void {
  for (let s: usize = 0, at = asset; s < count; s++, at += width) set(column, s, get(at, 0));
}

/** Σ e·f, where e and f are the excess returns, x / b·x − 1, of two columns. */
export function sumProducts(count: usize, inverses: usize, left: usize, right: usize): f64 {
  const one = twice(1);
  let totals = twice(0);
  for (let s: usize = 0; s < count; s += 2) {
    const inverse = getTwo(inverses, s);
    const excess = minus(times(getTwo(left, s), inverse), one);
    totals = plus(totals, times(excess, minus(times(getTwo(right, s), inverse), one)));
  }
  return sumOfLanes(totals);
}

export function addScaled(count: usize, returns: usize, column: usize, weight: f64): void {
  const scale = twice(weight);
  for (let s: usize = 0; s < count; s += 2)
    setTwo(returns, s, plus(getTwo(returns, s), times(scale, getTwo(column, s))));
}

/** The most by which new returns differ from the present ones, as a share of those. */
export function largestChange(count: usize, inverses: usize, returns: usize): f64 {
  const one = twice(1);
  let most = twice(0);
  for (let s: usize = 0; s < count; s += 2)
    most = larger(most, magnitude(minus(times(getTwo(returns, s), getTwo(inverses, s)), one)));
  return largestLane(most);
}

export function invert(count: usize, returns: usize, inverses: usize): void {
  const one = twice(1);
  for (let s: usize = 0; s < count; s += 2) setTwo(inverses, s, over(one, getTwo(returns, s)));
}
