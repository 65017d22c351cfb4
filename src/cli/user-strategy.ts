import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { createJiti } from "jiti";
import * as strategies from "../../strategies/index.js";
import type { AnyFactory, AnyStrategy } from "../engine/strategy/strategy.js";
import * as api from "../index.js";
import { InputError, messageOf } from "../support/errors.js";
import { parseParams } from "../support/param.js";

// The file gets this very copy of the API, so it works in a folder with nothing installed.
const jiti = createJiti(import.meta.url, {
  virtualModules: { trimtab: { ...api }, "trimtab/strategies": { ...strategies } },
  fsCache: false,
});

const isFactory = (value: unknown): value is AnyFactory =>
  typeof value === "function" && "about" in value;
const isStrategy = (value: unknown): value is AnyStrategy =>
  typeof value === "object" && value !== null && "hindsight" in value && "params" in value;

/** Loads a TypeScript or JavaScript module and finds the strategy that it exports. */
export async function loadUserStrategy(path: string): Promise<AnyFactory> {
  if (!existsSync(path)) throw new InputError(`Cannot load the strategy ${path}: no such file.`);
  const module = await jiti.import<Record<string, unknown>>(resolve(path)).catch((error) => {
    throw new InputError(`Cannot load the strategy ${path}: ${messageOf(error)}`);
  });
  const usable = (value: unknown) => isFactory(value) || isStrategy(value);
  const found = [module.default, module].filter(usable).slice(0, 1);
  const [chosen, ...others] = found.length > 0 ? found : Object.values(module).filter(usable);
  if (!chosen || others.length > 0) {
    throw new InputError(`${path} must export one strategy: export default defineStrategy({ … }).`);
  }
  if (isFactory(chosen)) return chosen;
  // A strategy whose parameters the file has already chosen.
  const { name, hindsight } = chosen;
  const factory = (given: object = {}) => {
    parseParams({}, given, path);
    return chosen;
  };
  return Object.assign(factory, {
    about: { name, hindsight, description: "", source: "", params: {} },
  });
}
