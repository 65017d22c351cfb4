import { printable } from "../format.js";

/** Lines up rows of text. The columns in `textColumns` go left, and the rest right. */
export function table(
  rows: readonly (readonly string[])[],
  textColumns: readonly number[] = [0],
): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell).replaceAll("\n", " ")));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [c, cell] of row.entries()) widths[c] = Math.max(widths[c] ?? 0, cell.length);
  }
  const align = (cell: string, c: number) =>
    textColumns.includes(c) ? cell.padEnd(widths[c]) : cell.padStart(widths[c]);
  return cells.map((row) => row.map(align).join("  ").trimEnd()).join("\n");
}

export function clip(text: string, width: number): string {
  return text.length > width ? `${text.slice(0, width - 1)}…` : text;
}

/** Breaks text into lines that fit 100 columns. */
export function wrap(text: string, indent = ""): string {
  const lines = text.match(new RegExp(`\\S.{0,${99 - indent.length}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return lines.map((line) => indent + line).join("\n");
}
