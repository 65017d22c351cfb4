import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Loads a package on first use, synchronously, so that the step can stay synchronous. */
export function lazy<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => {
    loaded ??= require(name) as Module;
    return loaded;
  };
}

export const rxjs = lazy<typeof import("rxjs")>("rxjs");

/** Works a value out when it is first asked for. */
export function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}
