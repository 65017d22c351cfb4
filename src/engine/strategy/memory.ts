import { InputError } from "../../support/errors.js";
import { memoryLimit } from "../../support/host.node.js";
import type { Strategy } from "./strategy.js";

const SMALL = 2 ** 27;
const size = (bytes: number) => `${Number((bytes / 1e9).toPrecision(3))} GB`;

/** Refuses a start that the machine cannot hold, before any of it is allocated. */
export function requireMemory({ name, memory }: Strategy, assets: number): void {
  const needed = memory?.(assets) ?? 0;
  if (needed < SMALL) return;
  const limit = memoryLimit();
  if (needed < 0.9 * limit) return;
  throw new InputError(
    `${name} on ${assets} assets would need ${size(needed)} of memory, and this machine has ${size(limit)}. Choose fewer with --assets, or another strategy.`,
  );
}
