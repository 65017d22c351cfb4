// The thread that owns the programs' processes. It does their I/O while the engine's thread waits.
import { type MessagePort, workerData } from "node:worker_threads";
import { messageOf } from "../support/errors.js";
import { Child, type Heard, type Launch } from "./child.js";

export type Request = { readonly serial: number; readonly program: number } & (
  | { readonly line: string; readonly launch?: Launch }
  | { readonly graceMs: number }
);

export interface Reply {
  readonly serial: number;
  readonly heard?: Heard;
}

export interface RelayData {
  readonly port: MessagePort;
  /** Counts the replies, so that the other thread can sleep until the next. */
  readonly replies: Int32Array;
}

const { port, replies } = workerData as RelayData;
const children = new Map<number, Child>();

port.on("message", async (request: Request) => {
  const { serial, program } = request;
  const reply = (heard?: Heard) => {
    port.postMessage({ serial, heard } satisfies Reply);
    Atomics.add(replies, 0, 1);
    Atomics.notify(replies, 0);
  };
  if ("graceMs" in request) {
    await children.get(program)?.close(request.graceMs);
    children.delete(program);
    return reply();
  }
  try {
    if (request.launch) children.set(program, new Child(request.launch));
    children.get(program)?.ask(request.line, reply);
  } catch (error) {
    reply({ unstarted: messageOf(error) });
  }
});
