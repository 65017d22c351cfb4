#!/usr/bin/env node
// The command line, on this process's arguments, streams and signals.
import { codeOf } from "../support/errors.js";
import { errorText, main } from "./program.js";

// How long a command that was told to stop waits for its last output to be read.
const LAST_OUTPUT_MS = 2000;

// A reader such as `head` may leave early. The command goes on, and ends with its own status.
process.stdout.on("error", (error) => {
  if (codeOf(error) === "EPIPE") return;
  process.stderr.write(`${errorText(error)}\n`);
  process.exit(1);
});
// There is nowhere left to report this.
process.stderr.on("error", () => {});

const stop = new AbortController();

main(process.argv.slice(2), {
  // Node opens standard input when it is first asked for.
  get stdin() {
    return process.stdin;
  },
  stdout: process.stdout,
  stderr: process.stderr,
  // The first Ctrl-C or SIGTERM lets the command finish cleanly, and a second one kills it.
  interruption() {
    for (const signal of ["SIGINT", "SIGTERM"] as const) process.once(signal, () => stop.abort());
    return stop.signal;
  },
}).then((status) => {
  process.exitCode = status;
  const leave = () => setTimeout(() => process.exit(), LAST_OUTPUT_MS).unref();
  if (stop.signal.aborted) leave();
  else stop.signal.addEventListener("abort", leave);
});
