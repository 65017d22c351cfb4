// What the text of a cell or a row amounts to.
import type { Row } from "./csv-rows.js";

const DRESSED = /^[\s=']|[\u200b\u200e\u200f]|\s$/;

export const isBlank = (row: Row) => row.every((cell) => cell.trim() === "");
export const isComment = (row: Row) => /^\s*(#[^\p{L}\d]|#.{20}|\/\/|sep=)/u.test(row[0]);

/** A cell without its padding, or the marks that make a spreadsheet keep it as text. */
export function clean(cell: string): string {
  if (!DRESSED.test(cell)) return cell;
  return cell
    .replace(/[\u200b\u200e\u200f]/g, "")
    .trim()
    .replace(/^="(.*)"$|^'(.*)'$|^'([-+=@\d].*)$/s, "$1$2$3");
}
