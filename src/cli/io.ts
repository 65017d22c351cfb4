// What a running command reads and writes, so that it need not be the process's own.

import { AsyncLocalStorage, AsyncResource } from "node:async_hooks";
import type { Readable, Writable } from "node:stream";
import type { Environment } from "../feeds/connection/environment.js";
import { standardInput } from "../support/host.node.js";

export interface Io {
  readonly stdin: Readable;
  readonly stdout: Writable;
  readonly stderr: Writable & { readonly isTTY?: boolean };
  /** Called by the commands that can finish cleanly when they are told to stop. */
  interruption?(): AbortSignal;
  /** The clock and network of a paper run, in place of the real ones. */
  readonly environment?: Environment;
}

export interface RunningCommand {
  readonly io: Io;
  /** As typed, with --config expanded. */
  words: readonly string[];
  status: number;
}

const commands = new AsyncLocalStorage<RunningCommand>();

standardInput.open = () => commands.getStore()?.io.stdin ?? process.stdin;

export const runAs = <Result>(command: RunningCommand, work: () => Result) =>
  commands.run(command, work);

export function running(): RunningCommand {
  const command = commands.getStore();
  if (!command) throw new Error("No command is running.");
  return command;
}

/** For a command that prints its results and still has to report a failure. */
export function setExitStatus(status: number): void {
  running().status = status;
}

/** Aborts when the user asks the command to stop. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const asked = running().io.interruption?.();
  // Bound, so that whatever the abort sets off still writes to this command's streams.
  const abort = AsyncResource.bind(() => controller.abort());
  if (asked?.aborted) setImmediate(abort);
  else asked?.addEventListener("abort", abort, { once: true });
  return controller.signal;
}
