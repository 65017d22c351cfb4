// Which of an export's tables list positions.
import { InputError } from "../../support/errors.js";
import { isDate, isFigure, most, type Quotes } from "./cells.js";
import { type ColumnOptions, namedColumn, optionsFor, symbolsOf } from "./columns.js";
import { headingsOf, isTagged, placeOf, type Section } from "./sections.js";
import * as words from "./words.js";

export interface Sorted {
  readonly positions: readonly Section[];
  readonly transactions: readonly Section[];
  /** Titles, summaries and further views of the same positions. */
  readonly others: readonly Section[];
}

const hasCell = ({ lines }: Section, test: (cell: string) => boolean) =>
  lines.some(({ row }) => row.some(test));
const isDated = ({ lines }: Section) =>
  most(
    lines.filter(({ row }) => row.some(isFigure)),
    ({ row }) => row.some(isDate),
  );
const showsTrades = (section: Section) =>
  hasCell(section, (cell) => words.isPurchase(cell) || words.isSale(cell)) ||
  headingsOf(section).some(words.saysTrade);
/** Balances may be dated too, but are all of one day. */
const isBalances = (section: Section) =>
  headingsOf(section).some(words.saysCash) &&
  !showsTrades(section) &&
  new Set(section.lines.flatMap(({ row }) => row.filter(isDate))).size === 1;
export const sameHeadings = (a: Section, b: Section) =>
  headingsOf(a).join("\n") === headingsOf(b).join("\n");

export function sortSections(
  name: string,
  sections: readonly Section[],
  quotes: Quotes,
  options: ColumnOptions,
): Sorted {
  const knownIn = (section: Section) => [
    ...symbolsOf(section, quotes, optionsFor(section, options).symbolColumn).known,
  ];
  const counts = (section: Section) => headingsOf(section).some(words.saysQuantity);
  const headed = sections.filter((section) => section.header);
  const listing = (section: Section) => counts(section) || knownIn(section).length > 0;
  const found = [
    statementPositions(sections),
    sections.filter(
      (section) => listing(section) && (section.header || hasCell(section, isFigure)),
    ),
    headed.slice(-1),
    sections.filter((section) => hasCell(section, isFigure)),
  ].find((some) => some.length > 0);
  if (!found)
    throw new InputError(`${name} needs the columns symbol,quantity, with a row for CASH.`);

  // Positions may carry dates too: of the price, or of the purchase.
  const doubt = (section: Section) =>
    (isDated(section) ? (showsTrades(section) ? 4 : 2) : 0) + (counts(section) ? 0 : 1);
  const named = (section: Section, column?: string) =>
    column === undefined || namedColumn(section, column) >= 0;
  const answers = (section: Section) =>
    named(section, options.quantityColumn) && named(section, options.symbolColumn);
  const ranked = found.toSorted((a, b) => doubt(a) - doubt(b));
  const main = ranked.find(answers);
  if (!main) {
    const [flag, column] = named(ranked[0], options.quantityColumn)
      ? ["--holdings-symbol-column", options.symbolColumn]
      : ["--quantity-column", options.quantityColumn];
    const headings = headingsOf(ranked[0]).filter(Boolean).join(", ");
    throw new InputError(
      `${flag}: ${name} has no column "${column}". Give ${headings && `one of ${headings}, or `}a column's number from 1.`,
    );
  }
  if (isDated(main) && hasCell(main, words.isSale))
    throw new InputError(
      `${placeOf(main)}: this is a list of transactions. Export the positions instead.`,
    );

  const held = new Set(found.filter((s) => sameHeadings(s, main)).flatMap(knownIn));
  const positions: Section[] = [];
  const transactions: Section[] = [];
  for (const section of found) {
    const adds = knownIn(section).some((symbol) => !held.has(symbol));
    if (sameHeadings(section, main)) positions.push(section);
    else if (isDated(section) && (showsTrades(section) || (!adds && !isDated(main))))
      transactions.push(section);
    else if (isDated(section) && !isDated(main))
      throw new InputError(
        `${placeOf(section)}: this table could list positions or transactions. Take it out, or take out its dates.`,
      );
    else if (adds || counts(section)) positions.push(section);
  }
  const rest = sections.filter((s) => !positions.includes(s) && !transactions.includes(s));
  // An entry of a ledger may mention cash, but is no balance.
  const isLedger = (section: Section) => section.header && isDated(section) && !isBalances(section);
  return {
    positions,
    transactions: [...transactions, ...rest.filter(isLedger)],
    others: rest.filter((section) => !isLedger(section)),
  };
}

/** A tagged statement has many tables with quantities, and marks the rows that are open positions. */
function statementPositions(sections: readonly Section[]): Section[] {
  return sections.filter(
    ({ header, lines }) =>
      header &&
      isTagged([header, ...lines]) &&
      (/^open positions$/i.test(header.row[0]) || lines.some(({ row }) => row[2] === "Summary")),
  );
}
