// Net profit maximisation as a linear program, with an optional limit on absolute deviation.
import { sum } from "../math/vector.js";
import { type LpRow, maximizeLp } from "./lp.js";
import type { Rates } from "./rates.js";
import { applyTrades, noShortSales, tradeTerms } from "./trade-lp.js";

const RISK_PRIORITY = 1e4;

export interface RiskLimit {
  /** Recent price relatives, in any order. */
  readonly history: readonly Float64Array[];
  /** θ */
  readonly limit: number;
}

/** How far the portfolio's recent returns were from its forecast return, on average. */
export function absoluteDeviation(
  weights: Float64Array,
  forecast: Float64Array,
  history: readonly Float64Array[],
): number {
  let total = 0;
  for (const relatives of history) total += Math.abs(deviation(weights, forecast, relatives));
  return total / history.length;
}

function deviation(weights: Float64Array, forecast: Float64Array, relatives: Float64Array): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) total += weights[i] * (relatives[i] - forecast[i]);
  return total;
}

/** Writes the best weights to `out`, or the least risky where none meet the limit. */
export function maximizeNetProfitLp(
  forecast: Float64Array,
  held: Float64Array,
  rates: Rates,
  out: Float64Array,
  risk?: RiskLimit,
): "optimal" | "least-risky" | "failed" {
  const assets = held.length;
  const gains = tradeTerms(
    assets,
    (i) => forecast[i] - rates.buy,
    (i) => -forecast[i] - rates.sell,
  );
  const objective = gains.map((term) => term[1]);
  const budget = tradeTerms(
    assets,
    () => 1,
    () => -1,
  );
  const rows: LpRow[] = [
    { terms: budget, relation: "equal", bound: Math.max(0, 1 - sum(held)) },
    ...noShortSales(held),
  ];
  if (risk) addRiskLimit(objective, rows, forecast, held, risk);
  const result = maximizeLp(objective, rows);
  if (result.status !== "optimal") return "failed";
  applyTrades(held, result.values, out);
  const excess = risk ? absoluteDeviation(out, forecast, risk.history) - risk.limit : 0;
  return excess > 1e-8 ? "least-risky" : "optimal";
}

/**
 * The library's search for a first feasible point cycles on about one of these problems in fifty,
 * so the limit is written in a form where "trade nothing" is always feasible.
 */
function addRiskLimit(
  objective: number[],
  rows: LpRow[],
  forecast: Float64Array,
  held: Float64Array,
  { history, limit }: RiskLimit,
): void {
  const assets = held.length;
  const slopes = new Float64Array(assets);
  const extras: [number, number][] = [];
  let room = limit * history.length;
  for (const relatives of history) {
    // |d| = s·d + 2·max(0, −s·d), where s is the sign of the deviation d before trading.
    const before = deviation(held, forecast, relatives);
    const slope = forecast.map((f, i) => (before < 0 ? f - relatives[i] : relatives[i] - f));
    const overshoot = objective.push(0) - 1;
    const terms = tradeTerms(
      assets,
      (i) => -slope[i],
      (i) => slope[i],
    );
    rows.push({ terms: [...terms, [overshoot, -1]], relation: "max", bound: Math.abs(before) });
    extras.push([overshoot, 2]);
    for (let i = 0; i < assets; i++) slopes[i] += slope[i];
    room -= Math.abs(before);
  }
  if (room < 0) {
    // Shedding the excess risk comes before any profit; where not all of it can go, the most does.
    const shed = objective.push(RISK_PRIORITY) - 1;
    rows.push({ terms: [[shed, 1]], relation: "max", bound: -room });
    extras.push([shed, 1]);
  }
  const terms = tradeTerms(
    assets,
    (i) => slopes[i],
    (i) => -slopes[i],
  );
  rows.push({ terms: [...terms, ...extras], relation: "max", bound: Math.max(0, room) });
}
