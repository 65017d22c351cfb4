// The built command: in this process, which is quick, or in one of its own.
import { spawn } from "node:child_process";
import { Readable, Writable } from "node:stream";
import { main } from "trimtab/cli";
import { expect, onTestFinished, vi } from "vitest";
import { SYSTEM } from "../../src/feeds/connection/system.js";
import { skippingClock } from "./clock.js";
import { inRepo } from "./files.js";

const HOME = inRepo("");
export const CLI = inRepo("dist/trimtab.js");

/** Starts a process. `done` resolves when it exits; `seen` when its output matches. */
export function start(args, { cwd = HOME, env, input, command = [process.execPath, CLI] } = {}) {
  const child = spawn(command[0], [...command.slice(1), ...args.map(String)], {
    cwd,
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  child.stdin.on("error", () => {}).end(input);
  let exited = false;
  const done = new Promise((resolve) =>
    child.on("close", (status, signal) => {
      exited = true;
      resolve({ status, signal, ...output });
    }),
  );
  return { child, done, seen: watcher(output, () => exited), output };
}

const watcher = (output, ended) => async (pattern) => {
  const find = () => pattern.exec(output.stderr + output.stdout);
  await until(() => find() || ended());
  if (!find()) throw new Error(`Exited before ${pattern}: ${output.stderr}`);
  return find();
};

export async function until(condition, timeoutMs = 60_000) {
  for (const deadline = Date.now() + timeoutMs; !(await condition()); ) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

export const words = (line) => (typeof line === "string" ? line.split(" ") : line);

function callMain(args, more) {
  const output = { stdout: "", stderr: "" };
  const into = (name) =>
    new Writable({
      write(chunk, _, next) {
        output[name] += chunk;
        next();
      },
    });
  const io = { stdin: Readable.from([]), stdout: into("stdout"), stderr: into("stderr"), ...more };
  const done = main(args.map(String), io).then((status) => ({ status, signal: null, ...output }));
  return { output, done };
}

/**
 * Like `start`, in this process, which keeps `cwd` and `env` until the test ends. `interrupt()` is
 * Ctrl-C, and `clock` is a paper run's.
 */
export function launch(line, { cwd = HOME, env = {} } = {}) {
  const stop = new AbortController();
  const clock = skippingClock();
  process.chdir(cwd);
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const { output, done } = callMain(words(line), {
    interruption: () => stop.signal,
    environment: { ...SYSTEM, clock },
  });
  let ended = false;
  done.then(() => {
    ended = true;
  });
  onTestFinished(async () => {
    stop.abort();
    await done;
    process.chdir(HOME);
    vi.unstubAllEnvs();
  });
  return { done, seen: watcher(output, () => ended), output, clock, interrupt: () => stop.abort() };
}

async function inProcess(args, { cwd = HOME }) {
  const before = process.cwd();
  process.chdir(cwd);
  try {
    return await callMain(args).done;
  } finally {
    process.chdir(before);
  }
}

// A process has one working directory, so commands take turns.
let turn = Promise.resolve();

/** Runs a command to its end. `ownProcess`, `env`, `input` or `command` gives it a process of its own. */
export function cli(line, options = {}) {
  const { ownProcess, env, input, command } = options;
  if (ownProcess || env || command || input !== undefined) return start(words(line), options).done;
  const result = turn.then(() => inProcess(words(line), options));
  turn = result.catch(() => {});
  // A command that hangs fails its own test, and holds up no other.
  onTestFinished(() => {
    turn = Promise.resolve();
  });
  return result;
}

export async function cliJson(line, options) {
  const { status, stdout, stderr } = await cli([...words(line), "--json"], options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Bad input exits 2 with one message, no result and no stack trace. */
export async function expectRefusal(line, message, options) {
  const { status, stdout, stderr } = await cli(line, options);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
}
