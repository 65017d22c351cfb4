// The lines of --follow. A run goes on whether or not anybody reads them.
import type { Writable } from "node:stream";
import { running } from "./io.js";
import { isBacklogged, note } from "./output.js";

const readers = new WeakMap<Writable, { gone: boolean; dropped: number }>();

function readerOf({ stdout, stderr }: Record<"stdout" | "stderr", Writable>) {
  const known = readers.get(stdout);
  if (known) return known;
  const reader = { gone: false, dropped: 0 };
  readers.set(stdout, reader);
  stdout.once("error", () => {
    reader.gone = true;
    stderr.write("warning: Nothing reads --follow any more. The run goes on without printing.\n");
  });
  return reader;
}

/** Drops lines while the reader is far behind, and then tells it how many. Summaries are kept. */
export function printLine(value: { readonly type: string }): void {
  const { io } = running();
  const reader = readerOf(io);
  if (reader.gone) return;
  // Once it has fallen behind, a reader has to catch up, so that it gets one gap and not many.
  const behind = reader.dropped > 0 ? io.stdout.writableLength > 0 : isBacklogged(io.stdout);
  if (behind && value.type !== "summary") {
    if (reader.dropped++ === 0)
      note(
        "warning: The reader of --follow is far behind, so lines are dropped. The journal has them.",
      );
    return;
  }
  if (reader.dropped > 0)
    io.stdout.write(`${JSON.stringify({ type: "dropped", lines: reader.dropped })}\n`);
  reader.dropped = 0;
  io.stdout.write(`${JSON.stringify(value)}\n`);
}
