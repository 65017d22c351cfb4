// Results go to standard output, and everything else to standard error.

import { once } from "node:events";
import { printable } from "../output/format.js";
import { byKind, type RunNotice } from "../output/warning-kinds.js";
import { warning } from "../support/notice.js";
import { running } from "./io.js";

export interface JsonFlag {
  readonly json?: boolean;
}

export function note(text: string): void {
  running().io.stderr.write(`${printable(text)}\n`);
}

export function warn(notices: readonly (RunNotice | string)[]): void {
  const typed = notices.map((one) => (typeof one === "string" ? warning("other", one) : one));
  for (const sentence of byKind(typed)) note(`warning: ${sentence}`);
}

export function print(flags: JsonFlag, value: unknown, readable: () => string): void {
  running().io.stdout.write(
    `${flags.json ? JSON.stringify(value, null, 2) : printable(readable())}\n`,
  );
}

export function* jsonArray(values: Iterable<object>): Generator<string> {
  let separator = "";
  yield "[";
  for (const value of values) {
    yield `${separator}\n${JSON.stringify(value)}`;
    separator = ",";
  }
  yield "\n]\n";
}

/** Writes in large pieces, no faster than the reader takes them. */
export async function pour(lines: Iterable<string>): Promise<void> {
  const { stdout } = running().io;
  let buffer = "";
  for (const line of lines) {
    buffer += line;
    if (buffer.length < 1 << 16) continue;
    if (!stdout.write(buffer)) await once(stdout, "drain");
    buffer = "";
  }
  stdout.write(buffer);
}

export function examples(...commands: string[]): string {
  return `\nExample${commands.length > 1 ? "s" : ""}:\n${commands.map((line) => `  trimtab ${line}`).join("\n")}`;
}
