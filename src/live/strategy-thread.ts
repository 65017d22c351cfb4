// A user's strategy on a thread of its own, so that whatever it does wrong befalls it alone.
import { totalmem } from "node:os";
import { getHeapStatistics } from "node:v8";
import { Worker } from "node:worker_threads";
import type { Settings } from "../engine/settings.js";
import type { Source } from "../engine/summary.js";
import type { Launch } from "../journal/records.js";
import { formatDuration } from "../support/duration.js";
import { codeOf, InputError, messageOf, OperationError } from "../support/errors.js";
import { packageFile } from "../support/package-file.node.js";
import type { Ask, Question } from "./stepper.js";

// Loading the file is not held to a short --decide-timeout.
const LOADING_MS = 60_000;
// How long a strategy that is not busy has to end its child processes.
const CLOSING_MS = 2000;
const MB = 2 ** 20;

/** How a thread makes its strategy, and how long each answer may take. */
export interface ThreadPlan {
  readonly recipe: Launch["recipe"];
  readonly label: string | undefined;
  readonly timeoutMs: number;
  /** More time, in which a program's own time-out, whose message says more, comes first. */
  readonly graceMs: number;
}

export interface ThreadData extends ThreadPlan {
  readonly memoryMb: number;
}

export type Request =
  | readonly [name: "open", given: [source: Source, settings: Settings]]
  | readonly [name: Question, given: unknown[]];

/** An answer to the oldest open request, or the error that ends the strategy. */
export type Reply =
  { readonly answer: unknown } | { readonly error: Pick<Error, "name" | "message" | "stack"> };

export const outOfMemory = (name: string, memoryMb: number) =>
  new OperationError(
    `${name} ran out of memory (${memoryMb} MB). Look for something that it keeps from every bar.`,
  );

/** At most a quarter of the machine's, so that the system does not end the whole process first. */
function memoryMb(): number {
  const machine = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.round(Math.min(getHeapStatistics().heap_size_limit, machine / 4) / MB);
}

function errorFrom({ name, message, stack }: Pick<Error, "name" | "message" | "stack">): Error {
  if (name === "InputError") return new InputError(message);
  if (name === "OperationError") return new OperationError(message);
  return Object.assign(new Error(message), { name, stack });
}

export class StrategyThread {
  private readonly worker: Worker;
  private readonly exited: Promise<unknown>;
  /** Who waits for each open request, by its number. */
  private readonly open = new Map<number, [(answer: never) => void, (error: Error) => void]>();
  private asked = 0;
  private answered = 0;
  private timer: NodeJS.Timeout | undefined;
  private error: Error | undefined;
  private closed: Promise<void> | undefined;

  /** `onError` hears of a failure once, also of one between bars. */
  constructor(
    private readonly name: string,
    private readonly plan: ThreadPlan,
    private readonly onError: (error: Error) => void,
  ) {
    const workerData: ThreadData = { ...plan, memoryMb: memoryMb() };
    this.worker = new Worker(packageFile("dist/paper-thread.js"), {
      workerData,
      resourceLimits: { maxOldGenerationSizeMb: workerData.memoryMb },
    });
    this.exited = new Promise((resolve) => this.worker.once("exit", resolve));
    this.worker
      .on("message", (reply: Reply) => this.hear(reply))
      .on("error", (error) =>
        this.fail(
          codeOf(error) === "ERR_WORKER_OUT_OF_MEMORY"
            ? outOfMemory(name, workerData.memoryMb)
            : new OperationError(`${name} left an uncaught exception: ${messageOf(error)}`),
        ),
      )
      .on("exit", (status) =>
        this.fail(new OperationError(`${name} called process.exit(${status}).`)),
      );
  }

  /** Starts the strategy afresh. */
  begin(source: Source, settings: Settings): Ask {
    this.send(["open", [source, settings]]);
    return (name, ...given) => this.send([name, given]);
  }

  /** Lets the strategy end its child processes, unless it is still busy. */
  close(): Promise<void> {
    this.closed ??= this.leave(this.open.size > 0 ? 0 : CLOSING_MS);
    return this.closed;
  }

  private async leave(patienceMs: number): Promise<void> {
    this.worker.postMessage(["close", []] satisfies Request);
    this.end(new Error(`${this.name} was stopped.`));
    const timer = setTimeout(() => this.worker.terminate(), patienceMs);
    await this.exited;
    clearTimeout(timer);
  }

  private send(request: Request): Promise<never> {
    const answer = new Promise<never>((resolve, reject) => {
      if (this.error) return reject(this.error);
      this.worker.postMessage(request);
      this.open.set(this.asked++, [resolve, reject]);
      if (this.open.size === 1) this.watch();
    });
    // Nobody need wait for an answer, since `onError` hears of every failure.
    answer.catch(() => {});
    return answer;
  }

  private hear(reply: Reply): void {
    if ("error" in reply) {
      this.fail(errorFrom(reply.error));
      return;
    }
    const [resolve] = this.open.get(this.answered) ?? [];
    this.open.delete(this.answered++);
    resolve?.(reply.answer as never);
    this.watch();
  }

  /** Times the oldest open request. */
  private watch(): void {
    clearTimeout(this.timer);
    if (this.open.size === 0) return;
    const { answered, name } = this;
    const limitMs = Math.max(this.plan.timeoutMs, answered === 0 ? LOADING_MS : 0);
    const check = () => {
      if (this.answered > answered) return;
      this.fail(
        new OperationError(
          `${name} gave no answer within ${formatDuration(limitMs)}. If it needs longer, raise --decide-timeout.`,
        ),
      );
    };
    // If this thread was the busy one, the answer is waiting, and is heard before the check.
    this.timer = setTimeout(
      () => setImmediate(check),
      Math.min(limitMs + this.plan.graceMs, 2 ** 31 - 1),
    );
  }

  private fail(error: Error): void {
    if (this.error) return;
    this.error = error;
    void this.close();
    // A step that was answered before the failure is committed first.
    setImmediate(() => this.onError(error));
  }

  private end(error: Error): void {
    this.error ??= error;
    clearTimeout(this.timer);
    for (const [, reject] of this.open.values()) reject(this.error);
    this.open.clear();
  }
}
