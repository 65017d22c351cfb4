// Nothing that a strategy or its solver says becomes an order before it has passed these checks.

import type { Target } from "../account/target.js";
import {
  type Decision,
  type FundedTarget,
  HOLD,
  type Strategy,
  type WeightsBySymbol,
} from "./strategy.js";
import type { Universe } from "./universe.js";

const SUM_TOLERANCE = 1e-6;
// Weights that were rounded can miss their sum by this share, and are rescaled.
const RESCALED_WITHIN = 0.01;
const NEGATIVE_TOLERANCE = 1e-9;
const SAME_WEIGHT = 1e-12;
const NOT_A_NUMBER = "a weight that is not a number";

/** The holdings that were shown, as `amounts` times `scale`, since a strategy may overwrite its copy. */
export interface Shown {
  amounts: Float64Array;
  scale: number;
  /** False if something is held that the strategy was not shown, and that a target would sell. */
  complete: boolean;
  /** A buffer for the strategy's weights. */
  weights: Float64Array;
}

/**
 * Copies a decision over the universe into `target`. If it is unsound the target is to hold, and the
 * fault is returned.
 */
export function acceptDecision(
  decision: Decision,
  strategy: Strategy,
  universe: Universe,
  symbols: readonly string[],
  shown: Shown,
  target: Target,
  signed: boolean,
): string | undefined {
  target.reset("hold");
  if (decision === HOLD) return undefined;
  if (typeof decision !== "object" || decision === null) return "no weights";
  const assets = universe.members.length;
  const funded = hasFunding(decision) ? decision : undefined;
  if (funded && !isFunded(funded, assets))
    return "a deposit or premiums that are not amounts of money";
  const given = inOrder(
    funded?.weights ?? (decision as ArrayLike<number> | WeightsBySymbol),
    symbols,
  );
  if (typeof given === "string") return given;
  if (decision instanceof Promise) return "a Promise";
  if (given.length !== assets) return `${given.length} weights for ${assets} assets`;
  const weights = universe.whole ? target.weights : shown.weights;
  weights.set(given);
  if ((!funded || !movesMoney(funded)) && isUnchanged(weights, shown)) return undefined;
  const fault = acceptWeights(weights, universe.members, strategy, target, signed);
  if (fault) return fault;
  if (!funded) return undefined;
  target.deposit = funded.deposit;
  target.premiums = new Float64Array(target.weights.length);
  for (const [k, i] of universe.members.entries()) target.premiums[i] = funded.premiums[k];
  return undefined;
}

const hasFunding = (decision: object): decision is FundedTarget =>
  !(decision instanceof Float64Array) && typeof (decision as FundedTarget).weights === "object";

/** Weights in the order of the symbols, or what is wrong with them. */
function inOrder(
  given: ArrayLike<number> | WeightsBySymbol,
  symbols: readonly string[],
): ArrayLike<number> | string {
  if (
    given instanceof Float64Array ||
    (typeof given.length === "number" && !symbols.includes("length")) ||
    Array.isArray(given)
  )
    return given as ArrayLike<number>;
  if (!(given instanceof Map) && namesInOrder(Object.keys(given), symbols))
    return Object.values(given as WeightsBySymbol);
  const named = new Map<string, number>(given instanceof Map ? given : Object.entries(given));
  const weights = symbols.map((symbol) => {
    const weight = named.get(symbol) ?? 0;
    named.delete(symbol);
    return weight;
  });
  const [stray] = [...named].find(([symbol, weight]) => weight !== 0 && symbol !== "CASH") ?? [];
  return stray === undefined
    ? weights
    : `a weight for ${stray}, which is not among the assets that have listed`;
}

/** The usual case, in which no symbol has to be looked up. */
const namesInOrder = (names: readonly string[], symbols: readonly string[]) =>
  names.length === symbols.length && names.every((name, k) => name === symbols[k]);

function isFunded({ weights, deposit, premiums }: FundedTarget, assets: number): boolean {
  if (!weights || premiums?.length !== assets) return false;
  return [deposit, ...Array.from(premiums)].every((amount) => amount >= 0 && amount < Infinity);
}

const movesMoney = ({ deposit, premiums }: FundedTarget) =>
  deposit > 0 || Array.from(premiums).some(Boolean);

function isUnchanged(weights: Float64Array, { amounts, scale, complete }: Shown): boolean {
  if (!complete || scale === 0) return false;
  for (let k = 0; k < weights.length; k++)
    if (!(Math.abs(weights[k] - amounts[k] * scale) <= SAME_WEIGHT)) return false;
  return true;
}

function acceptWeights(
  weights: Float64Array,
  members: Int32Array,
  strategy: Strategy,
  target: Target,
  signed: boolean,
): string | undefined {
  const out = target.weights;
  const apart = weights !== out;
  if (apart) out.fill(0);
  let total = 0;
  for (let k = 0; k < weights.length; k++) {
    const weight = weights[k];
    if (weight === 0) continue;
    if (weight > 0) total += weight;
    else if (weight >= -NEGATIVE_TOLERANCE) weights[k] = 0;
    else if (signed && weight < 0) total += weight;
    else return weight < 0 ? "a negative weight, which needs --max-leverage" : NOT_A_NUMBER;
    if (apart) out[members[k]] = weights[k];
  }
  if (signed && !Number.isFinite(total)) return NOT_A_NUMBER;
  if (signed && strategy.holdsCash && Math.abs(total - 1) > SUM_TOLERANCE) {
    target.cash = 1 - total;
    target.kind = "weights";
    return undefined;
  }
  const most = 1 + (signed ? 0 : (strategy.credit?.limit ?? 0));
  const allowed = Math.min(most, strategy.holdsCash ? total : Math.max(1, total));
  if (Math.abs(total - allowed) > SUM_TOLERANCE) {
    if (!(Math.abs(total / allowed - 1) <= RESCALED_WITHIN + SAME_WEIGHT))
      return total > most
        ? `weights that sum to more than ${most}, ${signed ? "without declaring holdsCash" : "which needs --max-leverage"}`
        : "weights that sum to less than 1, without declaring holdsCash";
    for (let i = 0; i < out.length; i++) out[i] *= allowed / total;
    total = allowed;
  }
  // The sizing divides by weights plus cash, which takes up the rounding in the sum.
  target.cash = strategy.holdsCash ? Math.max(1 - total, (total * (1 - most)) / most) : 0;
  target.kind = "weights";
  return undefined;
}
