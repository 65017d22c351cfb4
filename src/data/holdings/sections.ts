// Cuts an export into its tables.
import type { Row } from "../rows/csv-rows.js";
import { isMissing } from "../rows/numbers.js";
import type { Line } from "../rows/small-table.js";
import { isDate, isFigure, isText, type Quotes } from "./cells.js";
import { isHeadingWord, saysCash, saysTotal } from "./words.js";

export interface Section {
  /** Absent for what stands above the first headings. */
  readonly header?: Line;
  readonly lines: Line[];
}

export const placeOf = ({ header, lines }: Section) => (header ?? lines[0]).place();
export const headingsOf = ({ header }: Section): Row => header?.row ?? [];

/** A statement whose rows each start with the name of their table and their own kind. */
export const isTagged = (lines: readonly Line[]) =>
  ["Header", "Data"].every((tag) => lines.some(({ row }) => row[1] === tag));

export function sectionsOf(lines: readonly Line[], quotes: Quotes): Section[] {
  const sections: Section[] = [{ lines: [] }];
  const tagged = isTagged(lines);
  for (const line of lines) {
    const current = sections[sections.length - 1];
    if (tagged ? line.row[1] === "Header" : isHeader(line, current, quotes))
      sections.push({ header: line, lines: [] });
    else current.lines.push(line);
  }
  // Headings with nothing under them were a title.
  return sections
    .map((section) =>
      section.header && section.lines.length === 0 ? { lines: [section.header] } : section,
    )
    .filter((section) => section.lines.length > 0);
}

function isHeader({ row, afterGap }: Line, current: Section, quotes: Quotes): boolean {
  const texts = row.filter(isText);
  if (texts.length < 2 || row.some((cell) => isFigure(cell) || isDate(cell))) return false;
  if (texts.filter(isHeadingWord).length > 1) return true;
  // A row of the table may lack its numbers too, and must not pass for headings.
  if (row.some((cell) => quotes(cell) !== undefined || (cell !== "" && isMissing(cell))))
    return false;
  if (saysCash(texts[0]) || saysTotal(texts[0])) return texts.length > 2;
  const above = current.lines.at(-1)?.row;
  const headings = headingsOf(current);
  if (!current.header) return !above || afterGap || texts.length >= above.filter(Boolean).length;
  if (afterGap || (above && !above.some(isFigure))) return true;
  if (!above) return headings.filter(isHeadingWord).length < 2;
  return texts.length > 2 && texts.length >= headings.filter(Boolean).length - 1;
}
