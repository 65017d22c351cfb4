// How another thread or machine can make the same strategy, since a function cannot be sent.
import { existsSync, readFileSync, statSync } from "node:fs";
import { commandWords, isCommand, isProgram } from "../bridge/command.js";
import { builtInFactories } from "../engine/built-in.js";
import { MADE_BY } from "../engine/strategy/strategy.js";
import { contentHash } from "./packed-market.js";

export const isModulePath = (name: string) =>
  !isCommand(name) && (isProgram(name) || /[\\/]|\.[cm]?[jt]s$/.test(name));

/** A file or a command, as against a built-in name. */
export const isOwnStrategy = (name: string) => isCommand(name) || isModulePath(name);

/** A strategy's name on any machine: a file is known by its content, a command by its words and files. */
export function strategyKey(name: string): string {
  if (!isCommand(name))
    return isModulePath(name) ? `file-${contentHash(readFileSync(name))}` : name;
  const words = commandWords(name).map((word) =>
    existsSync(word) && statSync(word).isFile() ? contentHash(readFileSync(word)) : word,
  );
  return `command-${contentHash(Buffer.from(JSON.stringify(words)))}`;
}

type Params = Readonly<Record<string, unknown>>;

const origins = new WeakMap<object, { name: string; params?: Params }>();

/** Says which name or path gives this factory or strategy. */
export function withOrigin<Made extends object>(made: Made, name: string, params?: Params): Made {
  origins.set(made, { name, params });
  return made;
}

/** What its origin is to be given: a file that has chosen its own parameters takes none. */
export const paramsOf = (strategy: { readonly params: Params }) =>
  origins.get(strategy)?.params ?? strategy.params;

export const knownOrigin = (made: object) => origins.get(made)?.name;

const isPlain = (value: unknown) => value === null || typeof value !== "object";

/** The name or path of a factory or a strategy; undefined for one that exists only in this process. */
export async function originOf(made: object, params: object): Promise<string | undefined> {
  if (origins.has(made)) return origins.get(made)?.name;
  // Threads load this same file, so what it exports is what they can make.
  const factory = (await builtInFactories()).find(
    (known) => known === made || known === Reflect.get(made, MADE_BY),
  );
  return Object.values(params).every(isPlain) ? factory?.about.name : undefined;
}

/** The files that an ensemble's parameters name. */
export const memberFiles = (name: string, { of }: Readonly<Record<string, unknown>>) =>
  name === "ensemble" && typeof of === "string"
    ? of
        .split("+")
        .map((member) => member.trim())
        .filter(isOwnStrategy)
    : [];

/** Whether a run of this strategy may have to wait for another program. */
export const waitsForProgram = (name: string, params: Params) =>
  [name, ...memberFiles(name, params)].some((one) => isProgram(one) || one.includes(".py:"));
