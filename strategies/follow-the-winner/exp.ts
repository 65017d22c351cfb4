/** eˣ, capped so that a wild price leaves a weight finite. */
export function cappedExp(x: number): number {
  if (!(Math.abs(x) < 0.01)) return Math.exp(Math.min(700, x));
  // Nearly every exponent is this small, where the series is exact to the last digit, and quicker.
  return 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))));
}
