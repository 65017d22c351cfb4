// A split's ratio is blurred by that day's own move.
export const SPLIT_BLUR = 0.06;

/** The split that a price over the last one looks like, if any. */
export function describeSplit(ratio: number): string | undefined {
  const factor = ratio < 1 ? 1 / ratio : ratio;
  if (!(factor > 1.8 && factor < Infinity)) return undefined;
  const whole = Math.round(factor);
  if (Math.abs(factor / whole - 1) > SPLIT_BLUR) return undefined;
  return ratio < 1 ? `${whole}-for-1 split` : `1-for-${whole} reverse split`;
}
