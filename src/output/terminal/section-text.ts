import type { FactsSection, TableSection } from "../page.js";
import { table, wrap } from "./table.js";

/** A page's table or list of facts, for the terminal. */
export function sectionText(section: TableSection | FactsSection): string {
  if (section.kind === "facts") return `${section.title}\n${table(section.facts, [0, 1])}`;
  const { title, headings, rows, note } = section;
  const textColumns = [...headings.keys()].filter((c) =>
    rows.every((row) => typeof row[c] === "string"),
  );
  const cells = rows.map((row) => row.map((cell) => (typeof cell === "string" ? cell : cell.text)));
  return [title, table([headings, ...cells], textColumns), ...(note ? [wrap(note)] : [])].join(
    "\n",
  );
}
