// Finds strategies by name or by path.
import * as builtIn from "../../strategies/index.js";
import type { AnyFactory, AnyStrategy } from "../engine/strategy.js";
import { isModulePath, withOrigin } from "../runner/origin.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";

export const BUILT_IN = Object.values(builtIn) as AnyFactory[];

export async function findStrategy(name: string): Promise<AnyFactory> {
  if (isModulePath(name)) return (await import("./user-strategy.js")).loadUserStrategy(name);
  const found = BUILT_IN.find(({ about }) => about.name === name);
  if (found) return found;
  const hint = suggest(
    name,
    BUILT_IN.map(({ about }) => about.name),
  );
  throw new InputError(`There is no strategy "${name}".${hint} "trimtab strategies" lists them.`);
}

type Params = Readonly<Record<string, unknown>>;

const ensembleMembers = (name: string, { of }: Params) =>
  name === "ensemble" && typeof of === "string"
    ? of.split("+").map((member) => member.trim())
    : undefined;

/** Loads whatever files a strategy needs with these parameters, to make it any number of times. */
export async function strategyMaker(name: string, fixed: Params): Promise<AnyFactory> {
  const factory = await findStrategy(name);
  // Members may be the user's own files, which only the command line knows how to load.
  const members = ensembleMembers(name, fixed)?.map((member) => makeStrategy(member, {}));
  const of = members && (await Promise.all(members));
  // A strategy that a file has made already is shared, so each gets a description of its own.
  const make = (params: Params = {}) =>
    withOrigin(
      of ? { ...factory({ ...params, of }), params } : { ...factory(params) },
      name,
      params,
    );
  return withOrigin(Object.assign(make, { about: factory.about }), name);
}

export async function makeStrategy(name: string, params: Params): Promise<AnyStrategy> {
  return (await strategyMaker(name, params))(params);
}
