// Weights by symbol, from an object or from text such as SPY:60%,TLT:40%.
import { InputError, type Param, param, type WeightsBySymbol } from "trimtab";

type Given = string | WeightsBySymbol | null;

// A symbol may hold :, = or +, so an entry ends only where a number does.
const ENTRY = /([^,;]+?)[:=]\s*([-+]?[\d.]+(?:e[-+]?\d+)?\s*(?:%|bps?)?)\s*(?:[,;+]\s*|$)/giy;
const anyNumber = param.number({ description: "a weight", default: 0 });

const refuse = (fault: string) => new InputError(`fixed: parameter weights ${fault}`);

function entriesOf(given: unknown): [string, unknown][] {
  if (typeof given === "string") {
    const matches = [...given.matchAll(ENTRY)];
    const whole = matches.map(([text]) => text).join("") === given;
    return whole ? matches.map(([, symbol, weight]) => [symbol.trim(), weight]) : [];
  }
  return given && typeof given === "object" && !Array.isArray(given) ? Object.entries(given) : [];
}

/** Empty if `given` is not a list of symbols with weights at all. */
export function readWeights(given: unknown): Map<string, number> {
  const weights = new Map<string, number>();
  for (const [symbol, text] of entriesOf(given)) {
    const weight = anyNumber.parse(text);
    if (weight === undefined)
      throw refuse(`gives ${symbol} ${text}. Give it a number, such as 60% or 0.6.`);
    if (weights.has(symbol)) throw refuse(`names ${symbol} twice. Give it one weight.`);
    weights.set(symbol, weight);
  }
  return weights;
}

/** Refuses weights that would borrow shares or cash. */
export function requireUnlevered(weights: ReadonlyMap<string, number>): void {
  let total = 0;
  for (const [symbol, weight] of weights) {
    if (weight < 0)
      throw refuse(
        `gives ${symbol} ${weight}. Give it 0 or more, or allow short positions with --max-leverage.`,
      );
    total += weight;
  }
  if (total <= 1 + 1e-9) return;
  throw refuse(
    `sums to ${Number((100 * total).toPrecision(10))}%. Give at most 100% in all, each written as 60% or 0.6, or allow borrowing with --max-leverage.`,
  );
}

export const namedWeights: Param<Given> = {
  description: "each symbol's share, with the rest in cash; equal weights if left out",
  accepts: "symbols with weights, such as SPY:60%,TLT:40%",
  default: null,
  parse(given) {
    const weights = readWeights(given);
    if (weights.size === 0) return undefined;
    return typeof given === "string" ? given : Object.fromEntries(weights);
  },
};
