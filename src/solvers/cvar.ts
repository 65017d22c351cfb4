// The least CVaR, by the dual of Rockafellar and Uryasev's LP, which has a row for each asset and
// not for each period: find the odds q of the periods, each at most 1/tail, that raise the lowest
// expected loss of any asset the most. The prices of the assets' rows are the weights.
import { dot, normalize, sum } from "../math/vector.js";
import { ActiveSetQp } from "./qp/active-set.js";

const MOST_GAP = 1e-8;

/**
 * A solver for the weights whose mean loss in the worst 1 − `confidence` of the rows of returns is
 * least. Each solve starts from the last one's worst rows. Undefined means that it failed.
 */
export function cvarSolver(
  confidence: number,
): (returns: readonly Float64Array[]) => Float64Array | undefined {
  let qp: ActiveSetQp | undefined;
  return (returns) => {
    const [periods, assets] = [returns.length, returns[0].length];
    const cap = Math.min(1, 1 / ((1 - confidence) * periods));
    if (qp?.rhs.length === assets + 1 && qp.size === periods + assets + 1) {
      const weights = solve(qp, returns, cap);
      if (weights) return weights;
    }
    qp = new ActiveSetQp(periods + assets + 1, assets + 1, 0);
    qp.x.set(worstOdds(Float64Array.from(returns, sum), cap));
    return solve(qp, returns, cap);
  };
}

/** Odds that fill the rows with the lowest gains up to the cap. */
function worstOdds(gains: Float64Array, cap: number): Float64Array {
  const odds = new Float64Array(gains.length);
  const order = [...gains.keys()].sort((a, b) => gains[a] - gains[b]);
  for (const [rank, j] of order.entries()) odds[j] = Math.max(0, Math.min(cap, 1 - rank * cap));
  return odds;
}

/** The variables are the odds, a slack for each asset, and the lowest expected loss. */
function solve(qp: ActiveSetQp, returns: readonly Float64Array[], cap: number) {
  const { rows, size, x } = qp;
  const [periods, assets] = [returns.length, returns[0].length];
  const loss = size - 1;
  // The solver's tolerances are absolute, so returns are put in units of their typical size.
  let total = 0;
  for (const row of returns) for (let i = 0; i < assets; i++) total += Math.abs(row[i]);
  const unit = total / (periods * assets) || 1;
  const expected = new Float64Array(assets);
  for (let i = 0; i < assets; i++) {
    for (let j = 0; j < periods; j++) {
      rows[i * size + j] = returns[j][i] / unit;
      expected[i] -= x[j] * rows[i * size + j];
    }
    rows[i * size + periods + i] = rows[i * size + loss] = 1;
  }
  rows.fill(1, assets * size, assets * size + periods);
  qp.rhs[assets] = 1;
  qp.upper.fill(cap, 0, periods);
  qp.lower[loss] = -Infinity;
  qp.linear[loss] = -1;
  x[loss] = Math.min(...expected);
  for (let i = 0; i < assets; i++) x[periods + i] = expected[i] - x[loss];
  if (qp.solve() !== "optimal") return undefined;
  const prices = qp.slopes.slice(periods, loss);
  const weights = normalize(prices.map((price) => (price > 1e-12 ? price : 0)));
  // The weights are optimal if their own CVaR meets the dual's bound.
  const gains = Float64Array.from(returns, (row) => dot(row, weights) / unit);
  const gap = -dot(gains, worstOdds(gains, cap)) - x[loss];
  return Math.abs(gap) <= MOST_GAP ? weights : undefined;
}
