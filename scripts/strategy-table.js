// Rewrites the table in docs/strategies.md from the declarations of the built strategies.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as strategies from "trimtab/strategies";

const HEAD = "| name | what it does | parameters |\n| --- | --- | --- |\n";

const cell = ([name, { default: value }]) => `\`${value === null ? name : `${name}=${value}`}\``;

function row({ about }) {
  const params = Object.entries(about.params).map(cell).join(" ") || "none";
  return `| \`${about.name}\` | ${about.description} | ${params} |\n`;
}

export function withTable(page) {
  const [before, rest] = page.split(HEAD);
  if (rest === undefined) throw new Error(`The page has no table that starts with:\n${HEAD}`);
  const rows = Object.values(strategies).map(row).join("");
  return before + HEAD + rows + rest.replace(/^(\|.*\n)*/, "");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const path = new URL("../docs/strategies.md", import.meta.url);
  writeFileSync(path, withTable(readFileSync(path, "utf8")));
}
