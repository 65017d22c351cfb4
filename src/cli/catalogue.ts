// Finds strategies by name or by path.

import { existsSync } from "node:fs";
import * as builtIn from "../../strategies/index.js";
import { isProgram } from "../bridge/command.js";
import type { AnyFactory, AnyStrategy } from "../engine/strategy/strategy.js";
import { isModulePath, strategyKey, withOrigin } from "../runner/origin.js";
import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { weightsVariant } from "./weights-file.js";

export const BUILT_IN = Object.values(builtIn) as AnyFactory[];

/** `olmar-1:window=3:epsilon=5` as a name and parameters. A colon with no key after it is part of a value. */
export function readVariant(text: string): { name: string; params: Record<string, string> } {
  const table = weightsVariant(text);
  if (table) return table;
  const [name, ...pairs] = existsSync(text) ? [text] : text.split(/:(?=[a-zA-Z]\w*=)/);
  const params = pairs.map((pair) => [pair.split("=")[0], pair.slice(pair.indexOf("=") + 1)]);
  if (new Set(params.map(([key]) => key)).size < params.length)
    throw new InputError(`${text} sets a parameter twice. Keep one.`);
  return { name, params: Object.fromEntries(params) };
}

const programs = new Map<string, AnyFactory>();

/** Loading starts the program, so a sweep does it once and not for each job. */
async function loadProgram(name: string): Promise<AnyFactory> {
  const { programStrategy } = await import("../bridge/program.js");
  const content = isModulePath(name) && !existsSync(name) ? "" : strategyKey(name);
  const key = JSON.stringify([process.cwd(), process.env.TRIMTAB_PYTHON, name, content]);
  const factory = programs.get(key) ?? programStrategy(name);
  programs.set(key, factory);
  return factory;
}

export async function findStrategy(name: string): Promise<AnyFactory> {
  if (isProgram(name)) return loadProgram(name);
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

export async function makeStrategy(text: string, given: Params): Promise<AnyStrategy> {
  const { name, params: own } = readVariant(text);
  const params = { ...given, ...own };
  return (await strategyMaker(name, params))(params);
}
