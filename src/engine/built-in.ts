import { packageUrl } from "../support/package-file.node.js";
import type { AnyFactory } from "./strategy/strategy.js";

/** What `trimtab/strategies` exports. They import the engine, so it can only load them late. */
export async function builtInFactories(): Promise<AnyFactory[]> {
  return Object.values(await import(packageUrl("dist/strategies.js")));
}
