// What the core asks of the machine that it runs on.

import { existsSync, realpathSync } from "node:fs";
import { totalmem } from "node:os";
import type { Readable } from "node:stream";

export const fileExists = existsSync;

/** In bytes. */
export const memoryLimit = () => Math.min(totalmem(), process.constrainedMemory() || Infinity);

/** Lets waiting events, such as Ctrl-C, be handled. */
export const yieldToEvents = () => new Promise<void>((resolve) => setImmediate(resolve));

/** What "-" reads. The command line points it at the running command's own input. */
export const standardInput = { open: (): Readable & { readonly isTTY?: boolean } => process.stdin };

export const isSameFile = (a: string, b: string) =>
  a === b || (existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b));
