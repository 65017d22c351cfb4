import type * as node from "./host.node.js";

export const fileExists: typeof node.fileExists = () => false;

/** A page is not told its limit. This is as much as WebAssembly can address. */
export const memoryLimit: typeof node.memoryLimit = () => 2 ** 32;

export const yieldToEvents: typeof node.yieldToEvents = () =>
  new Promise((resolve) => setTimeout(resolve));

export const isSameFile: typeof node.isSameFile = (a, b) => a === b;
