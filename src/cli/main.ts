#!/usr/bin/env node
// The command line, on this process's arguments, streams and signals.
import { codeOf } from "../support/errors.js";
import { errorText, main } from "./program.js";

// A reader such as `head` may leave before the output ends.
process.stdout.on("error", (error) => {
  if (codeOf(error) === "EPIPE") process.exit(0);
  process.stderr.write(`${errorText(error)}\n`);
  process.exit(1);
});

main(process.argv.slice(2), {
  // Node opens standard input when it is first asked for.
  get stdin() {
    return process.stdin;
  },
  stdout: process.stdout,
  stderr: process.stderr,
  // The first Ctrl-C or SIGTERM lets the command finish cleanly, and a second one kills it.
  interruption() {
    const controller = new AbortController();
    for (const signal of ["SIGINT", "SIGTERM"] as const)
      process.once(signal, () => controller.abort());
    return controller.signal;
  },
}).then((status) => {
  process.exitCode = status;
});
