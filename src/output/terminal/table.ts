import { createRequire } from "node:module";
import { once } from "../../support/lazy.js";
import { printable } from "../format.js";

const stringWidth = once<typeof import("string-width")>(() =>
  createRequire(import.meta.url)("string-width"),
);
// Loading the library costs time, and these take one column each.
const NARROW = /^[ -~¡-¬®-ÿ–—−…]*$/;

/** The columns that text takes in a terminal. */
const widthOf = (text: string) => (NARROW.test(text) ? text.length : stringWidth().default(text));

/** Lines up rows of text. The columns in `textColumns` go left, and the rest right. */
export function table(
  rows: readonly (readonly string[])[],
  textColumns: readonly number[] = [0],
): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell).replaceAll("\n", " ")));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [c, cell] of row.entries()) widths[c] = Math.max(widths[c] ?? 0, widthOf(cell));
  }
  const align = (cell: string, c: number) => {
    const padding = " ".repeat(widths[c] - widthOf(cell));
    return textColumns.includes(c) ? cell + padding : padding + cell;
  };
  return cells.map((row) => row.map(align).join("  ").trimEnd()).join("\n");
}

export function clip(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  if (NARROW.test(text)) return `${text.slice(0, width - 1)}…`;
  let kept = "";
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if (widthOf(kept + segment) >= width) break;
    kept += segment;
  }
  return `${kept}…`;
}

/** Breaks text into lines that fit 100 columns. */
export function wrap(text: string, indent = ""): string {
  const lines = text.match(new RegExp(`\\S.{0,${99 - indent.length}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return lines.map((line) => indent + line).join("\n");
}
