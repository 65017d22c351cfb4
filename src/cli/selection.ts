// Which strategies a comparison runs, and with which parameters.
import type { AnyStrategy } from "../engine/strategy.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { BUILT_IN, findStrategy, makeStrategy } from "./catalogue.js";

// Mixtures, allocators and planning models are no baselines, and run only when they are asked for.
const NOT_BASELINES = [
  "ensemble",
  "tv-mvps",
  "insurance",
  "tabu-rebalance",
  "dynamic-var",
  "fixed",
  "hrp",
  "inverse-volatility",
  "min-cvar",
  "min-variance",
  "momentum",
  "risk-parity",
];

/** `key=value` goes to every strategy that has that parameter, and `name.key=value` to one. */
export async function selectStrategies(
  typed: readonly string[] | undefined,
  params: Record<string, string>,
): Promise<{ name: string; strategy: AnyStrategy }[]> {
  const all = BUILT_IN.map(({ about }) => about.name);
  const names =
    typed?.flatMap((name) => (name === "all" ? all : name)) ??
    all.filter((name) => !NOT_BASELINES.includes(name));
  const known: string[] = [];
  const selected = [];
  for (const strategy of new Set(names)) {
    const { about } = await findStrategy(strategy);
    const own: Record<string, string> = {};
    for (const key of Object.keys(about.params)) {
      for (const spelling of [key, `${about.name}.${key}`]) {
        known.push(spelling);
        if (Object.hasOwn(params, spelling)) own[key] = params[spelling];
      }
    }
    selected.push({ name: strategy, strategy: await makeStrategy(strategy, own) });
  }
  const stray = Object.keys(params).find((key) => !known.includes(key));
  if (stray !== undefined)
    throw new InputError(
      `None of these strategies has a parameter "${stray}".${suggest(stray, known)}`,
    );
  return selected;
}
