import { defineStrategy, dot, HOLD, keep, param, simplexQp } from "trimtab";

/** Adds v·vᵀ to a matrix. */
function addSquare(matrix: Float64Array, v: Float64Array): void {
  const size = v.length;
  // Four rows at a time share their loads.
  let i = 0;
  for (; i + 3 < size; i += 4) {
    const a = v[i];
    const b = v[i + 1];
    const c = v[i + 2];
    const d = v[i + 3];
    for (let j = 0, at = i * size; j < size; j++, at++) {
      const value = v[j];
      matrix[at] += a * value;
      matrix[at + size] += b * value;
      matrix[at + 2 * size] += c * value;
      matrix[at + 3 * size] += d * value;
    }
  }
  for (; i < size; i++) for (let j = 0; j < size; j++) matrix[i * size + j] += v[i] * v[j];
}

export const ons = defineStrategy({
  name: "ons",
  description: "Takes an online Newton step on the log return",
  source:
    "Agarwal, Hazan, Kale and Schapire (2006), Algorithms for portfolio management based on the Newton method",
  params: {
    beta: param.number({ description: "trade-off parameter (β)", default: 1, above: 0 }),
    delta: param.number({ description: "step scale (δ)", default: 0.125, min: 0 }),
  },
  memory: (assets) => 24 * assets ** 2,
  start({ assets, warn }, { beta, delta }) {
    const qp = simplexQp(assets);
    const gradient = new Float64Array(assets);
    const rows = Array.from(gradient, (_, i) => qp.hessian.subarray(i * assets, (i + 1) * assets));
    for (let i = 0; i < assets; i++) rows[i][i] = 1;
    const sums = new Float64Array(assets);
    const seen = { periods: 0 };
    const pull = -delta * (1 + 1 / beta);
    // A newcomer counts as having earned just what the portfolio did. With no past at all, it would
    // look free of risk, and take most of the weight.
    const newcomers = keep.custom(null, (_, { sources }) => {
      for (let i = 0; i < assets; i++) if (sources[i] < 0) sums[i] = seen.periods;
      for (let i = 0; i < assets; i++) {
        if (sources[i] >= 0) continue;
        for (let j = 0; j < assets; j++) rows[i][j] = rows[j][i] = sums[j] + Number(i === j);
        qp.linear[i] = pull * seen.periods;
      }
    });
    let solved = true;
    return {
      keeps: [
        keep.weights(qp.x),
        keep.pairs(qp.hessian),
        keep.values(qp.linear),
        keep.values(sums),
        keep.whole(seen),
        newcomers,
      ],
      observe(relatives) {
        const { linear } = qp;
        const periodReturn = dot(qp.x, relatives);
        for (let i = 0; i < assets; i++) {
          const slope = relatives[i] / periodReturn;
          gradient[i] = slope;
          linear[i] += pull * slope;
          sums[i] += slope;
        }
        addSquare(qp.hessian, gradient);
        seen.periods++;
        solved = qp.solve() === "optimal";
        if (!solved) warn("The quadratic program failed, so the portfolio was held");
      },
      decide: () => (solved ? qp.x : HOLD),
    };
  },
});
