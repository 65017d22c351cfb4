// Synchronous questions to a program, each a line of JSON that is answered by one.
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { formatDuration } from "../support/duration.js";
import { InputError } from "../support/errors.js";
import { packageFile } from "../support/package-file.node.js";
import type { Heard } from "./child.js";
import type { Command } from "./command.js";
import type { RelayData, Reply, Request } from "./relay.js";

// A short time-out is meant for decisions, and not for an interpreter's start.
const LEAST_START_MS = 5000;
// Time for a program to save its work after its input has closed.
const GRACE_MS = 2000;
const KILL_MS = 2000;
const QUOTED_LENGTH = 200;

let relay: RelayData | undefined;
let serials = 0;

function startRelay(): RelayData {
  const { port1, port2 } = new MessageChannel();
  const replies = new Int32Array(new SharedArrayBuffer(4));
  new Worker(packageFile("dist/relay.js"), {
    workerData: { port: port2, replies } satisfies RelayData,
    transferList: [port2],
    execArgv: [],
  }).unref();
  return { port: port1, replies };
}

/** Undefined if nothing is heard in time. */
function exchange(request: Request, timeoutMs: number): Heard | undefined {
  relay ??= startRelay();
  const { port, replies } = relay;
  const deadline = performance.now() + timeoutMs;
  port.postMessage(request);
  for (;;) {
    const seen = Atomics.load(replies, 0);
    const reply: Reply | undefined = receiveMessageOnPort(port)?.message;
    if (reply?.serial === request.serial) return reply.heard;
    if (!reply && Atomics.wait(replies, 0, seen, deadline - performance.now()) === "timed-out")
      return undefined;
  }
}

export type Answer = Readonly<Record<string, unknown>>;

export const isRecord = (value: unknown): value is Answer =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** One process of a program. It starts with the first question. */
export class Connection {
  closed = false;
  private readonly program = ++serials;
  private asked = 0;

  constructor(
    private readonly command: Command,
    private readonly timeoutMs: number,
  ) {}

  ask<Message extends { type: string }>(message: Message): Answer {
    const { program, command } = this;
    if (this.closed) throw new InputError(`${command.source} has ended.`);
    const { type } = message;
    const id = ++this.asked;
    // Python's sets keep one order with this seed, so that a resumed run decides alike.
    const launch =
      id === 1 ? { ...command, env: { PYTHONHASHSEED: "0", ...process.env } } : undefined;
    const timeoutMs = launch ? Math.max(this.timeoutMs, LEAST_START_MS) : this.timeoutMs;
    const line = JSON.stringify({ id, ...message });
    const heard = exchange({ serial: ++serials, program, line, launch }, timeoutMs);
    if (!heard)
      this.fail(
        `did not answer "${type}" within ${formatDuration(timeoutMs)}. If it needs longer, raise --decide-timeout.`,
      );
    if ("unstarted" in heard)
      this.fail(`cannot start ${command.words[0]}: ${heard.unstarted}. ${command.remedy}`);
    if ("fault" in heard) this.fail(`${heard.fault} before it answered "${type}".`);
    const answer = parsed(heard.line);
    if (!isRecord(answer) || answer.id !== id)
      this.fail(
        `printed a line that is not ${isRecord(answer) ? `the answer with "id": ${id}` : "a JSON object"}: ${heard.line.trim().slice(0, QUOTED_LENGTH)}\nStandard output is for one answer to each message. Print anything else to standard error.`,
      );
    if (answer.error != null)
      this.fail(
        `failed ${type === "describe" ? "to load" : `in ${type}`}:\n${String(answer.error).trimEnd()}`,
      );
    return answer;
  }

  /** Kills the program, and throws. */
  fail(what: string): never {
    this.close(0);
    throw new InputError(`${this.command.source} ${what}`);
  }

  /** Returns when the process has gone. */
  close(graceMs = GRACE_MS): void {
    if (this.closed) return;
    this.closed = true;
    if (this.asked > 0)
      exchange({ serial: ++serials, program: this.program, graceMs }, graceMs + KILL_MS);
  }
}
