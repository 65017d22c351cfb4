// Results go to standard output, and everything else to standard error.

import { once } from "node:events";
import type { Writable } from "node:stream";
import { printable } from "../output/format.js";
import { byKind, type RunNotice } from "../output/warning-kinds.js";
import { codeOf } from "../support/errors.js";
import { warning } from "../support/notice.js";
import { running } from "./io.js";

export interface JsonFlag {
  readonly json?: boolean;
}

const MOST_UNREAD = 8 << 20;

/** Whether so much waits for a reader that a long run must add no more. */
export const isBacklogged = (stream: Writable) => stream.writableLength > MOST_UNREAD;

export function note(text: string): void {
  const { stderr } = running().io;
  if (!isBacklogged(stderr)) stderr.write(`${printable(text)}\n`);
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

/** Writes in large pieces, no faster than the reader takes them, and stops if it leaves. */
export async function pour(lines: Iterable<string>): Promise<void> {
  const { stdout } = running().io;
  let buffer = "";
  for (const line of lines) {
    buffer += line;
    if (buffer.length < 1 << 16) continue;
    try {
      if (!stdout.write(buffer)) await once(stdout, "drain");
    } catch (error) {
      if (codeOf(error) === "EPIPE") return;
      throw error;
    }
    buffer = "";
  }
  stdout.write(buffer);
}

export function examples(...commands: string[]): string {
  return `\nExample${commands.length > 1 ? "s" : ""}:\n${commands.map((line) => `  trimtab ${line}`).join("\n")}`;
}
