// What the core asks of the machine that it runs on.

import { totalmem } from "node:os";
import type { Readable } from "node:stream";

export { existsSync as fileExists } from "node:fs";

/** In bytes. */
export const memoryLimit = () => Math.min(totalmem(), process.constrainedMemory() || Infinity);

/** Lets waiting events, such as Ctrl-C, be handled. */
export const yieldToEvents = () => new Promise<void>((resolve) => setImmediate(resolve));

/** What "-" reads. The command line points it at the running command's own input. */
export const standardInput = { open: (): Readable & { readonly isTTY?: boolean } => process.stdin };
