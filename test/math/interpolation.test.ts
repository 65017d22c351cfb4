import fc from "fast-check";
import { expect, it } from "vitest";
import { INTERPOLATIONS, interpolate } from "../../src/math/interpolation.js";
import { seedCount } from "../support/long.js";
import { expectClose } from "../support/markets.js";

const through = (values, method) => {
  const at = interpolate(
    values.map((value) => Float64Array.of(value)),
    method,
  );
  return (position) => at(position)[0];
};
const data = fc.array(fc.integer({ min: -50, max: 50 }), { minLength: 1, maxLength: 12 });
const check = (...args) =>
  fc.assert(fc.property(...args), { seed: 1, numRuns: seedCount(100, 500) });

it.each(INTERPOLATIONS)("%s passes through the data, from the right as well", (method) => {
  check(data, (values) => {
    for (const [k, value] of values.entries())
      for (const position of [k, k + 1e-9])
        expectClose(through(values, method)(position), value, 0, 1e-5);
  });
});

it("step holds the last observation, and linear joins them", () => {
  expect(["step", "linear"].map((method) => through([1, 5, 3], method)(1.25))).toEqual([5, 4.5]);
});

it("the spline reproduces a cubic, and through three points a parabola", () => {
  check(
    fc.integer({ min: 3, max: 12 }),
    fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 4, maxLength: 4 }),
    (count, [a, b, c, d]) => {
      const cubic = (x) => a + x * (b + x * (c + (count > 3 ? x * d : 0)));
      const spline = through(
        Array.from({ length: count }, (_, k) => cubic(k)),
        "spline",
      );
      for (let x = 0; x < count - 1; x += 0.13) expectClose(spline(x), cubic(x), 0, 1e-9);
    },
  );
});

it("PCHIP never overshoots: between two observations it only moves towards the second", () => {
  check(data, (values) => {
    const pchip = through(values, "pchip");
    for (let n = 0; n < 20 * (values.length - 1); n++) {
      const k = Math.floor(n / 20);
      const change = pchip((n + 1) / 20) - pchip(n / 20);
      expect(
        values[k + 1] === values[k] ? -Math.abs(change) : change * (values[k + 1] - values[k]),
      ).toBeGreaterThan(-1e-10);
    }
  });
});
