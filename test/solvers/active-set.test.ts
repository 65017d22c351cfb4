import { expect, it } from "vitest";
import { gaussian, seededRandom } from "../../src/math/random.js";
import { ActiveSetQp } from "../../src/solvers/qp/active-set.js";
import { seedCount } from "../support/long.js";
import { expectClose } from "../support/markets.js";
import { linear, solveWithHighs } from "../support/oracles.js";
import { list, randomCovariance, total } from "../support/problems.js";

function randomQp(seed) {
  const random = seededRandom(seed);
  const size = 2 + (seed % 13);
  const hessian = randomCovariance(random, size, 1 + (seed % 7) * 3, seed % 11 ? 1 : 0);
  // Whole numbers make for degenerate vertices, and a repeated row for a rank that is not full.
  const rows = list(1 + (seed % 4), () => list(size, () => Math.round(1.5 * gaussian(random))));
  if (seed % 5 === 0) rows.push(rows[0]);
  const point = list(size, () => Math.round(2 * random()) / 2 + (seed % 9 === 0 ? 1 : 0));
  const rhs = rows.map((row) => total(row.map((value, j) => value * point[j])));
  const qp = new ActiveSetQp(size, rows.length);
  qp.hessian.set(hessian.flat());
  qp.linear.set(list(size, () => gaussian(random)));
  qp.rows.set(rows.flat());
  qp.rhs.set(rhs);
  qp.upper.fill(1);
  return { qp, hessian, rows, rhs, random };
}

it("meets the optimality conditions, from any start, and knows an infeasible problem", () => {
  const statuses = new Set();
  for (let seed = 0; seed < seedCount(150, 600); seed++) {
    const { qp, hessian, rows, rhs, random } = randomQp(seed);
    const status = qp.solve();
    statuses.add(status);
    // A convex problem is solved exactly where no feasible point lies downhill: HiGHS looks for one.
    const gradient = hessian.map(
      (row, i) => qp.linear[i] + total(row.map((value, j) => value * qp.x[j])),
    );
    const sumOf = (values) => linear(values.map((value, j) => [value, `x${j}`]));
    const downhill = solveWithHighs({
      minimize: sumOf(gradient),
      rows: rows.map((row, r) => `${sumOf(row)} = ${rhs[r]}`),
      bounds: gradient.map((_, j) => `x${j} <= 1`),
    });
    expect(status, `seed ${seed}`).toBe(downhill.Status.toLowerCase());
    if (status !== "optimal") continue;
    expectClose(
      total(gradient.map((value, j) => value * qp.x[j])),
      downhill.ObjectiveValue,
      0,
      1e-7,
      `seed ${seed}`,
    );
    for (const [r, row] of rows.entries())
      expectClose(total(row.map((value, j) => value * qp.x[j])), rhs[r], 0, 1e-10);
    const cold = qp.objective();
    qp.x.set(list(qp.size, () => 2 * random() - 0.5));
    expect(qp.solve()).toBe("optimal");
    expectClose(qp.objective(), cold, 0, 1e-9);
  }
  expect([...statuses].sort()).toEqual(["infeasible", "optimal"]);
});

it("tells an unbounded problem from one that is not a number", () => {
  const qp = new ActiveSetQp(2, 0);
  qp.linear.set([-1, 1]);
  expect(qp.solve()).toBe("unbounded");
  qp.linear[0] = Number.NaN;
  expect(qp.solve()).toBe("failed");
});
