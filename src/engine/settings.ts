// A run's options, checked and with their defaults.
import { InputError } from "../support/errors.js";
import { flagOf, type ParamValues, parseParams } from "../support/param.js";
import { delistingRule } from "./delisting.js";
import { RUN_OPTIONS, runOptions } from "./run-options.js";

/** How a run is costed and traded. The strategy's own parameters are apart from these. */
export interface RunOptions extends Partial<ParamValues<typeof RUN_OPTIONS>> {}

/** Run options with every default filled in, and the cost split into its two sides. */
export interface Settings extends Required<Omit<RunOptions, "cost">> {
  readonly buyCost: number;
  readonly sellCost: number;
  readonly tradeBenchmark: "yes" | "no";
  readonly delistAfter: number;
  readonly delistWait: string;
}

/** Checks each option by itself, for a sweep whose grid has the rest. */
export const checkEach = (options: RunOptions) =>
  parseParams(RUN_OPTIONS, options, "A run", "option");

export function resolveSettings(options: RunOptions): Settings {
  const values = checkEach(options);
  const { cost, buyCost, sellCost, ...rest } = values;
  if (options.cost !== undefined && buyCost !== null && sellCost !== null) {
    throw new InputError(
      "--cost has no effect beside both --buy-cost and --sell-cost. Leave it out.",
    );
  }
  for (const [name, { goesWith, default: usual }] of runOptions()) {
    if (goesWith && values[name] !== usual && (Reflect.get(options, goesWith) ?? null) === null)
      throw new InputError(`${flagOf(name)} has no effect without ${flagOf(goesWith)}.`);
  }
  return {
    buyCost: buyCost ?? cost,
    sellCost: sellCost ?? cost,
    ...rest,
    tradeBenchmark: rest.tradeBenchmark === "yes" ? "yes" : "no",
    ...delistingRule(rest.delistAfter, rest.delistWait),
  };
}
