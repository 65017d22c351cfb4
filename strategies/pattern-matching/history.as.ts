/**
 * For an even `count` of rows, `stride` apart: the dot product of each, less 1, with `gains`, which
 * has a 0 after its end.
 */
export function dotEach(
  assets: usize,
  gains: usize,
  rows: usize,
  count: usize,
  stride: usize,
  out: usize,
): void {
  const one = twice(1);
  // Two rows at a time, so that the sums overlap.
  for (let t: usize = 0, row = rows; t < count; t += 2, row += 2 * stride) {
    let first = twice(0);
    let second = first;
    for (let i: usize = 0; i < assets; i += 2) {
      const gain = getTwo(gains, i);
      first = plus(first, times(gain, minus(getTwo(row, i), one)));
      second = plus(second, times(gain, minus(getTwo(row + stride, i), one)));
    }
    set(out, t, sumOfLanes(first));
    set(out, t + 1, sumOfLanes(second));
  }
}
