// The two passes of an Anticor expert over every pair of assets. A vector has a 0 after its end.

// A correlation below this is rounding error in the rolling sums.
const UNCORRELATED = 1e-10;

/** Adds the pair of rows that enters the two windows, and takes out the pair that leaves. */
export function roll(
  assets: usize,
  products: usize,
  newest: usize,
  middle: usize,
  oldest: usize,
): void {
  for (let i: usize = 0; i < assets; i++) {
    const row = products + i * assets;
    const entering = getTwice(middle, i);
    const leaving = getTwice(oldest, i);
    for (let j: usize = 0; j < assets; j += 2) {
      const change = minus(times(entering, getTwo(newest, j)), times(leaving, getTwo(middle, j)));
      setTwo(row, j, plus(getTwo(row, j), change));
    }
  }
}

/**
 * Each asset hands its weight over to `next` in proportion to its claims, if it has any. A scale is
 * one over the root of a window's centred squares. `reversals` and `claims` are room to work in.
 */
export function handOver(
  assets: usize,
  window: f64,
  products: usize,
  earlierMeans: usize,
  earlierScales: usize,
  means: usize,
  scales: usize,
  weights: usize,
  next: usize,
  reversals: usize,
  claims: usize,
): void {
  for (let i: usize = 0; i < assets; i++) {
    const covariance =
      get(products, i * assets + i) - window * get(earlierMeans, i) * get(means, i);
    const reversal = -covariance * get(earlierScales, i) * get(scales, i);
    set(reversals, i, (reversal + Math.abs(reversal)) / 2);
    set(next, i, 0);
  }
  const least = twice(UNCORRELATED);
  for (let i: usize = 0; i < assets; i++) {
    const weight = get(weights, i);
    if (weight === 0) continue;
    const row = products + i * assets;
    const offset = twice(window * get(earlierMeans, i));
    const scale = getTwice(earlierScales, i);
    const ownMean = getTwice(means, i);
    const ownReversal = getTwice(reversals, i);
    let totals = twice(0);
    for (let j: usize = 0; j < assets; j += 2) {
      const mean = getTwo(means, j);
      const covariance = minus(getTwo(row, j), times(offset, mean));
      const rho = times(times(covariance, scale), getTwo(scales, j));
      const size = plus(plus(rho, ownReversal), getTwo(reversals, j));
      const claim = ifAbove(rho, least, ifAtLeast(ownMean, mean, size));
      setTwo(claims, j, claim);
      totals = plus(totals, claim);
    }
    const total = sumOfLanes(totals);
    if (total > 0) {
      const share = twice(weight / total);
      for (let j: usize = 0; j < assets; j += 2)
        setTwo(next, j, plus(getTwo(next, j), times(share, getTwo(claims, j))));
    } else set(next, i, get(next, i) + weight);
  }
}
