// A program's process: lines in, lines out, and an end that leaves nothing behind.
import { type ChildProcess, spawn } from "node:child_process";
import { codeOf } from "../support/errors.js";

/** A line of output, or why there will be no more. */
export type Heard = { line: string } | { fault: string } | { unstarted: string };

export interface Launch {
  readonly words: readonly string[];
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
}

const HAS_GROUPS = process.platform !== "win32";
const LONGEST_LINE = 2 ** 24;
const START_PROBLEMS: Record<string, string> = {
  ENOENT: "no such program",
  EACCES: "permission denied",
};

/** Kills a process group once its own input closes, which happens however this process dies. */
function watchdog(group: number): ChildProcess {
  return spawn("/bin/sh", ["-c", `read line; kill -s KILL -- -${group}`], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  }).on("error", () => {});
}

export class Child {
  private readonly process: ChildProcess;
  private readonly exited: Promise<unknown>;
  private output = "";
  private ending: Heard | undefined;
  private listener: ((heard: Heard) => void) | undefined;

  constructor({ words: [program, ...args], cwd, env }: Launch) {
    // In a group of its own, so that whatever it starts can be killed with it.
    const child = spawn(program, args, {
      cwd,
      env,
      stdio: ["pipe", "pipe", "inherit"],
      detached: HAS_GROUPS,
    });
    this.process = child;
    const guard = HAS_GROUPS && child.pid ? watchdog(child.pid) : undefined;
    const ends = (one: ChildProcess | undefined) =>
      one?.pid && new Promise((resolve) => one.once("exit", resolve));
    this.exited = Promise.all([ends(child), ends(guard)]);
    child.on("error", (error) =>
      this.end({ unstarted: START_PROBLEMS[codeOf(error) ?? ""] ?? error.message }),
    );
    child.on("exit", () => guard?.stdin?.destroy());
    child.on("close", (status, signal) =>
      this.end({ fault: signal ? `was killed by ${signal}` : `exited with status ${status}` }),
    );
    // A program that has gone is reported by its exit.
    child.stdin?.on("error", () => {});
    child.stdout?.setEncoding("utf8").on("data", (text: string) => {
      this.output += text;
      if (this.output.length > LONGEST_LINE) {
        child.stdout?.destroy();
        this.end({ fault: "printed over 16 MB that is no answer" });
      } else if (text.includes("\n")) this.deliver();
    });
  }

  ask(line: string, listener: (heard: Heard) => void): void {
    this.listener = listener;
    this.process.stdin?.write(`${line}\n`);
    this.deliver();
  }

  /** Closes its input, and kills it if it has not left within `graceMs`. */
  async close(graceMs: number): Promise<void> {
    const child = this.process;
    this.listener = undefined;
    child.stdin?.end();
    const timer = setTimeout(() => child.kill("SIGKILL"), graceMs);
    await this.exited;
    clearTimeout(timer);
    child.stdout?.destroy();
  }

  private end(ending: Heard): void {
    this.ending ??= ending;
    this.deliver();
  }

  private deliver(): void {
    const { listener } = this;
    if (!listener) return;
    const output = this.output.trimStart();
    const at = output.indexOf("\n");
    const heard = at < 0 ? this.ending : { line: output.slice(0, at) };
    if (!heard) return;
    this.output = output.slice(at + 1);
    this.listener = undefined;
    listener(heard);
  }
}
