// Tables for documents. The first row is the header, and the first column is text.

type Rows = readonly (readonly string[])[];

export const escapeMarkdown = (text: string) => text.replace(/[\\|*_`<[\]]/g, "\\$&");

export function markdownTable([header, ...rows]: Rows): string {
  const rule = header.map((_, c) => (c === 0 ? "---" : "---:"));
  return [header, rule, ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

const LATEX_WORDS: Record<string, string> = {
  "\\": "\\textbackslash{}",
  "~": "\\textasciitilde{}",
  "^": "\\textasciicircum{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  // After a line break, these would be read as its options.
  "[": "{[}",
  "*": "{*}",
};

export const escapeLatex = (text: string) =>
  text.replace(/[\\~^<>|[*&%$#_{}]/g, (char) => LATEX_WORDS[char] ?? `\\${char}`);

/** It needs the booktabs package. */
export function latexTable([header, ...rows]: Rows): string {
  const line = (row: readonly string[]) => `${row.join(" & ")} \\\\`;
  return [
    `\\begin{tabular}{l${"r".repeat(header.length - 1)}}`,
    "\\toprule",
    line(header),
    "\\midrule",
    ...rows.map(line),
    "\\bottomrule",
    "\\end{tabular}",
  ].join("\n");
}
