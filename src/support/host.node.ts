// What the core asks of the machine that it runs on.
import { totalmem } from "node:os";

export { existsSync as fileExists } from "node:fs";

/** In bytes. */
export const memoryLimit = () => Math.min(totalmem(), process.constrainedMemory() || Infinity);

/** Lets waiting events, such as Ctrl-C, be handled. */
export const yieldToEvents = () => new Promise<void>((resolve) => setImmediate(resolve));
