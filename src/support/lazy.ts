import packages from "./packages.cjs";

/** Works a value out when it is first asked for. */
export function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

/** Loads a package that packages.cjs lists, on first use and synchronously. */
export function lazy<Module>(name: string): () => Module {
  if (!packages[name]) throw new Error(`${name} is not listed in packages.cjs.`);
  return once(packages[name] as () => Module);
}

export const rxjs = lazy<typeof import("rxjs")>("rxjs");
