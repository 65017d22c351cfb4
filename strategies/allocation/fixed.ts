import { defineStrategy, HOLD, InputError, keep, param, uniform } from "trimtab";
import { namedWeights, readWeights, requireUnlevered } from "./named-weights.js";

const TIE = 1e-10;

/** The weights in the order of the symbols, and the names that are not among them now. */
function place(weights: ReadonlyMap<string, number>, symbols: readonly string[]) {
  const target = new Float64Array(symbols.length);
  const folded = symbols.map((symbol) => symbol.toLowerCase());
  const placed = new Set<number>();
  const absent: string[] = [];
  for (const [name, weight] of weights) {
    const i = symbols.includes(name) ? symbols.indexOf(name) : folded.indexOf(name.toLowerCase());
    if (placed.has(i))
      throw new InputError(
        `fixed: parameter weights names ${symbols[i]} twice. Give it one weight.`,
      );
    if (i >= 0) {
      placed.add(i);
      target[i] = weight;
    } else if (weight !== 0) absent.push(name);
  }
  return { target, absent };
}

export const fixed = defineStrategy({
  name: "fixed",
  description: "Restores the weights that you give, with any remainder in cash",
  source: "Perold and Sharpe (1988), Dynamic strategies for asset allocation",
  params: {
    weights: namedWeights,
    band: param.number({
      description: "how far some weight, or cash, must drift from its target before it trades",
      default: 0,
      min: 0,
      max: 1,
    }),
  },
  holdsCash: true,
  requires: ({ weights }) => [...readWeights(weights).keys()],
  checkSettings({ maxLeverage }, { weights }) {
    if (maxLeverage === null) requireUnlevered(readWeights(weights));
  },
  start(context, { weights, band }) {
    const { assets, symbols, warn } = context;
    const { maxWeight, maxLeverage } = context.settings;
    const { target, absent } =
      weights === null
        ? { target: uniform(assets), absent: [] }
        : place(readWeights(weights), symbols);
    // The band lies around the weights that can be held.
    const most = (band > 0 && maxWeight) || Infinity;
    const gross = target.reduce((total, weight) => total + Math.abs(weight), 0);
    const scale = maxLeverage && gross > maxLeverage + TIE ? maxLeverage / gross : 1;
    const capped = target.map((weight) => Math.max(-most, Math.min(scale * weight, most)));
    const cash = capped.reduce((rest, weight) => rest - weight, 1);
    const warned: string[] = [];
    const strays = (held: number, wanted: number) => Math.abs(held - wanted) >= band - TIE;
    return {
      keeps: [keep.whole(warned)],
      decide(holdings, account) {
        for (const name of absent) {
          if (warned.includes(name)) continue;
          warned.push(name);
          warn(`${name} has not listed yet or has been delisted, so its weight is left in cash`);
        }
        const due =
          strays(account.cash, cash) ||
          holdings.every((held) => held === 0) ||
          holdings.some((held, i) => strays(held, capped[i]));
        return due ? target : HOLD;
      },
    };
  },
});
