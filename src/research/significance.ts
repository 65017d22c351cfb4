// Is one strategy's lead over another more than luck?
import { studentCritical, studentTail } from "../math/student.js";
import { sum } from "../math/vector.js";
import type { Significance } from "../runner/stress-figures.js";

// Log returns that differ by less are equal but for rounding.
const NOISE = 1e-14;
const LEAST_PERIODS = 8;

type Test = Omit<Significance, "against" | "adjustedPValue">;

/**
 * A t-test of the mean difference, whose variance comes from the series' slowest cosine waves and so
 * allows for serial correlation (Lazarus, Lewis, Stock and Watson, 2018).
 */
export function testDifference(own: readonly number[], other: readonly number[]): Test {
  const gaps = Float64Array.from(own, (gain, t) => Math.log(gain / other[t]));
  const { length } = gaps;
  const difference = sum(gaps) / length;
  if (own.length !== other.length || !Number.isFinite(difference))
    return { difference: null, confidenceInterval: null, pValue: null };
  if (length < LEAST_PERIODS) return { difference, confidenceInterval: null, pValue: null };
  const waves = Math.floor(0.4 * length ** (2 / 3));
  let power = 0;
  for (let j = 1; j <= waves; j++) {
    let height = 0;
    for (let t = 0; t < length; t++)
      height += gaps[t] * Math.cos((Math.PI * j * (t + 0.5)) / length);
    power += (2 * height ** 2) / length;
  }
  const error = Math.sqrt(power / waves / length);
  const reach = studentCritical(0.05, waves) * error;
  return {
    difference,
    confidenceInterval: [difference - reach, difference + reach],
    pValue: Math.abs(difference) < NOISE ? 1 : studentTail(difference / error, waves),
  };
}

/** Holm's step-down adjustment, in the order given. */
export function holm(pValues: readonly (number | null)[]): (number | null)[] {
  const rising = pValues.flatMap((p) => p ?? []).sort((a, b) => a - b);
  return pValues.map(
    (p) =>
      p &&
      Math.min(
        1,
        Math.max(...rising.map((other, k) => (other <= p ? other * (rising.length - k) : 0))),
      ),
  );
}
