// Rewrites the manual's tables of strategies and of run flags from their declarations.
// Run it after a build.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as strategies from "trimtab/strategies";
import { runFlags } from "../dist/cli.js";

const cell = ([name, { default: value }]) => `\`${value === null ? name : `${name}=${value}`}\``;

/** For each page, the headings of its table and then the rows. */
export const TABLES = {
  "docs/strategies.md": [
    ["name", "what it does", "parameters"],
    ...Object.values(strategies).map(({ about }) => [
      `\`${about.name}\``,
      about.description,
      Object.entries(about.params).map(cell).join(" ") || "none",
    ]),
  ],
  "docs/commands.md": [
    ["flag", "default", "meaning"],
    ...(await runFlags()).map(([flag, { default: value, preset, description }]) => [
      `\`${flag}\``,
      preset ? "off" : value === null ? "none" : `\`${value}\``,
      description,
    ]),
  ],
};

const line = (cells) => `| ${cells.join(" | ")} |\n`;

export function withTable(page, [headings, ...rows]) {
  const head = line(headings) + line(headings.map(() => "---"));
  const [before, rest] = page.split(head);
  if (rest === undefined) throw new Error(`The page has no table that starts with:\n${head}`);
  return before + head + rows.map(line).join("") + rest.replace(/^(\|.*\n)*/, "");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [page, table] of Object.entries(TABLES)) {
    const path = new URL(`../${page}`, import.meta.url);
    writeFileSync(path, withTable(readFileSync(path, "utf8"), table));
  }
}
