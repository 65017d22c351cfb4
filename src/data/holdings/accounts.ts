// Which account each row of an export belongs to.
import { InputError } from "../../support/errors.js";
import type { Line, SmallTable } from "../rows/small-table.js";
import { isFigure } from "./cells.js";
import { headingsOf, placeOf, type Section } from "./sections.js";
import { sameHeadings } from "./tables.js";
import { isKindOfBalance, saysAccount, saysAccountType, saysCash, saysTotal } from "./words.js";

/** An account's names, such as its number and what its owner calls it. */
type Names = readonly string[];

const labelOf = (names: Names) => names.join(" ");
export const listed = (labels: readonly string[]) => labels.map((name) => `"${name}"`).join(", ");

function accountColumns(section: Section): number[] {
  const headings = headingsOf(section);
  const headed = (says: (heading: string) => boolean) =>
    [...headings.keys()].filter((column) => says(headings[column]));
  const named = headed(saysAccount);
  if (named.length > 0) return named;
  return headed(saysAccountType).filter(
    (column) => !section.lines.some(({ row }) => isKindOfBalance(row[column] ?? "")),
  );
}

/** The title above a table, and the name of its sheet. */
function titlesOf(section: Section, sheets: readonly SmallTable[]): Names {
  const first = section.header ?? section.lines[0];
  const sheet = sheets.find(({ lines }) => lines.includes(first)) ?? sheets[0];
  const above = sheet.lines[sheet.lines.indexOf(first) - 1]?.row.filter(Boolean) ?? [];
  const isTitle =
    above.length === 1 ||
    saysAccount(above[0] ?? "") ||
    !above.some((cell) => isFigure(cell) || saysCash(cell));
  const sheetName = sheet.name.slice(sheet.file.length).replace(/^\W*(sheet )?\W*|\W+$/g, "");
  return [sheets.length > 1 ? sheetName : "", isTitle ? labelOf(above) : ""].filter(Boolean);
}

/** A column names the accounts. Without one, tables with the same headings are taken for accounts. */
function namesByLine(tables: readonly Section[], sheets: readonly SmallTable[]): Map<Line, Names> {
  const owners = new Map<Line, Names>();
  const hasColumn = tables.some((table) => accountColumns(table).length > 0);
  const titles = tables.map((table) => titlesOf(table, sheets));
  const repeats = tables.some((a) => tables.some((b) => a !== b && sameHeadings(a, b)));
  for (const [k, table] of tables.entries()) {
    const columns = accountColumns(table);
    const isUnique = titles.filter((other) => labelOf(other) === labelOf(titles[k])).length === 1;
    const title = titles[k].length > 0 && isUnique ? titles[k] : [`table ${k + 1}`];
    let names = hasColumn ? [] : repeats ? title : titles[0];
    for (const line of table.lines) {
      const own = columns.map((column) => line.row[column]).filter(Boolean);
      const hasFigures = line.row.some((cell, c) => !columns.includes(c) && isFigure(cell));
      const isPartial = own.every((name) => names.includes(name));
      // A row that names no account continues the one above.
      if (hasFigures && !isPartial && !own.some(saysTotal)) names = own;
      if (names.length > 0) owners.set(line, names);
    }
  }
  return owners;
}

export interface Accounts {
  /** Every account in the file. */
  readonly all: readonly string[];
  readonly chosen?: string;
  /** Whether a row is to be read. */
  includes(line: Line): boolean;
  of(line: Line): string;
}

/** `wanted` is an account's number or name, or a part that only one account has. */
export function accountsOf(
  tables: readonly Section[],
  sheets: readonly SmallTable[],
  wanted: string | undefined,
): Accounts {
  const owners = namesByLine(tables, sheets);
  const accounts = new Map([...owners.values()].map((names) => [labelOf(names), names]));
  const all = [...accounts.keys()];
  const of = (line: Line) => labelOf(owners.get(line) ?? []);
  if (wanted === undefined) return { all, of, includes: () => true };
  const { file } = sheets[0];
  if (all.length === 0)
    throw new InputError(`--account has no effect: ${file} names no accounts. Leave it out.`);
  const text = wanted.trim().toLowerCase();
  const exact = all.filter((label) =>
    [label, ...(accounts.get(label) ?? [])].some((name) => name.toLowerCase() === text),
  );
  const found =
    exact.length > 0 ? exact : all.filter((label) => text && label.toLowerCase().includes(text));
  if (found.length !== 1)
    throw new InputError(
      `--account: ${file} has ${found.length > 1 ? "more than one" : "no"} account "${wanted}". Give one of ${listed(all)}.`,
    );
  const [chosen] = found;
  if (all.length === 1) return { all, of, chosen, includes: () => true };
  const unowned = tables.find(({ lines }) => !lines.some((line) => owners.has(line)));
  if (unowned)
    throw new InputError(
      `${placeOf(unowned)}: this table does not say which account it is of. Give it a column of accounts, or take it out.`,
    );
  return { all, of, chosen, includes: (line) => of(line) === chosen };
}
